"""The verdict on one equation or inequality: search for a counterexample, then try to prove it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from random import Random

from flint import arb, ctx, fmpq
from sympy import Symbol

from theorycheck.formulas.printing import to_text
from theorycheck.formulas.tree import BINDERS, Node, Relation, number
from theorycheck.numerics.evaluation import Formula, Meter, bits, value_at
from theorycheck.numerics.values import Point, as_fraction, show, sign
from theorycheck.statements.asymptotic.paths import pretty
from theorycheck.statements.cases import parity_cases, small_integer_cases
from theorycheck.statements.closed_sums import closed
from theorycheck.statements.domain import Domain, spell
from theorycheck.statements.proving.limits import far_places, limit_at_infinity
from theorycheck.statements.proving.proofs import goals, new_prover, prove, region_of
from theorycheck.statements.proving.prover import OutOfSteps
from theorycheck.statements.proving.region import Region
from theorycheck.statements.proving.terms import GiveUp, to_term
from theorycheck.statements.roots import places_around, real_roots
from theorycheck.statements.search.comparison import Comparison, Outcome, Status
from theorycheck.statements.search.sampling import Sampler
from theorycheck.statements.search.search import Findings, Search
from theorycheck.verdicts import Result, Verdict

MAX_ENUMERATED = 5_000
CONSTANT_WORK = 3_000_000

_NEGATION = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def guide_points(sampler: Sampler) -> list[Point]:
    """Points that steer the prover. They ignore the seed, so that a proof does not depend on it."""
    random, small = Random(0), sampler.small_cases(40)
    drawn = (sampler.draw(random, reach) for reach in (3, 5, 8, 12, 20, 6) * 3)
    return [*small[:4], *small[4 :: max(1, len(small) // 5)][:6], *filter(None, drawn)]


def prove_at(link: Relation, point: Point) -> str | None:
    values = {key: number(as_fraction(x)) for key, x in point.items() if isinstance(x, fmpq)}
    return prove(link.substitute(values), Region(samples=({},)), 60) if len(values) == len(point) else None


class Pointwise:
    def __init__(self, link: Relation, domain: Domain, seed: int) -> None:
        self.written, self.link = link, link.substitute(domain.originals)
        self.domain, self.seed = domain, seed
        self.sampler = Sampler(domain, (self.link.left, self.link.right))

    def verdicts(self) -> Iterator[Result]:
        """Verdicts that improve as the work goes on. The last one stands."""
        if self.link.has("infinity"):
            self.link = self._closed()
            if self.link.has("infinity"):
                yield Result(Verdict.UNDECIDED, "No closed form shows that the infinite sum or integral converges.")
                return
        yield from self._on_domain() if self.domain.variables else [self._at_one_point()]

    def _closed(self) -> Relation:
        points = guide_points(self.sampler)
        region = region_of(self.domain, points)
        return Relation(closed(self.link.left, region, points), self.link.sign, closed(self.link.right, region, points))

    def _at_one_point(self) -> Result:
        has_sums = self.link.has(*BINDERS)
        for meter, rounds in ((Meter(CONSTANT_WORK, 56), 2), (Meter(CONSTANT_WORK // 6, 200), 2 if has_sums else 5)):
            outcome = Comparison(self.link, meter, rounds=rounds)({})
            if outcome.status is not Status.TIE or meter.used > CONSTANT_WORK // 20:
                break
        if outcome.status is Status.FAILS:
            return self._refuted(outcome)
        if outcome.status is Status.HOLDS:
            how = "Exact arithmetic" if isinstance(outcome.gap, fmpq) else "Ball arithmetic"
            return Result(Verdict.PROVED, f"{how}: {_sides(outcome)}.")
        if outcome.status is not Status.TIE:
            return self._no_value(outcome)
        if method := prove_at(self.link, {}):
            return Result(Verdict.PROVED, f"By {method}. Both sides evaluate to {show(outcome.left)}.")
        if (refutation := self._refuted_exactly(outcome)) is not None:
            return refutation
        digits = int(float((arb(outcome.scale).max(arb(2) ** -64) / arb(outcome.gap).rad()).log()) / 2.3026)
        verdict = Verdict.SUPPORTED if self.link.sign == "=" else Verdict.UNDECIDED
        return Result(verdict, f"The sides agree to {digits:,} digits ({show(outcome.left)}). No proof was found.")

    def _on_domain(self) -> Iterator[Result]:
        variables = self.domain.variables
        roots = real_roots(self.link.left - self.link.right, variables[0]) if len(variables) == 1 else []
        hints = [{variables[0]: place} for place in places_around(roots)]
        form = self._closed() if self.link.has(*BINDERS) else self.link
        search = Search(self.link, self.sampler, self.seed)
        findings = search.run(hints, briefly=form != self.link and not form.has(*BINDERS))
        if findings.counterexample is None and form != self.link:
            further = Search(form, self.sampler, self.seed).run(hints)
            if further.counterexample is not None:
                yield self._refuted(further.counterexample, " The sum or integral was evaluated by its closed form.")
                return
            findings.outcomes = findings.having(Status.HOLDS, Status.TIE, Status.UNDEFINED) + further.outcomes
        if (obstacle := self._obstacle(findings, roots)) is not None:
            yield obstacle
            return
        coverage = findings.coverage(self.sampler)
        doubt = self._doubt(findings)
        yield (
            Result(Verdict.SUPPORTED, f"No counterexample at {coverage}. No proof was found.")
            if doubt is None
            else doubt
        )
        if (result := self._enumerate()) is not None:
            yield result
        elif method := self._prove():
            yield Result(Verdict.PROVED, f"By {method}. The search agrees at {coverage}.")
        elif (doubt := self._fails_in_the_limit(form)) is not None:
            yield doubt

    def _fails_in_the_limit(self, form: Relation) -> Result | None:
        """The search has a largest size. If the limit is on the wrong side, the statement may fail beyond it."""
        variable, *others = self.domain.variables
        if others or form.sign == "!=" or not self.sampler.contains({variable: far_places()[-1]}):
            return None
        with suppress(GiveUp, OutOfSteps):
            region = region_of(self.domain, guide_points(self.sampler))
            gap = to_term(form.left) - to_term(form.right)
            limit = limit_at_infinity(new_prover(100), gap, Symbol(variable), region)
            if any((way * limit).is_extended_negative for way, _ in goals(form.sign)):
                evidence = f"No counterexample was found, but left - right tends to {pretty(limit)} far out."
                return Result(Verdict.UNDECIDED, evidence)
        return None

    def _obstacle(self, findings: Findings, roots: list[arb]) -> Result | None:
        """A reason not to look for a proof."""
        if findings.counterexample is not None:
            return self._refuted(findings.counterexample)
        if self.link.sign in ("<", ">", "!="):
            for outcome in findings.having(Status.TIE)[:4]:
                if bits(outcome.point) <= 24 and (refutation := self._refuted_exactly(outcome)) is not None:
                    return refutation
            for point in ({self.domain.variables[0]: root} for root in roots):
                if self.sampler.contains(point) and Comparison(self.link)(point).status is Status.TIE:
                    described = self.domain.describe(point)
                    evidence = f"The sides are equal at {spell(described)}, a root of their difference."
                    return Result(Verdict.REFUTED, evidence, counterexample=described)
        if undefined := findings.having(Status.UNDEFINED):
            return self._no_value(undefined[0])
        if not any(outcome.status in (Status.HOLDS, Status.TIE) for outcome in findings.outcomes):
            unknown = findings.having(Status.UNKNOWN)
            return self._no_value(unknown[0]) if unknown else Result(Verdict.UNDECIDED, "No case could be examined.")
        return None

    def _doubt(self, findings: Findings) -> Result | None:
        """A reason why a search with no counterexample is not enough for `supported`."""
        plainest = findings.having(*Status)[:12]
        for outcome in plainest:
            if outcome.status is Status.TIE and self.link.sign in ("<", ">", "!="):
                place = spell(self.domain.describe(outcome.point))
                return Result(Verdict.UNDECIDED, f"The sides agree to every digit computed at {place}.")
            if outcome.status is Status.UNKNOWN and "where it is undefined" in outcome.problem:
                return self._no_value(outcome)
        if 2 * sum(outcome.status is Status.UNKNOWN for outcome in plainest) >= len(plainest):
            return self._no_value(findings.having(Status.UNKNOWN)[0])
        if (divisor := self._divisor_that_changes_sign(findings)) is not None:
            return Result(
                Verdict.UNDECIDED, f"The divisor {to_text(divisor)} changes sign, so it may be zero somewhere."
            )
        signs = {sign(outcome.gap) for outcome in findings.outcomes if outcome.status is Status.HOLDS}
        if signs >= {1, -1} and set(self.domain.variables) - self.domain.integers:
            return Result(Verdict.UNDECIDED, "Each side is the larger somewhere, so they may be equal in between.")
        return None

    def _divisor_that_changes_sign(self, findings: Findings) -> Node | None:
        """A pole at an irrational place lies between the points that were tried."""
        excluded = frozenset().union(*(link.names for link in self.domain.relations if link.sign == "!="))
        points = [outcome.point for outcome in findings.outcomes[:: len(findings.outcomes) // 100 + 1]]
        for divisor in dict.fromkeys(n.args[1] for n in (self.link.left - self.link.right).walk() if n.op == "div"):
            is_continuous = divisor.names - self.domain.integers - excluded and not divisor.has(
                *BINDERS, "floor", "ceil"
            )
            if is_continuous and divisor.names <= set(self.domain.variables):
                values = map(partial(value_at, Formula(divisor)), points)
                if {sign(value) for value in values if value is not None} >= {1, -1}:
                    return divisor
        return None

    def _enumerate(self) -> Result | None:
        points = self.sampler.every_point(MAX_ENUMERATED)
        compare, ties = Comparison(self.link, Meter(per_point=200_000)), 0
        for point in points or ():
            outcome = compare(point)
            if outcome.status in (Status.FAILS, Status.UNDEFINED) and self.sampler.contains(point):
                return self._refuted(outcome) if outcome.status is Status.FAILS else self._no_value(outcome)
            ties += outcome.status is Status.TIE
            is_settled = outcome.status is Status.TIE and ties <= 8 and prove_at(self.link, point)
            if outcome.status is not Status.HOLDS and not is_settled or compare.meter.used > CONSTANT_WORK // 2:
                return None
        if not points:
            return None
        return Result(Verdict.PROVED, f"It holds in each of the {len(points):,} cases, in exact or ball arithmetic.")

    def _prove(self) -> str | None:
        cases = small_integer_cases(self.sampler) or parity_cases(self.link, self.domain)
        if method := prove(self.link, region_of(self.domain, guide_points(self.sampler)), 300 if cases else 900):
            return method
        found = []
        for values in cases:
            domain = self.domain.substitute(values)
            domain = replace(domain, integers=domain.integers | (set(domain.variables) - set(self.domain.variables)))
            method = prove(self.link.substitute(values), region_of(domain, guide_points(Sampler(domain))), 300)
            if method is None:
                return None
            found.append(method)
        return f"{max(found, key=len)}, in each of {len(found)} cases" if found else None

    def _refuted(self, outcome: Outcome, note: str = "") -> Result:
        described = self.domain.describe(outcome.point)
        how = "exact" if isinstance(outcome.gap, fmpq) else "certified in ball arithmetic"
        sides = _sides(outcome)
        start = f"At {spell(described)}, {sides}" if described else sides[0].upper() + sides[1:]
        if self.link.sign == "=" and self.link.right.op == "number" and "." in self.link.right.text:
            note += " To compare with printed digits, write ~=."
        return Result(Verdict.REFUTED, f"{start} ({how}).{note}", counterexample=described)

    def _refuted_exactly(self, outcome: Outcome) -> Result | None:
        method = prove_at(replace(self.link, sign=_NEGATION[self.link.sign]), outcome.point)
        if method is None:
            return None
        described = self.domain.describe(outcome.point)
        place = f" at {spell(described)}" if described else ""
        found = "The sides are equal" if self.link.sign in ("<", ">", "!=") else "The opposite holds"
        if found != "The opposite holds" and not prove_at(replace(self.link, sign="="), outcome.point):
            found = "The opposite holds"
        return Result(Verdict.REFUTED, f"{found}{place}, by {method}.", counterexample=described)

    def _no_value(self, outcome: Outcome) -> Result:
        """Name the place in the user's own variables."""
        values = {
            key: x for key in self.domain.originals if (x := self.domain.value_of(key, outcome.point)) is not None
        }
        problem = outcome.problem
        if "#" in problem and self.written.names <= values.keys():
            problem = Comparison(self.written)(values).problem or problem
        place = f" at {spell(self.domain.describe(outcome.point))}" if values else ""
        if outcome.status is Status.UNDEFINED:
            remedy = " Add a condition that excludes this." if values else ""
            return Result(Verdict.UNDECIDED, f"Undefined{place}: {problem}.{remedy}")
        return Result(Verdict.UNDECIDED, f"Cannot be evaluated{place}: {problem}.")


def _sides(outcome: Outcome) -> str:
    text = f"the left side is {show(outcome.left)} and the right side is {show(outcome.right)}"
    with ctx.workprec(64):
        is_close = outcome.gap != 0 and abs(arb(outcome.gap)) * 10**5 < abs(arb(outcome.left))
    return f"{text}, with left - right = {show(outcome.gap, 3)}" if is_close else text
