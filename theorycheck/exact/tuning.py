"""The best learning period for GRG, and the best set of sizes for the optimal policy."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from theorycheck.exact.moments import moments
from theorycheck.model import tables
from theorycheck.model.numbers import readable
from theorycheck.model.settings import Setting
from theorycheck.model.tables import Array
from theorycheck.progress import Progress

_EXHAUSTIVE_PERIODS = 12_000
_FLAT, _SHARP = 1e-7, 1e-12
"""To what share of itself the means' rounding errors let τ be placed: at a minimum, and at a crossing."""
_MOST_SIZES = {"rls": 1024, "bitflip": 200}


@dataclass(frozen=True)
class Search:
    """How far an optimum can be trusted."""

    is_global: bool
    method: str


def best_period(setting: Setting, progress: Progress | None) -> tuple[int, list[tuple[int, int | None]], Search]:
    """The best τ, and the ranges of τ that beat RLS. A range ends in None if it runs past the search."""
    n, k = setting.n, len(setting.sizes)
    rls = n * n / 2 * (1 - 1e-12)  # a tie does not beat RLS

    @cache
    def mean(tau: int) -> float:
        if progress:
            progress(1 - 0.98 ** mean.cache_info().currsize)
        return float(moments(replace(setting, tau=tau), [n], variance=False)[0][0])

    # An operator that cannot leave the last level is the first choice with chance 1/k. It then either fails a
    # period on the way or meets that level with chance ½, so E[T] ≥ τ/(2k).
    has_dead_end = any(operator.first_dead_level(n) < n for operator in setting.operators)
    longest = math.ceil(2 * k * max(mean(1), rls))
    if has_dead_end and longest <= _EXHAUSTIVE_PERIODS:
        grid = list(range(1, longest + 1))
        search = Search(True, f"every τ up to {longest:,} was tried, and E[T] ≥ τ/{2 * k} rules out the rest")
    else:
        scale = math.log(n + 1) * n
        factors = [*np.geomspace(0.02, 4, 24), 10, 100]
        grid = sorted({1, max(1, n // 100), longest, *(math.ceil(scale * factor) for factor in factors)})
        search = Search(False, f"{len(grid)} values of τ from 1 to {readable(grid[-1])}, refined around the best")
    at = min(range(len(grid)), key=lambda index: mean(grid[index]))
    best = _descend(mean, grid[max(at - 1, 0)], grid[at], grid[min(at + 1, len(grid) - 1)])

    grid = sorted({*grid, best})
    edges: list[int] = [1] if mean(1) < rls else []
    for low, high in itertools.pairwise(grid):
        if (mean(low) < rls) != (mean(high) < rls):
            edges.append(_crossing(lambda tau: mean(tau) - rls, low, high))
    firsts, lasts = ([_rounded(edge - past, 100 * _SHARP) for edge in edges[past::2]] for past in (0, 1))
    return _rounded(best, _FLAT), list(itertools.zip_longest(firsts, lasts)), search


def _rounded(tau: int, share: float) -> int:
    """A τ too long for any search to place exactly, without the digits that mean nothing."""
    return tau if tau * _SHARP < 1 else round(tau, -int(math.log10(tau * share)))


def _descend(mean: Callable[[int], float], low: int, best: int, high: int) -> int:
    """Golden-section search on the integers. It stops once the bracket is flat to a double's precision."""
    while max(best - low, high - best) > max(1, _FLAT * best) and max(mean(low), mean(high)) > mean(best) * (1 + 1e-14):
        far = low if best - low > high - best else high
        probe = best + round(0.382 * (far - best))
        if mean(probe) < mean(best):
            best, probe = probe, best
        low, high = (probe, high) if probe < best else (low, probe)
    return best


def _crossing(excess: Callable[[int], float], low: int, high: int) -> int:
    """The first integer after `low` at which the sign is that of `high`, by false position and bisection in turn."""
    for step in itertools.count():
        least = max(1, int(_SHARP * low))
        if high - low < 2 * least:
            break
        share = 0.5 if step % 3 == 2 else excess(low) / (excess(low) - excess(high))
        probe = min(max(low + round(share * (high - low)), low + least), high - least)
        low, high = (probe, high) if (excess(probe) < 0) == (excess(low) < 0) else (low, probe)
    return high


def best_sizes(n: int, count: int, family: str) -> tuple[tuple[int, ...], Search]:
    """The `count` sizes out of 1..n with which the optimal policy is fastest.

    With waits w_m = 1/p_m and sizes 1 < a < b < ..., the least wait at a level is at least w_1 less the sum of the
    falls from each size to the next. That lower bound adds up over neighbouring sizes, so dynamic programming
    minimises it. Where the best set attains its own bound, no set can beat it.
    """
    most = min(n, max(32, 2 * count))
    while True:
        waits = _waits(n, most, family)
        others_lose = family == "rls" or n == 1 or _without_one_flip(waits) > np.minimum(waits[:count], n).min(0).sum()
        np.minimum(waits, n, out=waits)  # size 1 is in the set, so no wait is longer than its n
        chosen, bound = _best_chain(waits, count)
        widest = min(n, _MOST_SIZES[family])
        if most >= widest or (chosen[-1] < most // 2 and (family == "rls" or n > widest)):
            break
        most = min(2 * most, widest)
    chosen = _swap_until_stable(waits, [row for row in chosen if row < most], most, count)
    covered = most == n or family == "rls"
    if covered and others_lose and waits[chosen].min(axis=0).sum() <= bound * (1 + 1e-12):
        search = Search(True, f"it attains a lower bound on all sets of {count} sizes out of 1..{n:,}")
    else:
        search = Search(False, f"no swap of one size for another up to {most} improves it")
    return tuple(row + 1 for row in chosen), search


def _waits(n: int, most: int, family: str) -> Array:
    """w_m for m = 1..most. Without replacement, one more row is a lower bound for all larger sizes."""
    sizes = range(1, min(n, most + (family == "rls")) + 1)
    waits = np.empty((len(sizes), n))
    for start in range(0, n, 1024):
        levels = np.arange(start, min(start + 1024, n))
        with np.errstate(divide="ignore", over="ignore"):
            waits[:, levels] = 1 / tables.patterns(n, levels, sizes, family, 1)[:, 0]
    if len(sizes) > most:  # p_m(i) falls in m from m = n/(i+1) on, and no operator has p above 1/(i+1)
        waits[most, : n // (most + 1)] = np.arange(1, n // (most + 1) + 1)
    return waits


def _without_one_flip(waits: Array) -> float:
    return float(waits[1:].min(axis=0).sum())


def _best_chain(waits: Array, count: int) -> tuple[list[int], float]:
    rows = len(waits)
    fall = np.full((rows, rows), -np.inf)
    for b in range(1, rows):
        useful = np.flatnonzero(waits[b] < waits[0])
        fall[:b, b] = np.maximum(waits[:b, useful] - waits[b, useful], 0).sum(axis=1)
    gain, came_from = np.where(np.arange(rows) == 0, 0.0, -np.inf), []
    most_gain = 0.0
    for _ in range(count - 1):
        options = gain[:, None] + fall
        came_from.append(options.argmax(axis=0))
        gain = options.max(axis=0)
        most_gain = max(most_gain, gain.max())
    chain = [int(gain.argmax())]
    for step in reversed(came_from):
        chain.append(int(step[chain[-1]]))
    return chain[::-1], float(waits[0].sum() - most_gain)


def _swap_until_stable(waits: Array, chosen: list[int], most: int, count: int) -> list[int]:
    chosen = chosen + [row for row in range(most) if row not in chosen][: count - len(chosen)]
    improved = True
    while improved:
        improved = False
        for place in range(1, count):
            rest = waits[chosen[:place] + chosen[place + 1 :]].min(axis=0)
            costs = np.array([np.minimum(row, rest).sum() for row in waits[:most]])
            if costs.min() < costs[chosen[place]] * (1 - 1e-13):
                chosen[place], improved = int(costs.argmin()), True
    return sorted(chosen)


def switch_points(setting: Setting) -> list[tuple[int, int, int]]:
    """(size, first level, last level) for each stretch of the optimal policy."""
    best = tables.likeliest(setting)
    starts = [0, *(np.flatnonzero(np.diff(best)) + 1).tolist(), setting.n]
    return [(setting.sizes[best[first]], first, after - 1) for first, after in itertools.pairwise(starts)]
