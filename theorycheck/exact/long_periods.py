"""GRG's mean and variance by collocation, for periods so long that the operator is remembered over many levels.

The recurrences are those of `recurrences.grg`. Both d and c obey

    v_m(i+1) - v_m(i) = (w_m·Σ f·v - f_m·v_m)/2 + b_m

where f_m is the chance that a period fails, w_m the chance that m wins a fresh choice, and Σb = 0. Times are in units
of n steps, since a variance may be of the order of n⁴. Arrays have a row for each operator and a column for each level.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from theorycheck.exact.collocation import Rule, march
from theorycheck.model.rates import Doubles
from theorycheck.model.settings import Setting
from theorycheck.model.tables import patterns
from theorycheck.progress import Progress

MAX_OPERATORS = 400
"""The work grows with k², and takes some seconds here."""
_CANCELS = 0.02
"""Where τp is below this, a series replaces a closed form that would lose digits."""

State = tuple[Doubles, Doubles]
Solver = Callable[[Doubles, Doubles], Doubles]
"""From v at the first level and b, to v at the rule's places."""


def totals(setting: Setting, marks: Sequence[int], variance: bool, progress: Progress | None) -> Doubles:
    """A row for each mark, with the mean over n and the variance over n²."""
    k = len(setting.sizes)
    out = np.zeros((len(marks), 2))
    for row, total in enumerate(march(partial(_block, setting, variance), (np.full(k, 1 / k), np.zeros(k)), marks)):
        out[row, : len(total)] = total
        if progress:
            progress((row + 1) / len(marks))
    return out


def _block(
    setting: Setting, variance: bool, state: State, first: int, length: int, rule: Rule
) -> tuple[State, Doubles, Doubles]:
    n, tau = float(setting.n), (setting.tau or 1) / setting.n
    levels = float(first) + np.rint(rule.places * float(length))
    rest = float(setting.n - first - length) + np.rint(rule.to_last * float(length))
    chance = patterns(setting.n, levels, setting.sizes, setting.policy.family, 1, rest=rest)[:, 0]
    exponent, p = float(setting.tau or 1) * np.log1p(-chance), n * chance
    f, s = np.exp(exponent), -np.expm1(exponent)
    t = np.where(p > 0, s / p, tau)
    all_s = s.sum(axis=0)
    wins, fresh = s / all_s, t.sum(axis=0) / all_s
    solve = partial(_stepped, f, wins) if rule.difference is None else _collocated(f, wins, rule.difference, length)

    d = solve(state[0], np.zeros_like(f))
    likeliest = d.argmax(axis=0), np.arange(len(levels))

    def adding_up_to(total: float, v: Doubles) -> Doubles:
        """The likeliest operator takes up the rounding, so that the others keep their relative accuracy."""
        v[likeliest] = 0
        v[likeliest] = total - v.sum(axis=0)
        return v

    d = adding_up_to(1, d)
    wait = t + f * fresh
    mean = (d * wait).sum(axis=0) / 2
    d_next = d + _change(f, wins, d)
    if not variance:
        return (d_next[:, -1], state[1]), mean[None], d

    h = _timed_successes(p, f, t, tau, 1 / n)
    u, g, failed, all_f = 2 * h - t / n, p * h, (d * f).sum(axis=0), f.sum(axis=0)
    fresh_squared = (u.sum(axis=0) + 2 * tau * all_f * fresh) / all_s
    squared = ((d * u).sum(axis=0) + failed * (2 * tau * fresh + fresh_squared)) / 2
    timed = d * g + failed * (tau * wins + (g + tau * all_f * wins) / all_s)
    b = adding_up_to(0, timed / 2 - mean * d_next)
    c = adding_up_to(0, solve(state[1], b))
    spread = squared - mean * mean + (c * (wait - 2 * mean)).sum(axis=0)
    return (d_next[:, -1], (c + _change(f, wins, c) + b)[:, -1]), np.stack([mean, spread]), d


def _timed_successes(p: Doubles, f: Doubles, t: Doubles, tau: float, step: float) -> Doubles:
    """h = E[X; success]/p for a period of length X."""
    closed, cancels = (t - tau * f) / p, tau * p <= _CANCELS
    if not cancels.any():
        return closed
    series = term = np.full_like(p, tau * (tau + step) / 2)
    for r in range(8):
        term = term * -p * (r + 2) * (tau - (r + 1) * step) / ((r + 1) * (r + 3))
        series = series + term
    return np.where(cancels, series, closed)


def _change(f: Doubles, wins: Doubles, v: Doubles) -> Doubles:
    leaving = f * v
    return (wins * leaving.sum(axis=0) - leaving) / 2


def _stepped(f: Doubles, wins: Doubles, start: Doubles, b: Doubles) -> Doubles:
    v = np.empty_like(f)
    for i in range(f.shape[1]):
        v[:, i] = start
        start = start + _change(f[:, i], wins[:, i], start) + b[:, i]
    return v


def _collocated(f: Doubles, wins: Doubles, difference: Doubles, length: int) -> Solver:
    """Given the flow Σ f·v, each operator has an equation of its own. The flow then follows from Σv being constant.

    Putting Σ f·v in directly would give a matrix that is singular to a double's precision on a long block.
    """
    leaving, wins = float(length) * f[:, 1:] / 2, wins[:, 1:]
    responses = np.linalg.inv(difference + leaving[:, :, None] * np.eye(len(difference)))
    to_flow = (responses * wins[:, None, :]).sum(axis=0)

    def solve(start: Doubles, b: Doubles) -> Doubles:
        pushed = float(length) * b[:, 1:]
        unbalanced = np.einsum("mij,mj->i", responses, leaving * start[:, None] - pushed)
        flow = np.linalg.solve(to_flow, unbalanced)
        sources = difference.sum(axis=1) * start[:, None] + wins * flow + pushed
        return np.column_stack([start, np.einsum("mij,mj->mi", responses, sources)])

    return solve
