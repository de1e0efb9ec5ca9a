"""The exact mean and variance of the time to reach each of several targets, in one pass."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from theorycheck.errors import InputError
from theorycheck.exact.levels import gains, method
from theorycheck.exact.smooth import SHORT, smooth_sum
from theorycheck.model.settings import Setting
from theorycheck.model.tables import Table, work_per_level
from theorycheck.progress import Progress

MAX_WORK = 10**12
MAX_DIGITS = 200_000
_MAX_RATIONAL_WORK = 3 * 10**9


def moments(
    setting: Setting, targets: Sequence[int], *, variance: bool = True, progress: Progress | None = None
) -> tuple[Table, Table]:
    """Means and variances as doubles, for ascending targets. They are infinite past a level that is stuck.

    Without `variance`, the second array holds nothing of use.
    """
    method(setting)  # a policy without one is refused even where it is stuck
    means, variances = np.full(len(targets), np.inf), np.full(len(targets), np.inf)
    stuck = setting.stuck_level
    marks = np.array([target for target in targets if stuck is None or target <= stuck], np.int64)
    if len(marks):
        with np.errstate(all="ignore"):
            means[: len(marks)], variances[: len(marks)] = _totals(setting, marks, variance, progress).T
        if not np.isfinite((variances if variance else means)[: len(marks)]).all():
            what = "variance" if np.isfinite(means[: len(marks)]).all() else "mean"
            remedy = "Ask for the mean only" if what == "variance" else "Lower the target"
            raise InputError(f"The {what} of {setting.policy} is finite but above 1e308. {remedy}, or use rational.")
    return means, variances


def _pooled(rows: Table) -> Table:
    """Mean and variance over equally likely branches, by the law of total variance."""
    each = rows[:, :-1]
    mean = each.sum(axis=1) / each.shape[1]
    spread = ((each - mean[:, None]) ** 2).sum(axis=1) / each.shape[1]
    return np.stack([mean, rows[:, -1] + spread], axis=1)


def _totals(setting: Setting, marks: Table, variance: bool, progress: Progress | None) -> Table:
    how = method(setting)
    last, branches = int(marks[-1]), how.branches(setting)
    lead = how.memory(setting) if setting.policy.is_smooth(setting.n) else None
    pieces = len(marks) + how.kinks(setting)
    sampled = 0 if lead is None else 100 * (lead + 100) * pieces + 4 * SHORT
    work = (work_per_level(setting) + 10 * len(setting.sizes) * branches) * min(last, sampled or last)
    if work > MAX_WORK:
        raise InputError(f"{setting.policy} at n = {setting.n:,} takes about {work:.0e} operations, above the limit "
                         f"of {MAX_WORK:.0e}. Use a smaller n, or fewer or smaller operators.")  # fmt: skip
    if lead is None or last <= sampled:
        return _term_by_term(gains(setting, 0, last, variance=variance), marks, progress)

    def direct(start: int, stop: int) -> Table:
        early = min(lead, start)
        return np.concatenate(list(gains(setting, start - early, stop, variance=variance)))[early:].sum(axis=0)

    total, done, rows = np.zeros(branches + 1), 0, []
    for mark in map(int, marks):
        for stop in (min(mark, lead + 1), mark):  # the first levels still feel the start, so they are not smooth
            if stop > done:
                total, done = total + smooth_sum(direct, done, stop), stop
        rows.append(_pooled(total[None])[0])
        if progress:
            progress(done / last)
    return np.array(rows)


def _term_by_term(blocks: Iterable[Table], marks: Table, progress: Progress | None) -> Table:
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
            f"The fractions for {setting.policy} at n = {setting.n:,} would have about {digits:.1e} digits and "
            "take too long. Lower n or tau, or leave out rational."
        )
    if setting.target == 0:
        return Fraction(0), Fraction(0)
    total = np.sum([block.sum(axis=0) for block in gains(setting, 0, setting.target, exact=True)], axis=0)
    mean, variance = (Fraction(int(value.p), int(value.q)) * repeats for value in _pooled(total[None])[0])
    return mean, variance
