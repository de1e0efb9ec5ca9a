"""The verdict on the demands made of one ratio: refuted by a limit, proved, or supported by its trend."""

from collections.abc import Sequence
from contextlib import suppress

import sympy
from flint import arb
from sympy import Expr, Symbol

from theorycheck.formulas.printing import to_text
from theorycheck.formulas.tree import BINDERS, Node
from theorycheck.numerics.evaluation import Formula, value_at
from theorycheck.numerics.values import Point, show
from theorycheck.statements.asymptotic.growth import Growth, Ratio, Trend, trends
from theorycheck.statements.asymptotic.paths import (
    PathLimit,
    is_positive_in_tail,
    path_limits,
    pretty,
    ratio_limit,
    satisfies,
    violates,
)
from theorycheck.statements.asymptotic.terms import Demand, Goal
from theorycheck.statements.cases import small_integer_cases
from theorycheck.statements.closed_sums import closed
from theorycheck.statements.domain import spell
from theorycheck.statements.proving.definedness import is_defined
from theorycheck.statements.proving.limits import OnlyBounded
from theorycheck.statements.proving.proofs import new_prover, region_of
from theorycheck.statements.proving.prover import OutOfSteps, Prover
from theorycheck.statements.proving.rational import canonical
from theorycheck.statements.proving.region import Constraint, Region
from theorycheck.statements.proving.terms import GiveUp, to_node, to_term
from theorycheck.verdicts import Result, Verdict

_LARGE = 10**6
_MAX_DOUBTS = 3


def tail_region(growth: Growth, values: dict[str, Node] | None = None) -> Region:
    """The domain, with n large in itself and next to every fixed variable."""
    families = range(min(len(growth.families), 12))
    samples = [p for family in families for p in growth.points(family, 40)[:: 3 if growth.varying else 9][:24]]
    domain, size = growth.domain.substitute(values or {}), Symbol(growth.variable)
    chosen = {key: node.value for key, node in (values or {}).items() if node.op == "number"}
    samples = [p for p in samples if all(str(p[key]) == str(value) for key, value in chosen.items())]
    region = region_of(domain, samples[:: len(samples) // 24 + 1])
    fixed = [Symbol(key) for key in growth.fixed if key in domain.integers]
    return region.given(Constraint(size - _LARGE), *(Constraint(size - 1000 * symbol) for symbol in fixed))


class RatioCheck:
    """All the goals share one excess and one size."""

    def __init__(self, growth: Growth, goals: Sequence[Goal], label: str) -> None:
        self.growth, self.goals, self.label = growth, goals, label
        self.excess, self.size = goals[0].excess, goals[0].size
        parts = self.excess, self.size
        if any(part.has(*BINDERS) for part in parts):
            points = [point for rung in (3, 5) for point in growth.points(0, rung)[:4]] or growth.points(0, 11)
            parts = closed(self.excess, tail_region(growth), points), closed(self.size, tail_region(growth), points)
        self.ratio = Ratio(*parts)

    def verdict(self) -> Result:
        """A trend that looks wrong needs an exact limit to refute the statement, or to show that it is only slow."""
        found = list(trends(self.growth, self.ratio))
        doubtful = [(goal, trend) for trend in found for goal in self.goals if not trend.meets(goal.way, goal.demand)]
        unexplained: list[tuple[Goal, Trend]] = []
        noisy: list[tuple[Goal, Trend]] = []
        for goal, trend in doubtful:
            limits = list(path_limits(self.growth, goal, self.ratio, trend))
            if (refutation := self._refutation(goal, limits)) is not None:
                return refutation
            if not any(limit.is_confirmed and limit.is_worst for limit in limits):
                *earlier, last = trend.peaks(goal.way)
                is_noise = goal.demand is Demand.FINITE and last < 1.5 * max(abs(peak) for peak in earlier)
                (noisy if is_noise else unexplained).append((goal, trend))
            if len(unexplained) + len(noisy) > _MAX_DOUBTS:
                break
        if not unexplained and len(noisy) <= _MAX_DOUBTS and (method := self._proof(found)):
            return Result(Verdict.PROVED, f"{method}{self._scope()}. Values up to {_top(found)} agree.")
        for trend in found[:2] + found[2:][-2:]:
            for goal in self.goals if self.growth.varying else self.goals[:1]:
                limits = list(path_limits(self.growth, goal, self.ratio, trend))
                for other in self.goals:
                    if (refutation := self._refutation(other, limits)) is not None:
                        return refutation
        for goal, trend in unexplained + noisy:
            values = ", ".join(show(goal.way * peak, 4) for peak in trend.peaks(goal.way))
            sizes = ", ".join(f"2^{rung}" for rung in trend.ladder)
            fixed = spell(self._fixed(trend.family))
            return Result(
                Verdict.UNDECIDED,
                f"{self.label} is {values} at n near {sizes}{f' with {fixed}' * bool(fixed)}, which does not support "
                "the statement, but no exact argument refutes it.",
            )
        parts = (*self.excess.walk(), *self.size.walk())
        if any(node.op in ("sin", "cos", "tan") and self.growth.variable in node.names for node in parts):
            return Result(Verdict.UNDECIDED, f"{self.label} may oscillate, so its trend settles nothing.")
        choices = f", for {len(found)} choices of the fixed variables" * (len(found) > 1)
        evidence = f"{self.label} behaves as stated up to {_top(found)}{choices}{self._scope()}. No proof was found."
        return Result(Verdict.SUPPORTED, evidence)

    def _fixed(self, family: Point) -> dict[str, str]:
        known = {key: node for key, node in self.growth.domain.originals.items() if node.names <= family.keys()}
        return {
            key.replace("#", ""): show(x)
            for key, node in known.items()
            if (x := value_at(Formula(node), family)) is not None
        }

    def _scope(self) -> str:
        used, fixed = self.excess.names | self.size.names, set(self.growth.fixed)
        originals = {key: node for key, node in self.growth.domain.originals.items() if node.names & used}
        varying = [key for key, node in originals.items() if key != "n" and node.names & set(self.growth.varying)]
        still = [key for key, node in originals.items() if node.names and node.names <= fixed and "#" not in key]
        text = f", uniformly in {', '.join(varying)}" if varying else ""
        return text + (f", for each fixed {', '.join(still)}" if still else "")

    def _refutation(self, goal: Goal, limits: list[PathLimit]) -> Result | None:
        for found in sorted(limits, key=lambda found: not found.is_confirmed):
            if violates(goal.way * found.limit, goal.demand):
                described = self._describe(found)
                others = spell({key: text for key, text in described.items() if key != "n"})
                evidence = f"As n → ∞{f' with {others}' * bool(others)}, {self.label} tends to {pretty(found.limit)}"
                if not found.is_confirmed:
                    return Result(Verdict.UNDECIDED, f"{evidence} by its expansion, but its values do not show it.")
                return Result(Verdict.REFUTED, f"{evidence} (an exact limit).", counterexample=described)
        return None

    def _describe(self, found: PathLimit) -> dict[str, str]:
        """The path in the user's variables, with n in place of the variable that grows."""
        variable, originals = Symbol(self.growth.variable), self.growth.domain.originals
        terms = {key: to_term(node.substitute(found.path)) for key, node in originals.items() if key != "n"}
        size = to_term(originals["n"].substitute(found.path))
        back = {variable: (Symbol("n") - size.subs(variable, 0)) / size.diff(variable)}
        described = {"n": "infinity"}
        for key, term in terms.items():
            with suppress(GiveUp):
                described[key.replace("#", "")] = _plain(canonical(term.xreplace(back)))
        return described

    def _proof(self, found: list[Trend]) -> str | None:
        cases = [case for case in small_integer_cases(self.growth.sampler) if set(case) <= set(self.growth.fixed)]
        methods = []
        for values in cases or [{}]:
            method = None
            with suppress(GiveUp, OutOfSteps):
                method = self._prove_case(new_prover(500), values, found)
            if method is None:
                return None
            methods.append(method)
        return methods[0] if len(set(methods)) == 1 else f"{self.label} has a suitable limit or bound in every case"

    def _prove_case(self, prover: Prover, values: dict[str, Node], found: list[Trend]) -> str | None:
        tail, variable = tail_region(self.growth, values), Symbol(self.growth.variable)
        nodes = [node.substitute(values) for node in (self.excess, self.size)]
        if any(node.has("infinity") or not is_defined(prover, node, tail) for node in nodes):
            return None
        excess, size = map(to_term, nodes)
        if not (excess.free_symbols | size.free_symbols) & set(map(Symbol, self.growth.varying)):
            for other in self.growth.varying:
                tail = tail.without(Symbol(other))
            with suppress(GiveUp):
                if is_positive_in_tail(prover, size, variable, tail):
                    return self._by_limit(prover, excess / size, variable, tail)
        if prover.aside(size, tail, False, 2) and all(
            self._by_bound(prover, g, excess, size, tail, found) for g in self.goals
        ):
            return f"{self.label} obeys an explicit bound for large n"
        return None

    def _by_limit(self, prover: Prover, ratio: Expr, variable: Symbol, tail: Region) -> str:
        try:
            limit = ratio_limit(prover, ratio, variable, tail)
        except OnlyBounded:
            if all(goal.demand is Demand.FINITE for goal in self.goals):
                return f"{self.label} stays bounded, by its expansion"
            raise
        if not all(satisfies(prover, goal.way * limit, goal.demand, tail.without(variable)) for goal in self.goals):
            raise GiveUp
        return f"{self.label} tends to {'a suitable limit' if limit.free_symbols else pretty(limit)}, by its expansion"

    def _by_bound(self, prover: Prover, goal: Goal, excess: Expr, size: Expr, tail: Region, found: list[Trend]) -> bool:
        """Guess a bound from the values seen, and prove it as an inequality."""
        n, peak = Symbol(self.growth.variable), max(trend.peaks(goal.way)[-1] for trend in found)
        if not abs(peak) < 1e12:
            return False
        scale = sympy.Integer(2) ** int(float((abs(peak) + arb(2) ** -40).log() / arb(2).log()))
        bounds = {
            Demand.FINITE: [64 * max(scale, 1)],
            Demand.AT_MOST_ZERO: [0, 1000 / n, 1000 / sympy.sqrt(n), 1000 / sympy.log(n)],
            Demand.NEGATIVE: [-scale / 64],
            Demand.MINUS_INFINITY: [-n / 1000, -sympy.sqrt(n) / 1000, -sympy.log(n) / 1000],
        }
        slacks = [bound * size - goal.way * excess for bound in bounds[goal.demand]]
        return any(prover.holds(slack, tail, False, depth) for depth in range(3) for slack in slacks)


def _plain(expr: Expr) -> str:
    text = str(expr).replace("**", "^").replace("log(", "ln(").replace("Floor(", "floor(")
    return text if "Larger" not in text else to_text(to_node(expr))


def _top(found: list[Trend]) -> str:
    return f"n = 2^{min(trend.ladder[-1] for trend in found)}"
