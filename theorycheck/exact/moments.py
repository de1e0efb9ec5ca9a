"""The exact mean and variance of the time to reach each of several targets, in one pass."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Context
from fractions import Fraction

import numpy as np

from theorycheck.errors import InputError
from theorycheck.exact import long_periods
from theorycheck.exact.levels import Method, gains, method
from theorycheck.exact.smooth import SHORT, smooth_sum
from theorycheck.model.numbers import MAX_N, readable
from theorycheck.model.settings import Setting
from theorycheck.model.tables import Array, work_per_level
from theorycheck.progress import Progress

MAX_WORK = 10**12
MAX_DIGITS = 200_000
MAX_HUGE_TARGETS = 10_001
_MAX_RATIONAL_WORK = 3 * 10**9
_STEPPED_LEVELS, _MARKS_PER_COLLOCATION = 10**6, 50
"""Stepping so many levels costs about as much as one collocation, and so do so many further targets."""
_ROUNDING = 1e-13
_DECIMALS = Context(prec=13)


def moments(
    setting: Setting, targets: Sequence[int], *, variance: bool = True, progress: Progress | None = None
) -> tuple[Array, Array]:
    """Means and variances as doubles, for ascending targets. They are infinite past a level that is stuck.

    Above n = 10⁹, a variance that is too large for a double is a `Decimal`. Without `variance`, the second array holds
    nothing of use.
    """
    how = method(setting)
    means, variances = np.full(len(targets), np.inf), np.full(len(targets), np.inf)
    stuck = setting.stuck_level
    marks = [int(target) for target in targets if stuck is None or target <= stuck]
    if not marks:
        return means, variances
    with np.errstate(all="ignore"):
        rows, unit = _totals(setting, how, marks, variance, progress)
        means[: len(marks)], variances[: len(marks)] = rows[:, 0] * unit, rows[:, 1] * unit**2
    if not np.isfinite(means[: len(marks)]).all():
        raise InputError(f"The mean of {setting.policy} is finite but above 1e308. Lower the target, or use rational.")
    if variance and not np.isfinite(rows[:, 1]).all():
        raise InputError(
            f"The variance of {setting.policy} is finite but above 1e308. Ask for the mean only, or use rational."
        )
    if variance and len(beyond := np.flatnonzero(np.isinf(variances[: len(marks)]))):
        variances = variances.astype(object)
        variances[beyond] = [_DECIMALS.create_decimal(int(rows[at, 1]) * int(unit) ** 2) for at in beyond]
    return means, variances


def _pooled(rows: Array) -> Array:
    """Mean and variance over equally likely branches, by the law of total variance."""
    each = rows[:, :-1]
    mean = each.sum(axis=1) / each.shape[1]
    apart = each - mean[:, None]
    if rows.dtype != object:  # at a huge n the squared rounding errors of the means would outweigh the variance
        apart[abs(apart) < _ROUNDING * mean[:, None]] = 0
    return np.stack([mean, rows[:, -1] + (apart**2).sum(axis=1) / each.shape[1]], axis=1)


def _totals(
    setting: Setting, how: Method, marks: list[int], variance: bool, progress: Progress | None
) -> tuple[Array, float]:
    """A row (mean, variance) for each mark by the cheapest method, and the unit of time that they are in."""
    last, k, is_huge = marks[-1], len(setting.sizes), setting.n > MAX_N
    if is_huge and len(marks) > MAX_HUGE_TARGETS:
        raise InputError(f"Above n = {MAX_N:,} a curve has at most {MAX_HUGE_TARGETS:,} targets. Use fewer.")
    if setting.sizes == (1,) and setting.policy.level_only:  # all levels are alike, so the digits can all be right
        alike = [(int(gain.p), int(gain.q)) for gain in next(gains(setting, 0, 1, exact=True))[0]]
        return np.array([[mark * top / bottom for top, bottom in alike] for mark in marks]), 1.0
    lead = how.memory(setting) if setting.policy.is_smooth(setting.n) else None
    pays = is_huge or last > _STEPPED_LEVELS * max(1, len(marks) // _MARKS_PER_COLLOCATION)
    if lead is None and how.with_long_memory and pays and k <= long_periods.MAX_OPERATORS:
        return how.with_long_memory(setting, marks, variance, progress), float(setting.n)
    # About a hundred nodes for each piece, each of which costs its lead and as much as a hundred levels for the call.
    sampled = last if lead is None else 100 * (lead + 100) * (len(marks) + len(how.kinks(setting))) + 4 * SHORT
    work = (work_per_level(setting) + 10 * k * how.branches(setting)) * min(last, sampled)
    if work > MAX_WORK:
        raise InputError(
            f"{setting.policy} at n = {readable(setting.n)} takes about {work:.0e} operations, above the limit of "
            f"{MAX_WORK:.0e}. Use a smaller n, or fewer or smaller operators."
        )
    if lead is None or last <= sampled:
        return _term_by_term(gains(setting, 0, last, variance=variance), np.array(marks), progress), 1.0
    return _sampled(setting, how, lead, marks, variance, progress)


def _sampled(
    setting: Setting, how: Method, lead: int, marks: list[int], variance: bool, progress: Progress | None
) -> tuple[Array, float]:
    """A level's gains depend only on the `lead` levels before it, so they can be evaluated anywhere and summed."""
    is_huge = setting.n > MAX_N
    unit = float(setting.n) if is_huge else 1.0
    units = np.append(np.full(how.branches(setting), unit), unit**2)
    # The first levels still feel the start. Halving would find the kinks too, but slowly in a huge range.
    cuts = sorted([lead + 1, *how.kinks(setting)] if is_huge else [lead + 1])

    def direct(start: int, stop: int) -> Array:
        early = min(lead, start)
        return np.concatenate(list(gains(setting, start - early, stop, variance=variance)))[early:].sum(axis=0) / units

    total, done, rows = np.zeros(len(units)), 0, []
    for mark in marks:
        for stop in (*cuts, mark):
            if done < stop <= mark:
                total, done = total + smooth_sum(direct, done, stop), stop
        rows.append(_pooled(total[None])[0])
        if progress:
            progress(done / marks[-1])
    return np.array(rows), unit


def _term_by_term(blocks: Iterable[Array], marks: Array, progress: Progress | None) -> Array:
    out = np.zeros((len(marks), 2))
    total, level, filled = 0.0, 0, int(np.searchsorted(marks, 0, "right"))
    for block in blocks:
        if marks[filled] <= level + len(block):
            upto = int(np.searchsorted(marks, level + len(block), "right"))
            out[filled:upto] = _pooled(total + block.cumsum(axis=0)[marks[filled:upto] - level - 1])
            filled = upto
        total, level = total + block.sum(axis=0), level + len(block)
        if progress:
            progress(level / marks[-1])
    return out


def rational_moments(setting: Setting) -> tuple[Fraction, Fraction]:
    """The mean and variance as fractions, for a setting that is not stuck."""
    method(setting).branches(setting)  # refuses too many
    repeats = 1
    if setting.sizes == (1,) and setting.target:  # one operator with one probability: all levels are alike
        repeats, setting = setting.target, replace(setting, target=1)
    digits, steps = method(setting).fractions(setting)
    if digits > MAX_DIGITS or setting.target * (steps * digits + 500 * work_per_level(setting)) > _MAX_RATIONAL_WORK:
        raise InputError(
            f"The fractions for {setting.policy} at n = {readable(setting.n)} would have about {digits:.1e} digits and "
            "take too long. Lower n or tau, or leave out rational."
        )
    if setting.target == 0:
        return Fraction(0), Fraction(0)
    total = np.sum([block.sum(axis=0) for block in gains(setting, 0, setting.target, exact=True)], axis=0)
    mean, variance = (Fraction(int(value.p), int(value.q)) * repeats for value in _pooled(total[None])[0])
    return mean, variance
