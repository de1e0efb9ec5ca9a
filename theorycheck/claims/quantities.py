"""Numbers that claims talk about. Each is described when a claim is written, and computed when it is checked."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from numbers import Integral
from typing import Any

import sympy
from flint import arb, fmpq

from theorycheck.api.constants import DEFAULT_W, MAX_K, MAX_W, stage_sum
from theorycheck.api.runtimes import Runtime, runtime, tune
from theorycheck.api.simulations import simulate
from theorycheck.bounds.enclosure import enclose
from theorycheck.bounds.gauss import estimate
from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import Number, formula, readable, whole
from theorycheck.model.policies import Ea, Policy, PolicyLike, as_policy
from theorycheck.model.scenarios import Scenario, on_leading_ones, split
from theorycheck.precision import ball_precision, to_mp
from theorycheck.symbolic.derivation import leading_constant
from theorycheck.symbolic.numerics import require_close
from theorycheck.symbolic.steps import Derived

DIGITS = 40
DOUBLE_ERROR = 1e-10
"""The relative error allowed for a mean that was computed in doubles."""


@dataclass(frozen=True)
class Enclosed:
    """A fraction or a ball. It is `rigorous` unless it rests on doubles, an error estimate or an unchecked argument."""

    ball: Any
    rigorous: bool
    route: str


def has_checked_limit(policy: Policy) -> bool:
    """Theorem 3 gives the constant directly. Other policies need an argument that is written out but not checked."""
    has_solved_rate = isinstance(policy, Ea) and policy.rate_formula is None
    return policy.level_only and not has_solved_rate


def enclosed(value: Any) -> Enclosed:
    """Whatever a claim gives as a value."""
    if isinstance(value, Mean | Constant | StageBound):
        return value.value()
    if isinstance(value, Integral | Fraction):
        return Enclosed(fmpq(int(value.numerator), int(value.denominator)), True, "exact")
    if not isinstance(value, float) or math.isnan(value):
        raise InputError(f"{quoted(value)} is no value. Give an int, Fraction, float, Mean, Constant or StageBound.")
    if math.isinf(value):
        return Enclosed(arb(value), True, "exact")
    return Enclosed(arb(float(value), abs(float(value)) * DOUBLE_ERROR), False, "doubles, good to 10 digits")


@cache
def _runtime(
    policy: Policy, scenario: Scenario, n: Number, target: Number | None, rational: bool, mean_only: bool
) -> Runtime:
    return runtime(policy, n, target=target, rational=rational, mean_only=mean_only, **_options(scenario))


def _options(scenario: Scenario) -> dict[str, Any]:
    """The scenario as keywords. The problem goes as it is, since it may be a user's function."""
    options: dict[str, Any] = scenario.options()
    return options | {"problem": scenario.problem} if "problem" in options else options


@cache
def _best(policy: Policy, n: Number) -> Policy:
    return tune("grg", n, sizes=policy.sizes, family=policy.family).policy


class Mean:
    """The exact mean at n, as `runtime` computes it. For GRG, `tau="best"` stands for what `tune` finds."""

    def __init__(
        self, policy: PolicyLike, n: Number, *, target: Number | None = None, rational: bool = False, **options: Any
    ) -> None:
        self._tuned = options.get("tau") == "best"
        if self._tuned:
            options = on_leading_ones(options, 'tau="best"', "Give tau a value.") | {"tau": 1}
        self._policy, self._scenario = split(policy, options)
        self._n, self._target, self._rational = n, target, rational

    def exact(self, *, mean_only: bool = False) -> Runtime:
        policy = _best(self._policy, self._n) if self._tuned else self._policy
        return _runtime(policy, self._scenario, self._n, self._target, self._rational, mean_only)

    def simulated(self, runs: int, seed: int, engine: str) -> float:
        """The average of so many runs in the same setting."""
        policy, options = self.exact().policy, _options(self._scenario)
        return simulate(policy, self._n, runs, target=self._target, seed=seed, engine=engine, **options).mean

    def value(self) -> Enclosed:
        return enclosed(self.exact(mean_only=True).mean)

    def __str__(self) -> str:
        result = self.exact(mean_only=True)
        words = [str(result.policy), *(f"{name} {text}" for name, text in self._scenario.options().items())]
        words.append(f"at n = {readable(result.n)}")
        if self._target is not None:
            words.append(f"target {result.target:,}")
        return f"the mean of {', '.join(words)}"


@cache
def limit_of(policy: Policy, target: Number | None) -> Derived:
    return leading_constant(policy, target, DIGITS)[1]


class Constant:
    """lim E[T]/n², as `derive` finds it."""

    def __init__(self, policy: PolicyLike, *, target: Number | None = None, **options: Any) -> None:
        options = on_leading_ones(options, "Constant", "Use Mean at a given n.")
        self._policy, self._target = as_policy(policy, options), target

    def value(self) -> Enclosed:
        limit = limit_of(self._policy, self._target)
        if limit.constant == sympy.oo:
            return enclosed(math.inf)
        if limit.value is None:
            raise InputError(f"{self} has a free parameter. Give it a number.")
        checked = has_checked_limit(self._policy)
        route = "derived" if checked else "derived by an argument that is not checked"
        if limit.constant.is_Rational:
            return Enclosed(fmpq(limit.constant.p, limit.constant.q), checked, route)
        if limit.enclosure is not None:
            return Enclosed(limit.enclosure, checked, route)
        with ball_precision(DIGITS + 10):
            value = arb(str(limit.value))
            return Enclosed(value + arb(0, (value / 10**DIGITS).upper()), False, f"derived, {DIGITS} digits")

    def __str__(self) -> str:
        return f"the leading constant of {self._policy}" + ("" if self._target is None else f", target {self._target}")


@dataclass(frozen=True, kw_only=True)
class StageBound:
    """Theorem 15's sum, as `bound` evaluates it, enclosed to about 12 digits."""

    tau: Number
    k: int = 2
    w: int = DEFAULT_W
    target: Number | None = None
    variant: str = "stated"

    def value(self) -> Enclosed:
        return _stage_bound(self)

    def __str__(self) -> str:
        extras = "" if self.target is None else f", target {self.target}"
        extras += "" if self.variant == "stated" else f", {self.variant}"
        return f"Theorem 15's sum for k = {self.k}, tau = {self.tau}, w = {self.w:,}{extras}"


@cache
def _stage_bound(spec: StageBound) -> Enclosed:
    k, w = whole(spec.k, "k", 1, MAX_K), whole(spec.w, "w", 1, MAX_W)
    total = stage_sum(k, formula(spec.tau, "tau", "n"), w, None, spec.target, spec.variant, DIGITS)
    if total is None:
        optimum = Constant("optimal", k=k, target=spec.target).value()
        return Enclosed(optimum.ball, False, "not summed: the optimum stands for the sum's limit as τ/n and w grow")
    ball = enclose(total, 12)
    require_close("The bound", estimate(total, 6), to_mp(ball, 12), 6)
    return Enclosed(ball, True, "enclosed")
