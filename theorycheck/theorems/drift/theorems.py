"""The theorems of `rules` on one chain: the best values of their letters, or the state where a condition fails."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from flint import arb, fmpq

from theorycheck.formulas.tree import Node, name
from theorycheck.numerics.evaluation import Formula
from theorycheck.numerics.values import ZERO, Value, show
from theorycheck.theorems.drift.formulas import Given
from theorycheck.theorems.drift.steps import Process
from theorycheck.theorems.rules import ADDITIVE_LOWER, ADDITIVE_UPPER, LEVELS_UPPER, MULTIPLICATIVE, VARIABLE, Theorem

_QUADRATURE_ERROR = 1e-10


class Unmet(Exception):
    """A condition of a theorem fails. The message names it."""


@dataclass(frozen=True)
class State:
    """A state that a run can be in before the target."""

    state: int
    start: arb
    """The chance to start here."""
    potential: Value
    drift: Value
    improving: Value
    claimed: Value | None


def middle(value: Value) -> arb:
    """Balls that overlap cannot be ordered, and their midpoints can."""
    return arb(value).mid()


def _lesser(first: Value, second: Value) -> Value:
    return min(first, second, key=middle)


def _concluded(theorem: Theorem) -> Node:
    """Its bound on the mean. An integral becomes the name `area`, since `_integral` must see h increase."""
    bound = theorem.relation("mean").right
    return bound.with_args(*(name("area") if arg.op == "integral" else arg for arg in bound.args))


class Theorems:
    """Each method gives a bound on the mean number of steps and what it rests on, or raises `Unmet`."""

    def __init__(
        self, process: Process, states: Sequence[State], at_goals: dict[int, Value], claim: Given | None, holds: bool
    ) -> None:
        self.process, self.states, self.at_goals, self.claim, self.holds = process, states, at_goals, claim, holds

    def _require_potential(self) -> None:
        for each in self.states:
            if not each.potential > 0:
                place = self.process.place(each.state)
                raise Unmet(
                    f"The potential must be positive before the target, and is {show(each.potential)} at {place}."
                )
        for state, value in self.at_goals.items():
            if not abs(value) < 1e-30 * min(middle(each.potential) for each in self.states):
                raise Unmet(
                    f"The potential must be 0 at the target, and is {show(value)} at {self.process.place(state)}."
                )

    def _require_progress(self) -> None:
        self._require_potential()
        if stalled := [each for each in self.states if not each.drift > 0]:
            worst = min(stalled, key=lambda each: middle(each.drift))
            raise Unmet(f"The drift must be positive, and is {show(worst.drift)} at {self.process.place(worst.state)}.")

    def _over_starts(self, theorem: Theorem, **letters: Value) -> arb:
        bound = Formula(_concluded(theorem))
        return sum((each.start * bound({"x_0": each.potential, **letters}) for each in self.states), arb(0))

    def _delta(self, value: Value, state: State) -> str:
        return f"δ = {show(value)}, met at {self.process.place(state.state)}"

    def additive_upper(self) -> tuple[arb, str]:
        self._require_progress()
        least = min(self.states, key=lambda each: middle(each.drift))
        return self._over_starts(ADDITIVE_UPPER, delta=least.drift), self._delta(least.drift, least)

    def additive_lower(self) -> tuple[arb, str]:
        self._require_potential()
        most = max(self.states, key=lambda each: middle(each.drift))
        if not most.drift > 0:
            raise Unmet("The drift must be positive in some state, and is not.")
        return self._over_starts(ADDITIVE_LOWER, delta=most.drift), self._delta(most.drift, most)

    def multiplicative(self) -> tuple[arb, str]:
        self._require_progress()
        least = min(self.states, key=lambda each: middle(each.drift / each.potential))
        delta, s_min = least.drift / least.potential, min((each.potential for each in self.states), key=middle)
        return self._over_starts(MULTIPLICATIVE, delta=delta, s_min=s_min), self._delta(delta, least)

    def variable(self) -> tuple[arb, str]:
        """With the claimed h, or else with the largest increasing step function below the drift."""
        self._require_potential()
        ordered = sorted(self.states, key=lambda each: middle(each.potential))
        if self.claim is None:
            self._require_progress()
            h = list(accumulate((each.drift for each in reversed(ordered)), _lesser))[::-1]
            gaps = (b.potential - a.potential for a, b in pairwise(ordered))
            pieces = [gap / least for gap, least in zip(gaps, h[1:], strict=True)]
            first, using = h[0], "the best increasing h"
        else:
            pieces = self._integrals(self.claim, ordered)
            first, using = ordered[0].claimed, f"h(s) = {self.claim.text}"
        bound = Formula(_concluded(VARIABLE), functions={"h": lambda s_min: first})
        areas = zip(ordered, accumulate(pieces, initial=ZERO), strict=True)
        return sum(
            (each.start * bound({"s_min": ordered[0].potential, "area": area}) for each, area in areas), arb(0)
        ), using

    def _integrals(self, h: Given, ordered: list[State]) -> list[Value]:
        if not self.holds:
            raise Unmet("The drift must be at least h(X), and that claim does not hold in every state.")
        _require_increasing([(each.potential, each.claimed) for each in ordered])
        return [_integral(h, a.potential, b.potential) for a, b in pairwise(ordered)]

    def fitness_levels(self) -> tuple[arb, str]:
        if not self.process.elitist:
            raise Unmet("The fitness must never fall, and here a step can lead to a worse level.")
        slowest: dict[int, Value] = {}
        for each in self.states:
            if not each.improving > 0:
                chance = "0" if each.improving == 0 else "too small to enclose"
                place = self.process.place(each.state)
                raise Unmet(f"Every state needs a chance to improve, and at {place} that is {chance}.")
            level = self.process.ranks[each.state]
            slowest[level] = _lesser(slowest.get(level, each.improving), each.improving)
        chances = list(map(arb, slowest.values()))
        bound = Formula(_concluded(LEVELS_UPPER), functions={"p": lambda level: chances[int(level)]})
        return arb(bound({"a": ZERO, "m": fmpq(len(chances))})), "the exact chance to leave each level"


def _require_increasing(values: Sequence[tuple[Value, Value]]) -> None:
    """`values` are pairs (s, h(s)) with ascending s."""
    for s, h in values:
        if not h > 0:
            raise Unmet(f"h must be positive, and h({show(s)}) = {show(h)}.")
    for (s, h), (later, lower) in pairwise(values):
        if lower < h:
            raise Unmet(f"h must be increasing, and h({show(s)}) = {show(h)} but h({show(later)}) = {show(lower)}.")


def _integral(h: Given, low: Value, high: Value) -> arb:
    """∫ 1/h between two neighbouring potentials, on a logarithmic scale.

    h is seen to increase at the nodes, and the weights are positive. So the result is at least (high - low)/h(high),
    which is all that the theorem's proof needs, whatever h does between the nodes.
    """
    from scipy.integrate import quad

    if not low < high:
        return arb(0)
    width, unit, seen = arb(high / low).log(), middle(high / h(high)), {0.0: (low, h(low)), 1.0: (high, h(high))}

    def integrand(t: float) -> float:
        s = low * (width * t).exp()
        seen[t] = s, h(s)
        return float(s / seen[t][1] / unit) if seen[t][1] > 0 else 0.0

    with warnings.catch_warnings(action="ignore"):  # a floor in h only costs digits
        area = quad(integrand, 0, 1, epsabs=0, epsrel=_QUADRATURE_ERROR)[0]
    _require_increasing([seen[t] for t in sorted(seen)])
    return area * width * unit
