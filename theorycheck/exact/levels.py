"""Stream each level's gain in mean and variance, a block at a time, in memory that does not grow with n."""

import itertools
import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from flint import fmpq

from theorycheck.compiled import call
from theorycheck.exact import recurrences
from theorycheck.model import tables
from theorycheck.model.settings import Setting
from theorycheck.model.tables import Table


def gains(setting: Setting, start: int, stop: int, *, exact: bool = False, variance: bool = True) -> Iterator[Table]:
    """Blocks with a row for each level in start..stop-1, as if the run began at `start`.

    The last column is the gain in variance. The others are gains in mean, one for each of the equally likely
    choices that the policy makes once and keeps: Permutation has one per cyclic order, other policies have one.
    """
    length = min(tables.block_length(setting), max(16, (1 << 19) // branches(setting)))
    length *= 4 if len(setting.sizes) <= 4 and branches(setting) == 1 else 1  # cheap levels, beside a block's set-up
    blocks = ((low, min(low + length, stop)) for low in range(start, stop, length))
    one = fmpq(1) if exact else 1.0
    if setting.policy.level_only:
        return (_level_only(tables.success(setting, low, high, exact)) for low, high in blocks)
    if setting.policy.name == "permutation":
        return _permutation(setting, blocks, one)
    if setting.policy.name == "greedy":
        return _greedy(setting, blocks, one)
    return _grg(setting, blocks, one, variance)


def branches(setting: Setting) -> int:
    return math.factorial(len(setting.sizes) - 1) if setting.policy.name == "permutation" else 1


def memory(setting: Setting) -> int | None:
    """After this many levels the state has forgotten its start, to a double's precision. None if that takes long."""
    if setting.policy.level_only:
        return 0
    # A level is visited with chance ½. It then resets the state unless the operator in hand succeeds in its turn.
    turn = setting.tau or len(setting.sizes)
    exposure = turn * setting.sizes[-1] / setting.n
    return math.ceil(-37 / math.log1p(-math.exp(-exposure) / 2)) + 16 if exposure <= 2 else None


def _level_only(p: Table) -> Table:
    """Half the time the level is skipped, and otherwise the wait is geometric."""
    wait = 1 / p
    return np.stack([wait / 2, wait * (3 * wait - 2) / 4]).T


def _recentre(d: Table, c: Table) -> None:
    """Restore Σd = 1 and Σc = 0, so that rounding errors do not build up from block to block."""
    d /= d.sum(axis=-1, keepdims=True)
    c -= d * c.sum(axis=-1, keepdims=True)


def _periods(p: Table, tau: float, sizes: tuple[int, ...]) -> tuple[Table, Table]:
    """The chances that a period fails and that it succeeds, each to full relative accuracy."""
    f, s = np.empty_like(p), np.empty_like(p)
    for row, size in enumerate(sizes):
        exponent = tau * np.log1p(-(p[row, :1] if size == 1 else p[row]))  # one flip has one chance at all levels
        f[row] = fails = np.exp(exponent)
        s[row] = 1 - fails if fails.max() < 0.5 else -np.expm1(exponent)
    return f, s


def _grg(setting: Setting, blocks: Iterator[tuple[int, int]], one: Any, variance: bool) -> Iterator[Table]:
    exact, tau = isinstance(one, fmpq), one * setting.tau
    d = np.full(len(setting.sizes), one / len(setting.sizes))
    c = d * 0
    # A tuple's length is a compile-time constant, so the usual pair gets unrolled loops. Other counts share one kernel.
    sizes = setting.sizes if len(d) == 2 else np.array(setting.sizes)
    for low, high in blocks:
        p = tables.improvement(setting, low, high, exact)
        if exact:
            f = (1 - p) ** setting.tau
            s = 1 - f
        else:
            f, s = _periods(p, tau, setting.sizes)
        out = np.zeros((2, high - low), p.dtype).T
        if variance:
            call(recurrences.grg, p, f, s, sizes, tau, 0 if exact else 0.02, d, c, out)
        else:
            call(recurrences.grg_mean, p, f, s, sizes, tau, d, out)
        _recentre(d, c)
        yield out


@cache
def _cycles(k: int) -> Table:
    return np.array([(0, *rest) for rest in itertools.permutations(range(1, k))])


def _permutation(setting: Setting, blocks: Iterator[tuple[int, int]], one: Any) -> Iterator[Table]:
    cycles = _cycles(len(setting.sizes))
    d = np.full(cycles.shape, one / len(setting.sizes))
    c = d * 0
    for low, high in blocks:
        p = tables.improvement(setting, low, high, isinstance(one, fmpq))
        out = np.empty((high - low, len(cycles) + 1), p.dtype)
        call(recurrences.permutation, p, cycles, d, c, out)
        _recentre(d, c)
        yield out


@cache
def _subsets(longest: int, exact: bool) -> Table:
    span = range(longest + 1)
    table = np.array([[fmpq(math.comb(skip, r), 2**skip) for r in span] for skip in span], object)
    return table if exact else table.astype(float)


def _greedy(setting: Setting, blocks: Iterator[tuple[int, int]], one: Any) -> Iterator[Table]:
    exact = isinstance(one, fmpq)
    longest = setting.target if exact else tables.LONGEST_JUMP
    d = np.array([one / 2 ** min(skip + 1, longest) for skip in range(longest + 1)])
    c = d * 0
    for low, high in blocks:
        some = tables.any_offspring(setting, low, min(high + longest, setting.n), longest, exact)
        out = np.empty((high - low, 2), some.dtype)
        call(recurrences.greedy, some, _subsets(longest, exact), len(setting.sizes), d, c, out)
        _recentre(d, c)
        yield out
