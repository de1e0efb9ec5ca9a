"""GRG, where the number of ones changes only by an improvement, as on OneMax.

Let D(u, m) be the mean time from the start of a period with operator m in state u, and F(u) its average over m. The
period improves with chance s = 1 - (1-p)^τ, and then the next one starts with the same operator. Otherwise the operator
is drawn anew: D(u, m) = E[length] + s · E[D(v, m) | improvement] + (1 - s) F(u). Averaging over m gives F(u) from the
fitter states alone. The variance solves the same equations, with each period's own variance in place of its length.
"""

from typing import Any

import numpy as np

from theorycheck.exact.ones.accuracy import Attempt, CutOff
from theorycheck.exact.ones.chain import length_of, require_rows
from theorycheck.exact.ones.limits import require_quick, require_room
from theorycheck.exact.ones.memoryless import sensitivity
from theorycheck.model import moves
from theorycheck.model.arithmetic import FRACTIONS, Arithmetic, Array, is_zero
from theorycheck.model.ones import OnesSetting
from theorycheck.progress import Progress


def _periods(p: Array, q: Array, tau: int, rounds: bool) -> tuple[Array, Array, Array, Array]:
    """For the first success t in τ trials of chance p = 1 - q: P(none), P(t ≤ τ), E[t; t ≤ τ] and E[t²; t ≤ τ].

    Stretches of trials are joined by doubling, with positive terms only. The closed forms cancel where pτ is small.
    """

    def joined(first: Any, length: int, second: Any) -> tuple[Array, Array, Array, Array]:
        (none, some, once, twice), (none2, some2, once2, twice2) = first, second
        shift = p.dtype.type(length)
        hit = some + none * some2
        missed = np.where(hit < 0.5, 1 - hit, none * none2) if rounds else none * none2
        later = once2 + shift * some2
        return missed, hit, once + none * later, twice + none * (twice2 + shift * (once2 + later))

    total, length = (q, p, p, p), 1
    for bit in f"{tau:b}"[1:]:
        total, length = joined(total, length, total), 2 * length
        if bit == "1":
            total, length = joined(total, length, (q, p, p, p)), length + 1
    return total


class _Periods:
    """Tables with a row for each state and a column for each operator."""

    def __init__(self, setting: OnesSetting, arithmetic: Arithmetic, digits: int | None, progress: Progress | None):
        self.setting, self.arithmetic = setting, arithmetic
        n, count, most = setting.n, len(setting.sizes), setting.flips.most(digits)
        require_rows(setting, arithmetic, digits, times=count)
        require_room(setting, arithmetic, (n + 1) * count * (4 * most + 20))
        self.most, self.jumps = most, arithmetic.zeros(n + 1, 2 * most + 1, count)
        stays = arithmetic.zeros(n + 1, count) + 1
        for states in moves.blocks(setting.count, most):
            here = slice(states.start, states.stop)
            for m, operator in enumerate(setting.operators):
                mutated = moves.offspring(n, setting.flips_of(operator), states, most, arithmetic, digits)
                block, stays[here, m] = moves.step(setting, mutated, arithmetic)
                self.jumps[here, :, m] = block.chances
            if progress:
                progress(states.stop / setting.count)
        self.tau, p = setting.tau or 1, self.jumps.sum(axis=1)
        if arithmetic is FRACTIONS:
            require_quick(setting, arithmetic, 10 * self.jumps.size, min(self.tau, 10**9) * length_of(p) / count)
        self.missed, self.hit, self.once, self.twice = _periods(p, stays, self.tau, arithmetic.rounds)
        self.jumps /= np.where(is_zero(p), 1, p)[:, None, :]
        live = np.flatnonzero(~(setting.goals | setting.reach.doomed))
        self.order = live[np.argsort(-setting.landscape.ranks[live])].tolist()
        if is_zero(self.hit[live].sum(axis=1)).any():
            raise CutOff

    def totals(self, rewards: Array) -> Array:
        """The expected sum of the rewards of all periods. Row u + most is for state u."""
        most, jumps, hit, missed = self.most, self.jumps, self.hit, self.missed
        totals, leave = self.arithmetic.zeros(len(hit) + 2 * most, hit.shape[1]), hit.sum(axis=1)
        for u in self.order:
            own = rewards[u] + hit[u] * (jumps[u] * totals[u : u + 2 * most + 1]).sum(axis=0)
            totals[u + most] = own + missed[u] * (own.sum() / leave[u])
        return totals

    def variances(self, times: Array) -> Array:
        """The variance of a period's length plus the mean time after it."""
        rows, tau = len(self.hit), self.arithmetic.number(self.tau)
        now = times[self.most : self.most + rows]
        wait = self.once / np.where(is_zero(self.hit), 1, self.hit)
        variances = self.twice - self.once * wait
        for column in range(2 * self.most + 1):
            variances += self.hit * self.jumps[:, column] * _square(times[column : column + rows] - now + wait)
        fresh = _average(now)[:, None]
        return variances + self.missed * (_square(fresh - now + tau) + _average(_square(now - fresh))[:, None])


def _square(table: Array) -> Array:
    """The power of a ball around 0 would be undefined."""
    return table * table


def _average(table: Array) -> Array:
    return table.sum(axis=1) / table.shape[1]


def moments(
    setting: OnesSetting, variance: bool, progress: Progress | None, arithmetic: Arithmetic, digits: int | None
) -> Attempt[tuple[Any, Any]]:
    periods = _Periods(setting, arithmetic, digits, progress)
    own = slice(periods.most, periods.most + setting.n + 1)
    times = periods.totals(periods.once + periods.missed * arithmetic.number(periods.tau))
    starts, spread = setting.starts(arithmetic), None
    mean = starts.dot(_average(times[own]))
    if variance:
        spread = starts.dot(_average(periods.totals(periods.variances(times))[own] + _square(times[own] - mean)))
    return Attempt((mean, spread), sensitivity(times.max(), mean, spread))
