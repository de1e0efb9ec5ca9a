"""Advance many runs through one block of levels by sampling waiting times (Section 5 of the paper).

A geometric wait with success chance p is 1 + floor(E·scale), where E is exponential and scale = 1/hazard(p). Times
are doubles, so that no wait overflows; they are exact whole numbers up to 2⁵³.

The samplers share their last arguments. `keys` and `times` have a row for each run. `base` is the block's first
random counter. `marks` lists the targets inside the block, relative to its start, and then a sentinel; the times at
which they are reached go to the columns of `out`.
"""

from typing import Any

import numpy as np
from numba import uint64

from theorycheck.compiled import kernel
from theorycheck.model.tables import Array
from theorycheck.simulation import variates
from theorycheck.simulation.variates import (
    bits_of,
    chance,
    hazard,
    inline,
    minus_log,
    ones_in,
    pack_eight,
    trailing_zeros,
    uniform,
    word,
)

COUNTERS_PER_LEVEL = 1 << 20
# Where each use of a block's random counters starts. A block has at most 4,096 levels.
WAITS, CHOICES = 1 << 13, 1 << 14
_GROUP = 4
"""Words of 64 levels that the vector path takes at once."""


@kernel(variates)
def scales(p: Array) -> Array:
    out = np.empty_like(p)
    for m in range(len(p)):
        source, row = p[m], out[m]
        for i in range(len(row)):
            row[i] = 1 / hazard(source[i])
    return out


@kernel(variates)
def periods(scale: Array, tau: float) -> tuple[Array, Array]:
    """The chance s_m that a period succeeds, and the scale of the number of fresh periods that fail in a row."""
    k, length = scale.shape
    s, mean_s = np.empty_like(scale), np.zeros((1, length))
    for m in range(k):
        source, row, total = scale[m], s[m], mean_s[0]
        for i in range(length):
            row[i] = chance(tau / source[i])
        for i in range(length):
            total[i] += row[i] / k
    return s, scales(mean_s)[0]


@inline
def draw_visits(key: Any, base: int, length: int, visited: Array, waits: Array) -> None:
    """Mark the levels that a run visits, each with chance ½, as bits. Draw an exponential for each visit."""
    count = 0
    for w in range((length + 63) >> 6):
        visited[w] = word(key, base + w) & (~uint64(0) >> uint64(max(0, 64 * w + 64 - length)))
        count += ones_in(visited[w])
    count = (count + 31) & ~31  # whole vectors
    for j in range(count):
        waits[j] = uniform(key, base + WAITS + j)
    for j in range(count):
        waits[j] = minus_log(waits[j])


@inline
def _unbroken(
    scale: Array, row: int, first: int, visited: Array, waits: Array, done: int, tau: float, packed: Array
) -> Any:
    """Try a group of levels with one operator, in vectors: (visits, their waits less one each, no period failed)."""
    count = 0
    for w in range(_GROUP):
        bits = visited[uint64(first + w)]
        for byte in range(8):
            pack_eight(scale, row + 64 * (first + w) + 8 * byte, bits, packed, count)
            count += ones_in(bits & uint64(255))
            bits >>= uint64(8)
    total = longest = 0
    for j in range((count + 31) & ~31):
        # Adding 2⁵² leaves a smaller whole number in the low bits, where integer sums and maxima can take it.
        wait = bits_of(np.floor(waits[uint64(done + j)] * packed[j]) + 2.0**52) - bits_of(2.0**52)
        wait = wait if j < count else 0
        total += wait
        longest = max(longest, wait)
    return count, total, longest < min(tau, 2.0**44)


@inline
def fresh_choices(key: Any, counter: int, i: int, scale: Array, s: Array, failures: Array, tau: float) -> Any:
    """After a failed period: the operator that succeeds in the end and the time that takes, in constant work."""
    total = 0.0
    for m in range(len(s)):
        total += s[m, i]
    pick, winner, below = uniform(key, counter) * total, 0, 0.0
    for m in range(len(s) - 1):
        below += s[m, i]
        winner += below < pick
    failed = np.floor(minus_log(uniform(key, counter + 1)) * failures[i])
    last = min(np.floor(hazard(uniform(key, counter + 2) * s[winner, i]) * scale[winner, i]), tau - 1)
    return winner, tau * (1 + failed) + last


@kernel(variates)
def gradient(
    scale: Array,
    s: Array,
    failures: Array,
    tau: float,
    operators: Array,
    keys: Array,
    base: int,
    times: Array,
    marks: Array,
    out: Array,
) -> None:
    """GRG. A policy that depends only on the level is the case of one operator and τ = ∞."""
    length = scale.shape[1]
    visited, waits, packed = np.empty(64, np.uint64), np.zeros(length + 64), np.zeros(64 * _GROUP + 32)
    for run in range(len(keys)):
        key, m = (keys[run, 0], keys[run, 1]), operators[run]
        draw_visits(key, base, length, visited, waits)
        spent, mark, j = 0.0, 0, 0
        for first in range(0, (length + 63) >> 6, _GROUP):
            end = 64 * (first + _GROUP)
            if end <= length and end <= marks[mark]:
                count, total, fine = _unbroken(scale, m * length, first, visited, waits, j, tau, packed)
                if fine:
                    spent, j = spent + (total + count), j + count
                    continue
            for w in range(first, (min(end, length) + 63) >> 6):
                bits = visited[w]
                while bits:
                    i = 64 * w + trailing_zeros(bits)
                    while marks[uint64(mark)] <= i:
                        out[run, mark] = times[run] + spent
                        mark += 1
                    wait = np.floor(waits[uint64(j)] * scale[uint64(m), uint64(i)])
                    if wait >= tau:
                        m, wait = fresh_choices(key, base + CHOICES + 3 * j, i, scale, s, failures, tau)
                    spent, j, bits = spent + (wait + 1), j + 1, bits & (bits - uint64(1))
        times[run] += spent
        for column in range(mark, out.shape[1]):
            out[run, column] = times[run]
        operators[run] = m


@kernel(variates)
def permutation(
    p: Array,
    some: Array,
    scale: Array,
    orders: Array,
    positions: Array,
    keys: Array,
    base: int,
    times: Array,
    marks: Array,
    out: Array,
) -> None:
    """Whole cycles fail, then one of the next k tries succeeds. `some` is the chance that a cycle has a success."""
    k, length = p.shape
    visited, waits = np.empty(64, np.uint64), np.empty(length + 64)
    for run in range(len(keys)):
        key, position = (keys[run, 0], keys[run, 1]), positions[run]
        draw_visits(key, base, length, visited, waits)
        spent, mark, j = 0.0, 0, 0
        for w in range((length + 63) >> 6):
            bits = visited[w]
            while bits:
                i = uint64(64 * w + trailing_zeros(bits))
                while marks[mark] <= i:
                    out[run, mark] = times[run] + spent
                    mark += 1
                pick, below, tries = uniform(key, base + CHOICES + j) * some[i], 0.0, 1
                for step in range(k - 1):
                    below += p[orders[run, uint64(position + step)], i] * (1 - below)
                    tries += below < pick
                spent += k * np.floor(waits[j] * scale[i]) + tries
                position += tries - k * (position + tries >= k)
                j, bits = j + 1, bits & (bits - uint64(1))
        times[run] += spent
        for column in range(mark, out.shape[1]):
            out[run, column] = times[run]
        positions[run] = position


@inline
def _reach(some: Array, i: int, skip: int) -> float:
    """The chance that a Greedy step from level i skips at least `skip` levels."""
    total, subsets = 0.0, 1.0 / (uint64(1) << uint64(skip))
    for r in range(min(skip + 1, len(some))):
        total += subsets * some[r, i + skip]
        subsets *= (skip - r) / (r + 1)
    return total


@kernel(variates)
def greedy(
    some: Array,
    scale: Array,
    excess: Array,
    k: int,
    skips: Array,
    keys: Array,
    base: int,
    times: Array,
    marks: Array,
    out: Array,
) -> None:
    """Keeping the best offspring lengthens jumps: P(skip ≥ L) lies between 2⁻ᴸ and excess·2⁻ᴸ.

    So the jump is nearly always read off the exponent of a uniform number, and the exact law settles the rest.
    """
    length = len(scale)
    waits, jumps = np.empty(64), np.empty(64)
    for run in range(len(keys)):
        key, i = (keys[run, 0], keys[run, 1]), skips[run]
        spent, mark, j = 0.0, 0, 0
        while i < length:
            while marks[mark] <= i:
                out[run, mark] = times[run] + spent
                mark += 1
            if j & 63 == 0:
                for ahead in range(64):
                    waits[ahead] = minus_log(uniform(key, base + WAITS + j + ahead))
                    jumps[ahead] = uniform(key, base + CHOICES + j + ahead)
            spent += k * (1 + np.floor(waits[j & 63] * scale[uint64(i)]))
            u = jumps[j & 63]
            skip = 1022 - (bits_of(u) >> 52)
            if u * (2 << skip) < excess[uint64(i)]:
                while skip < 63 and i + skip + 1 < some.shape[1] and u * some[0, i] < _reach(some, i, skip + 1):
                    skip += 1
            i, j = i + 1 + skip, j + 1
        times[run] += spent
        for column in range(mark, out.shape[1]):
            out[run, column] = times[run]
        skips[run] = i - length
