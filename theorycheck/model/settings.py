"""A policy at one problem size, with every formula turned into a number."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import LEVEL, MAX_N, N, Number, value_at, whole, written
from theorycheck.model.operators import Operator
from theorycheck.model.policies import MAX_OPERATORS, Policy
from theorycheck.model.rates import rate_formula, rates

MAX_TAU = 10**30
MAX_CUSTOM_LEVELS = 10**6

Mix = tuple[tuple[Operator, Fraction], ...]
"""Operators with positive weights that sum to 1."""


@dataclass(frozen=True)
class Setting:
    """A run of `policy` on n bits, until the string has `target` leading ones."""

    policy: Policy
    n: int
    target: int
    sizes: tuple[int, ...]
    tau: int | None

    @property
    def operators(self) -> list[Operator]:
        return [Operator(size, self.policy.family) for size in self.sizes]

    @property
    def smooth(self) -> bool:
        """False where users' own rules or rates could make any single level special."""
        if self.policy.name == "ea":
            return isinstance(self.policy.rate, str) or not self.policy.rate.has(LEVEL)  # type: ignore[union-attr]
        return self.policy.rule is None

    @cached_property
    def mixes(self) -> list[Mix]:
        """What a user's function chooses at each level. It is asked once per level."""
        assert self.policy.rule is not None
        known: dict[Any, Mix] = {}
        mixes = []
        for level in range(self.target):
            choice = self.policy.rule(self.n, level)
            key = tuple(choice.items()) if isinstance(choice, Mapping) else ((choice, 1),)
            if not all(isinstance(what, Integral | Operator) and isinstance(share, Real) for what, share in key):
                raise InputError(
                    f"The policy function returned {quoted(choice)} at level {level}. "
                    "Return a size, an Operator, or a dict from those to weights."
                )
            if key not in known:
                known[key] = self._mix(key, level)
            mixes.append(known[key])
        return mixes

    def _mix(self, pairs: Any, level: int) -> Mix:
        if not (all(0 <= share < math.inf for _, share in pairs) and any(share for _, share in pairs)):
            raise InputError(
                f"The policy function gave the weights {quoted(dict(pairs))} at level {level}. "
                "Give non-negative numbers, not all zero."
            )
        used = [(what, Fraction(str(share))) for what, share in pairs if share]
        total = sum(share for _, share in used)
        try:
            mix = tuple(
                (what if isinstance(what, Operator) else Operator(int(what), self.policy.family), share / total)
                for what, share in used
            )
            for operator, _ in mix:
                operator.require_fit(self.n)
        except InputError as error:
            raise InputError(f"The policy function at level {level}: {error}") from None
        return mix

    @cached_property
    def stuck_level(self) -> int | None:
        """The lowest level below the target that the policy cannot leave. A run can start there, so E[T] = ∞."""
        if self.policy.name == "ea":
            return self._stuck_rate()
        if self.policy.rule:
            alive = (any(i < op.first_dead_level(self.n) for op, _ in mix) for i, mix in enumerate(self.mixes))
            return next((level for level, can_leave in enumerate(alive) if not can_leave), None)
        weights = self.policy.weights or [1] * len(self.sizes)
        level = max(op.first_dead_level(self.n) for op, weight in zip(self.operators, weights, strict=True) if weight)
        return level if level < self.target else None

    def _stuck_rate(self) -> int | None:
        levels = min(self.target, 2) if self.smooth else self.target
        for start in range(0, levels, 1 << 16):
            rate = rates(self.policy, self.n, start, min(start + (1 << 16), levels))
            stuck = (rate == 1) | ((rate == 0) & (not self.policy.resample))
            stuck[0] &= start > 0 or rate[0] == 0  # flipping every bit improves level 0
            if stuck.any():
                return self._really_stuck(start + int(np.argmax(stuck)))
        return None

    def _really_stuck(self, level: int) -> int:
        """Doubles round a rate such as 1e-400 to 0, and the mean would then wrongly be infinite."""
        expr = rate_formula(self.policy)
        if value_at(expr, "rate", n=self.n, i=level) not in (0, 1):
            raise InputError(f"rate {quoted(written(expr))} is too close to 0 or 1 at level {level}. Use a milder one.")
        return level


def setting_for(policy: Policy, n: Number, target: Number | None = None) -> Setting:
    """Check that a policy makes sense at n, and fix its numbers."""
    n = whole(n, "n", 1, MAX_N)
    goal = n if target is None else whole(target, "target", 0, n, n=n)
    rate = rate_formula(policy)
    names = set().union(*(expr.free_symbols for expr in (*policy.weights, rate) if expr is not None)) - {N, LEVEL}
    if names:
        raise InputError(f"{policy} leaves {min(map(str, names))!r} open, which only derive allows. Give a number.")
    sizes = policy.sizes
    if policy.name == "optimal" and not sizes:
        if policy.family != "rls" or n > MAX_OPERATORS:
            raise InputError(f"k = inf at a given n needs the rls family and n ≤ {MAX_OPERATORS:,}. Give k a number.")
        sizes = tuple(range(1, n + 1))
    if sizes:
        Operator(sizes[-1], policy.family).require_fit(n)
    if policy.rule and goal > MAX_CUSTOM_LEVELS:
        raise InputError(f"A policy function covers at most {MAX_CUSTOM_LEVELS:,} levels, not {goal:,}. Lower n.")
    return Setting(policy, n, goal, sizes, None if policy.tau is None else whole(policy.tau, "tau", 1, MAX_TAU, n=n))
