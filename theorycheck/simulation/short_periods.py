"""GRG where many periods fail, as in Random Gradient. It gives the same samples as `kernels.gradient`.

What follows a failed period does not depend on the operator that failed. So it is drawn ahead for every visit, in
vectors, and one quick pass then picks for each visit between that and the wait of the operator in hand.
"""

import numpy as np
from numba import uint64

from theorycheck.compiled import kernel
from theorycheck.model.tables import Array
from theorycheck.simulation import kernels, variates
from theorycheck.simulation.kernels import CHOICES, draw_visits
from theorycheck.simulation.variates import hazard, minus_log, trailing_zeros, uniform

WORTH_IT = 0.4
"""The share of periods that must fail for drawing ahead to be quicker. It is measured, and changes no sample."""


def failing_share(s: Array) -> float:
    """About the share of visits at which a period fails. An operator is kept for 1/(1 - s) visits."""
    failing = 1 - s[:, 0]
    return float(s[:, 0].sum() / (s[:, 0] / np.maximum(failing, 1e-300)).sum()) if s[:, 0].any() else 1.0


@kernel(variates, kernels)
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
    k, length = scale.shape
    running = s.copy()
    for m in range(1, k):
        for i in range(length):
            running[m, i] += running[m - 1, i]
    visited, levels, winners = np.empty(64, np.uint64), np.empty(length, np.uint64), np.empty(length, np.uint64)
    waits, picks, fresh, ends = np.zeros(length + 64), np.empty(length), np.empty(length), np.empty(length)
    end_scales = np.empty(length)
    for run in range(len(keys)):
        key, count = (keys[run, 0], keys[run, 1]), 0
        draw_visits(key, base, length, visited, waits)
        for w in range((length + 63) >> 6):
            bits = visited[w]
            while bits:
                levels[uint64(count)], count, bits = 64 * w + trailing_zeros(bits), count + 1, bits & (bits - uint64(1))
        for j in range(count):
            picks[j] = uniform(key, base + CHOICES + 3 * j)
        for j in range(count):
            fresh[j] = minus_log(uniform(key, base + CHOICES + 3 * j + 1))
        for j in range(count):
            ends[j] = uniform(key, base + CHOICES + 3 * j + 2)
        for j in range(count):
            at, winner = levels[j], uint64(0)
            pick = picks[j] * running[uint64(k - 1), at]
            for m in range(k - 1):
                winner += uint64(running[m, at] < pick)
            winners[j], end_scales[j] = winner, scale[winner, at]
            fresh[j] *= failures[at]
            ends[j] *= s[winner, at]
        for j in range(count):
            fresh[j] = tau * (1 + np.floor(fresh[j])) + min(np.floor(hazard(ends[j]) * end_scales[j]), tau - 1)
        spent, mark, held = 0.0, 0, uint64(operators[run])
        for j in range(count):
            while marks[uint64(mark)] <= np.int64(levels[j]):
                out[run, mark] = times[run] + spent
                mark += 1
            wait = np.floor(waits[j] * scale[held, levels[j]])
            if wait >= tau:
                held, wait = winners[j], fresh[j]
            spent += wait + 1
        times[run] += spent
        for column in range(mark, out.shape[1]):
            out[run, column] = times[run]
        operators[run] = held
