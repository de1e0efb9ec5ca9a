"""The mean and variance of the number of steps, for a policy without memory."""

from typing import Any

import numpy as np

from theorycheck.exact.ones.accuracy import Attempt, CutOff, magnitude
from theorycheck.exact.ones.chain import Chain
from theorycheck.model import moves
from theorycheck.model.arithmetic import Arithmetic, Array
from theorycheck.model.ones import OnesSetting
from theorycheck.progress import Progress

CANCELLING = 1e-3
"""A variance below this share of the second moment is not computed as a difference in floats."""


def solved(
    setting: OnesSetting, arithmetic: Arithmetic, digits: int | None, progress: Progress | None = None
) -> tuple[Chain, Array]:
    """The chain, and the mean number of steps from each state."""
    chain = Chain(setting, arithmetic, digits, progress)
    if chain.is_cut_off:
        raise CutOff
    return chain, chain.totals(1)


def sensitivity(longest: Any, mean: Any = 0, variance: Any = None) -> float:
    """See `accuracy`. By the same argument, the second moment is off by at most about ε · longest² · mean."""
    size = magnitude(longest)
    if variance is None or mean == 0:
        return size
    lost = np.minimum(magnitude(mean) - magnitude(variance), 30)  # a certain time has no variance to be relative to
    return float(size + np.maximum(0, size + lost + 1)) if magnitude(variance) < np.inf else np.inf


def moments(
    setting: OnesSetting, variance: bool, progress: Progress | None, arithmetic: Arithmetic, digits: int | None
) -> Attempt[tuple[Any, Any]]:
    chain, times = solved(setting, arithmetic, digits, progress)
    starts, spread = setting.starts(arithmetic), None
    mean = starts.dot(times)
    if variance:
        second = starts.dot(chain.totals(2 * times - 1))
        spread = second - mean**2
        if arithmetic.rounds and spread < CANCELLING * second:
            spread = starts.dot(chain.totals(_step_variances(chain, times)) + (times - mean) ** 2)
    return Attempt((mean, spread), sensitivity(times.max(), mean, spread))


def _step_variances(chain: Chain, times: Array) -> Array:
    """The variance of one step's change in t + T(X_t). That is a martingale which ends at T, so these add up to Var T.

    The differences make this the worse way where the times are huge and alike, but there the variance is large.
    """
    variances = chain.arithmetic.zeros(len(times))
    for block, stay in moves.steps(chain.setting, chain.arithmetic, chain.digits):
        here = slice(block.states.start, block.states.stop)
        variances[here] = stay + (block.chances * (times[block.landing] - times[here, None] + 1) ** 2).sum(axis=1)
    return variances


def moves_made(chain: Chain) -> Array:
    """From each state, the mean number of steps that change the number of ones."""
    leaving = chain.arithmetic.zeros(chain.setting.n + 1)
    for block, _ in moves.steps(chain.setting, chain.arithmetic, chain.digits):
        leaving[block.states.start : block.states.stop] = block.chances.sum(axis=1)
    return chain.totals(leaving)


def steps_and_moves(setting: OnesSetting, arithmetic: Arithmetic, digits: int) -> Attempt[tuple[Any, Any]]:
    """Their means. Where no state is entered twice, n stands for the moves."""
    chain, times = solved(setting, arithmetic, digits)
    starts = setting.starts(arithmetic)
    moved = arithmetic.number(setting.n) if setting.moves_only_by_improving else starts.dot(moves_made(chain))
    return Attempt((starts.dot(times), moved), sensitivity(times.max()))


def along_curve(
    setting: OnesSetting, ranks: Array, progress: Progress | None, arithmetic: Arithmetic, digits: int
) -> Attempt[tuple[Array, Array]]:
    """The time to reach each of these ranks of fitness, up to the target's, in one pass. Fitness must never fall.

    Then T > t exactly if X_t is below the rank. So E[T] = Σ_t P(T > t) and E[T²] = Σ_t (2t + 1) P(T > t) are sums over
    the states below it.
    """
    chain, times = solved(setting, arithmetic, digits, progress)
    visits = chain.visits(setting.starts(arithmetic))
    weighted = 2 * chain.visits(visits) - visits
    order = np.argsort(setting.landscape.ranks, kind="stable")
    below = np.searchsorted(setting.landscape.ranks[order], ranks)
    means, seconds = (np.append(arithmetic.zeros(1), np.cumsum(each[order]))[below] for each in (visits, weighted))
    variances = seconds - means**2
    return Attempt((means, variances), sensitivity(times.max(), means[-1], variances[-1]))
