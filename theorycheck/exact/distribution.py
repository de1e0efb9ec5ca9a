"""The whole distribution of the runtime, for policies that depend only on the level.

The level is a Markov chain, and its t-step matrix comes from repeated squaring. Only non-negative numbers are added
and multiplied, so far tails keep their relative accuracy, and the cost grows with log t.
"""

import math

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.model import tables
from theorycheck.model.numbers import Number, formula, whole
from theorycheck.model.settings import Setting

MAX_LEVELS = 2000
_DOUBLINGS = 64
_FLOOR = 1e-150
"""Smaller entries become zero, so that no product of two is subnormal."""


class Distribution:
    """The law of the runtime T. Each probability is within `relative_error` of itself, plus `absolute_error`."""

    absolute_error = 1e-130

    def __init__(self, setting: Setting) -> None:
        if not setting.policy.level_only:
            raise InputError(
                f"The distribution is not available for {setting.policy.name}: it needs a policy that depends only on "
                "the level. Use rls, simple-random, optimal, ea or a function, or use simulate."
            )
        size = whole(setting.target, "The target of a distribution", 1, MAX_LEVELS)
        self._n, self.stuck_level = setting.n, setting.stuck_level
        p = np.append(tables.success(setting, 0, size), 0.0)
        self._stuck = np.append(p[:-1] == 0, False)
        with np.errstate(divide="ignore"):
            self._log_stay = np.log1p(-p)
        self._start = self._landing(0, size)
        step = np.diag(1 - p)
        for level in range(size):
            step[level, level + 1 :] = p[level] * self._landing(level + 1, size)
        step[step < _FLOOR] = 0
        self._powers = [step]
        # A path has at most `size` jumps. For each, every doubling adds one sum's rounding and one diagonal entry's.
        p_error = (4 * max(setting.sizes, default=16) + 8) / (1 - p[p < 1].max())
        self.relative_error = 2 * (size + 1) * _DOUBLINGS * (size + 1 - math.log(_FLOOR) * p_error) * 2.0**-53

    @staticmethod
    def _landing(first: int, target: int) -> tables.Table:
        """Where a string with `first` leading ones and a uniform rest stands, on levels first..target."""
        chances = 0.5 ** np.minimum(np.arange(1, target - first + 2), target - first)
        return np.where(chances < _FLOOR, 0, chances)

    def _power(self, doublings: int) -> tables.Table:
        while len(self._powers) <= doublings:
            last = self._powers[-1]
            if not last[:-1, :-1][:, ~self._stuck[:-1]].any():  # every run has ended or is stuck
                return last
            square = last @ last
            np.fill_diagonal(square, np.exp(2.0 ** len(self._powers) * self._log_stay))
            square[square < _FLOOR] = 0
            self._powers.append(square)
        return self._powers[doublings]

    def time(self, t: Number) -> int:
        """A time, which may be a formula in n, as a whole number of steps."""
        return whole(t, "t", 0, 2**_DOUBLINGS - 1, n=self._n)

    def _state(self, t: Number) -> tables.Table:
        steps, state = self.time(t), self._start
        for bit in range(steps.bit_length()):
            if steps >> bit & 1:
                state = state @ self._power(bit)
        return state

    def cdf(self, t: Number) -> float:
        """P(T ≤ t). The time may be a formula in n, which is rounded down."""
        return min(1.0, float(self._state(t)[-1]))

    def sf(self, t: Number) -> float:
        """P(T > t), accurate where 1 - cdf(t) would round to zero."""
        return min(1.0, float(self._state(t)[:-1].sum()))

    def quantile(self, q: Number) -> int | float:
        """The least t with P(T ≤ t) ≥ q. It is infinite if too many runs get stuck."""
        level = formula(q, "A quantile")
        if not (level.is_real and level >= 1e-100 and 1 - level >= 1e-100):
            raise InputError(f"A quantile is {quoted(q)}. Give a probability at least 1e-100 away from 0 and from 1.")
        below, above = float(level), float(1 - level)

        def reached(state: tables.Table) -> bool:
            return bool(state[-1] >= below if below <= 0.5 else state[:-1].sum() <= above)

        if reached(self._start):
            return 0
        for top in range(_DOUBLINGS):
            far = self._start @ self._power(top)
            if reached(far):
                break
        else:
            if far[self._stuck].sum() >= above:
                return math.inf
            raise InputError(f"The {q} quantile is above the limit of 2^{_DOUBLINGS - 1} steps. Lower the target.")
        state, t = self._start, 0
        for bit in reversed(range(top)):
            if not reached(later := state @ self._power(bit)):
                state, t = later, t + (1 << bit)
        return t + 1
