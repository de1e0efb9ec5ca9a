"""How many bits an offspring differs in. For an unbiased operator that says everything: the places are uniform."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import sympy

from theorycheck.errors import InputError, quoted
from theorycheck.model.arithmetic import Arithmetic, Array, is_zero
from theorycheck.model.numbers import LEVEL, option_value, written
from theorycheck.model.operators import Operator
from theorycheck.model.policies import Ea

Weighted = tuple[tuple[Operator, sympy.Expr], ...]
"""Operators with positive weights that sum to 1."""
Support = list[tuple[Array, Array]]
"""Pairs of the numbers of flips that can occur, ascending, and the states in which exactly those can."""

_RATES_AT_ONCE = 256
_NEAR_ONE = 0.9
"""Above this rate, 1 - rate in doubles starts to lose digits, and its powers lose more."""


def binomial(n: int, rates: Array, most: int, arithmetic: Arithmetic, rests: Array | None = None) -> Array:
    """table[r, j] = P(Bin(n, rates[j]) = r) for r = 0..most. In floats, the tail beyond `most` must be negligible.

    `rests` is 1 - rates, from a caller who knows it to more digits than that subtraction keeps.
    """
    rests = 1 - rates if rests is None else rests
    r = np.arange(most)[:, None]
    growth = arithmetic.integers(n - r) / arithmetic.integers(r + 1)
    table = arithmetic.zeros(most + 1, len(rates)) + 1
    if arithmetic.rounds:  # walk outwards from the mode, since (1-p)^n may underflow
        ratios = growth * rates / rests
        table[1:] = np.cumprod(np.minimum(ratios, 1), axis=0)
        table[:-1] *= np.cumprod(np.minimum(1 / ratios, 1)[::-1], axis=0)[::-1]
        return table / table.sum(axis=0)
    table[1:] = np.cumprod(growth * rates, axis=0)
    return table * rests ** (n - np.arange(most + 1)[:, None]).astype(object)


@lru_cache(maxsize=64)
def net_flips(operator: Operator, n: int, arithmetic: Arithmetic) -> Array:
    """The chances that the operator leaves 0, 1, ... bits changed. With replacement, a flip can undo another."""
    table = arithmetic.zeros(min(operator.size, n) + 1)
    if operator.family == "rls":
        table[-1] += 1
        return table
    changed = arithmetic.integers(np.arange(len(table)))
    table[0] += 1
    for _ in range(operator.size):
        table, before = arithmetic.zeros(len(table)), table / n
        table[1:] += (before * (n - changed))[:-1]
        table[:-1] += (before * changed)[1:]
    return table


class Flips:
    """The distribution of the number of flipped bits, in each state."""

    def most(self, digits: int | None) -> int:
        """A number of flips that is exceeded with a chance below 10^-digits, or never for None. It is at least 1."""
        raise NotImplementedError

    def table(self, states: range, most: int, arithmetic: Arithmetic) -> Array:
        """table[r, j] for r = 0..most flips in states[j]. If all states are alike, there is only one column."""
        raise NotImplementedError

    def support(self) -> Support:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Mixtures(Flips):
    """State u draws its operator from mixes[which[u]]."""

    n: int
    mixes: Sequence[Weighted]
    which: Array

    @classmethod
    def always(cls, n: int, mix: Weighted) -> "Mixtures":
        return cls(n, [mix], np.broadcast_to(0, n + 1))

    @classmethod
    def by_state(cls, n: int, mixes: Sequence[Weighted]) -> "Mixtures":
        places: dict[Weighted, int] = {}
        which = np.array([places.setdefault(mix, len(places)) for mix in mixes], int)
        return cls(n, list(places), which)

    def most(self, digits: int | None) -> int:
        return min(self.n, max((operator.size for mix in self.mixes for operator, _ in mix), default=1))

    def table(self, states: range, most: int, arithmetic: Arithmetic) -> Array:
        used, columns = np.unique(self.which[states.start : states.stop], return_inverse=True)
        table = arithmetic.zeros(most + 1, len(used))
        for column, place in enumerate(used):
            for operator, weight in self.mixes[place]:
                chances = net_flips(operator, self.n, arithmetic)
                table[: len(chances), column] += chances * arithmetic.number(weight)
        return table if len(used) == 1 else table[:, columns]

    def support(self) -> Support:
        order = np.argsort(self.which, kind="stable")
        groups = np.split(order, np.searchsorted(self.which[order], np.arange(1, len(self.mixes))))
        return [(self._counts(mix), states) for mix, states in zip(self.mixes, groups, strict=False)]

    def _counts(self, mix: Weighted) -> Array:
        possible = np.zeros(self.n + 1, bool)
        for operator, _ in mix:
            possible[operator.size if operator.family == "rls" else operator.size % 2 : operator.size + 1 : 2] = True
        return np.flatnonzero(possible)


@dataclass(frozen=True, eq=False)
class BitMutation(Flips):
    """The policy `ea` in the states 0..count-1. `chosen` holds a rate for each, in place of the policy's own."""

    n: int
    policy: Ea
    count: int
    chosen: Array | None = None

    @property
    def _varies(self) -> bool:
        return self.chosen is not None or any(rate.has(LEVEL) for rate in self.policy.formulas)

    @cached_property
    def rates(self) -> Array:
        """The rate in each state, as doubles. With beta it is the largest that can be drawn."""
        if self.chosen is not None:
            return self.chosen
        if self.policy.beta is not None:
            return np.broadcast_to(self.n // 2 / self.n, self.count)
        rates = self.policy.rates(self.n, 0, self.count)
        for edge in (0, 1):
            for state in np.flatnonzero(rates == edge)[:1].tolist():
                if option_value(self.policy.rate, "rate", n=self.n, i=state) != edge:
                    shown = quoted(written(self.policy.rate))
                    raise InputError(f"rate {shown} is too close to {edge} at i = {state:,}. Use a milder one.")
        return rates

    def most(self, digits: int | None) -> int:
        if digits is None:
            return self.n
        mean = self.n * max(float(self.rates.max(initial=0)), 1e-300)
        r = np.arange(math.floor(mean) + 1, self.n + 1)
        # Chernoff's bound on P(X ≥ r), which also bounds P(X > r | X ≥ 1). The extra digit covers its rounding.
        rare = r[r - mean + r * np.log(mean / r) < -(digits + 1) * math.log(10)]
        return int(rare[0]) if len(rare) else self.n

    def table(self, states: range, most: int, arithmetic: Arithmetic) -> Array:
        if not self._varies:
            return _static_table(self.policy, self.n, most, arithmetic)
        rates = self.rates[states.start : states.stop]
        if arithmetic.rounds and (self.chosen is not None or not ((rates > _NEAR_ONE) & (rates < 1)).any()):
            return mutation_table(self.policy, self.n, rates.astype(arithmetic.dtype), most, arithmetic)
        if self.chosen is None:
            exact = [option_value(self.policy.rate, "rate", n=self.n, i=state) for state in states]
        else:
            exact = list(map(sympy.Rational, rates))
        return _from_exact_rates(self.policy, self.n, exact, most, arithmetic)

    def support(self) -> Support:
        least = int(self.policy.always_flips)
        kinds = [([least], self.rates == 0), ([self.n], self.rates == 1)]
        kinds.append((range(least, self.n + 1), (self.rates > 0) & (self.rates < 1)))  # type: ignore[arg-type]
        return [(np.asarray(counts), np.flatnonzero(where)) for counts, where in kinds if where.any()]


def mutation_table(
    policy: Ea, n: int, rates: Array, most: int, arithmetic: Arithmetic, rests: Array | None = None
) -> Array:
    """`binomial`, after the policy's resampling or shift."""
    table = binomial(n, rates, most, arithmetic, rests)
    if policy.always_flips:
        shifted = is_zero(rates) | policy.shift
        table[1, shifted] += table[0, shifted]
        table[0, shifted] *= 0
        table[1:] /= table[1:].sum(axis=0) if arithmetic.rounds else 1 - table[0]
        table[0] *= 0
    return table


def _from_exact_rates(policy: Ea, n: int, exact: list[sympy.Expr], most: int, arithmetic: Arithmetic) -> Array:
    rates = np.array([arithmetic.number(rate) for rate in exact])
    return mutation_table(policy, n, rates, most, arithmetic, np.array([arithmetic.number(1 - rate) for rate in exact]))


@lru_cache(maxsize=4)
def _static_table(policy: Ea, n: int, most: int, arithmetic: Arithmetic) -> Array:
    if policy.beta is None:
        return _from_exact_rates(policy, n, [option_value(policy.rate, "rate", n=n)], most, arithmetic)
    strengths = arithmetic.integers(np.arange(1, n // 2 + 1))
    if arithmetic.rounds:
        weights = strengths ** -arithmetic.number(policy.beta)
    else:
        weights = np.array([arithmetic.number(sympy.Integer(a) ** -policy.beta) for a in range(1, n // 2 + 1)])
    total = arithmetic.zeros(most + 1)
    for first in range(0, len(strengths), _RATES_AT_ONCE):
        part = slice(first, first + _RATES_AT_ONCE)
        total += mutation_table(policy, n, strengths[part] / n, most, arithmetic) @ weights[part]
    return total[:, None] / weights.sum()
