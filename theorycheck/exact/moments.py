"""The exact mean and variance of the time to reach each of several targets, in one pass."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from theorycheck.errors import InputError
from theorycheck.exact.levels import branches, gains, memory
from theorycheck.exact.smooth import SHORT, smooth_sum
from theorycheck.model.numbers import value_at
from theorycheck.model.rates import rate_formula
from theorycheck.model.settings import Setting
from theorycheck.model.tables import Table, work_per_level
from theorycheck.progress import Progress

MAX_PERMUTATION_OPERATORS = 8
MAX_WORK = 10**12
MAX_DIGITS = 200_000
_MAX_RATIONAL_WORK = 3 * 10**9


def moments(
    setting: Setting, targets: Sequence[int], *, variance: bool = True, progress: Progress | None = None
) -> tuple[Table, Table]:
    """Means and variances as doubles, for ascending targets. They are infinite past a level that is stuck.

    Without `variance`, the second array holds nothing of use.
    """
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


def _require_few_orders(setting: Setting) -> None:
    if setting.policy.name == "permutation" and len(setting.sizes) > MAX_PERMUTATION_OPERATORS:
        raise InputError(
            f"Exact results for permutation visit every order, and allow {MAX_PERMUTATION_OPERATORS} operators, "
            f"not {len(setting.sizes)}. Use simulate."
        )


def _totals(setting: Setting, marks: Table, variance: bool, progress: Progress | None) -> Table:
    _require_few_orders(setting)
    last = int(marks[-1])
    lead = memory(setting) if setting.smooth else None
    pieces = len(marks) + len(setting.sizes) * (setting.policy.name == "optimal")  # each switch point is a kink
    sampled = 0 if lead is None else 100 * (lead + 100) * pieces + 4 * SHORT
    work = (work_per_level(setting) + 10 * len(setting.sizes) * branches(setting)) * min(last, sampled or last)
    if work > MAX_WORK:
        raise InputError(f"{setting.policy} at n = {setting.n:,} takes about {work:.0e} operations, above the limit "
                         f"of {MAX_WORK:.0e}. Use a smaller n, or fewer or smaller operators.")  # fmt: skip
    if lead is None or last <= sampled:
        return _term_by_term(gains(setting, 0, last, variance=variance), marks, progress)

    def direct(start: int, stop: int) -> Table:
        early = min(lead, start)
        return np.concatenate(list(gains(setting, start - early, stop, variance=variance)))[early:].sum(axis=0)

    total, done, rows = np.zeros(branches(setting) + 1), 0, []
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


def _rational_digits(setting: Setting) -> float:
    """Roughly how many digits the mean's denominator has."""
    policy, n = setting.policy, setting.n
    if policy.name == "ea":
        rate = rate_formula(policy)
        middle = value_at(rate, "rate", n=n, i=n // 2) if rate is not None and not isinstance(policy.rate, str) else n
        per_level = (n if policy.resample else setting.target / 2) * math.log10(getattr(middle, "q", n) + 1)
        return per_level * (2 if rate == policy.rate and setting.smooth else setting.target)
    if policy.rule:
        return sum(max(operator.size for operator, _ in mix) for mix in setting.mixes) * math.log10(n + 1) / 2
    flips = setting.sizes[-1] * (setting.tau or 1) if policy.tau or policy.level_only else sum(setting.sizes)
    return setting.target * flips * math.log10(n + 1) / (2 if policy.level_only else 1)


def rational_moments(setting: Setting) -> tuple[Fraction, Fraction]:
    """The mean and variance as fractions, for a setting that is not stuck."""
    _require_few_orders(setting)
    repeats = 1
    if setting.sizes == (1,) and setting.target:  # one operator with one probability: all levels are alike
        repeats, setting = setting.target, replace(setting, target=1)
    digits = _rational_digits(setting)
    states = setting.target if setting.policy.name == "greedy" else len(setting.sizes) * branches(setting)
    steps = setting.target * (1 if setting.policy.level_only else 20 * states)
    if digits > MAX_DIGITS or steps * digits + 500 * setting.target * work_per_level(setting) > _MAX_RATIONAL_WORK:
        raise InputError(
            f"The fractions for {setting.policy} at n = {setting.n:,} would have about {digits:.1e} digits and "
            "take too long. Lower n or tau, or leave out rational."
        )
    if setting.target == 0:
        return Fraction(0), Fraction(0)
    total = np.sum([block.sum(axis=0) for block in gains(setting, 0, setting.target, exact=True)], axis=0)
    mean, variance = (Fraction(int(value.p), int(value.q)) * repeats for value in _pooled(total[None])[0])
    return mean, variance
