"""The mutation rates with the least mean time: one for all states, or one for each. Both are found in doubles."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from theorycheck.errors import InputError
from theorycheck.exact.ones import memoryless
from theorycheck.exact.ones.accuracy import magnitude, settled
from theorycheck.exact.ones.backwards import options_by_fitness
from theorycheck.exact.ones.limits import require_quick
from theorycheck.model import moves
from theorycheck.model.arithmetic import DOUBLES, Array
from theorycheck.model.flips import BitMutation, mutation_table
from theorycheck.model.ones import OnesSetting
from theorycheck.model.operators import Operator
from theorycheck.model.policies import Ea

_RATE_ERROR = 1e-7
"""The time is flat at its minimum, so a rate this close, relatively, gives it to 13 digits."""
_GRID_POINTS = 200
_DIGITS = 60
"""The rates are chosen without smaller chances, which is harmless for times up to 1e40."""
_PASSES = 60
"""Array operations for each cell, which limits n to about 3,000."""


def _using(setting: OnesSetting, rates: Array) -> OnesSetting:
    assert isinstance(setting.policy, Ea)
    return replace(setting, chosen=BitMutation(setting.n, setting.policy, setting.count, rates))


def _minimise(time: Callable[[float], float], grid: Array, times: Array) -> tuple[float, float]:
    """The best rate and its time, between the neighbours of the best point of a grid."""
    from scipy.optimize import minimize_scalar

    best = int(np.argmin(times))
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(time, bounds=(low, high), method="bounded", options={"xatol": _RATE_ERROR * high})
    return (found.x, found.fun) if found.fun < times[best] else (grid[best], times[best])


def best_static_rate(setting: OnesSetting) -> OnesSetting:
    """The first local minimum on the way up from 1/(16n), in steps of a factor of 1.5."""

    def log_time(rate: float) -> float:
        trial = _using(setting, np.broadcast_to(rate, setting.count))
        return magnitude(settled(trial, partial(memoryless.moments, trial, False, None))[0])

    grid = [1 / (16 * setting.n)]
    times = [log_time(grid[0])]
    while grid[-1] < 1 and times[-1] == min(times):
        grid.append(min(1.5 * grid[-1], 1.0))
        times.append(log_time(grid[-1]) if grid[-1] < 1 else math.inf)
    if np.argmin(times) == 0 and times[0] > -math.inf:
        raise InputError(f"The best static rate for {setting} is below 1/(16n). Give the rate as a formula.")
    rate, _ = _minimise(log_time, np.array(grid), np.array(times))
    return _using(setting, np.broadcast_to(rate, setting.count))


def best_rates(setting: OnesSetting) -> OnesSetting:
    """From the fittest state down, the rate from 0 to 1 that minimises the remaining time."""
    n, policy = setting.n, setting.policy
    assert isinstance(policy, Ea)
    if setting.offspring > 1 or not setting.moves_only_by_improving:
        raise InputError(
            f"The optimal rate needs one offspring and no moves but improvements, unlike {setting}. "
            "Use accept strict without offspring, the rate best-static, or the policy optimal."
        )
    require_quick(setting, DOUBLES, _PASSES * n * moves.cells_per_state(n, _DIGITS))
    grid = np.append(0.0, np.geomspace(1 / (16 * n), 1, _GRID_POINTS))
    rates, times = np.zeros(setting.count), np.zeros(n + 1)
    operators = [Operator(size, "rls") for size in range(1, n + 1)]

    def remaining(leave: Array, after: Array, rate: float) -> float:
        chances = mutation_table(policy, n, np.array([rate]), n, DOUBLES)[1:, 0]
        return (1 + after @ chances) / (leave @ chances)

    with DOUBLES.working():
        on_grid = mutation_table(policy, n, grid, n, DOUBLES)[1:]
        for state, leave, after in options_by_fitness(setting, operators, times, DOUBLES, _DIGITS):
            coarse = (1 + after @ on_grid) / (leave @ on_grid)
            rates[state], times[state] = _minimise(partial(remaining, leave, after), grid, coarse)
    if not times.max() < 10.0 ** (_DIGITS - 20):
        raise InputError(f"The optimal rates for {setting} need times below 1e{_DIGITS - 20}. Lower n.")
    return _using(setting, rates)
