"""Proving a link about runtimes for all n. Exact values at small n can veto each bound that a proof uses."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from flint import fmpq

from theorycheck.budget import Budget
from theorycheck.errors import InputError
from theorycheck.formulas.printing import chain_text
from theorycheck.formulas.tree import Node, Relation, name, number
from theorycheck.model.algorithms.program import Program
from theorycheck.numerics.values import Point
from theorycheck.statements.algebra.record import listed
from theorycheck.statements.reading.assumptions import Conditions
from theorycheck.statements.search.comparison import Comparison, Status
from theorycheck.theorems.models import pointwise
from theorycheck.theorems.models.models import Model
from theorycheck.theorems.models.points import Grid
from theorycheck.theorems.models.quantities import Moment, NotModelled, Quantity, Tail
from theorycheck.theorems.models.survey import Survey
from theorycheck.theorems.runtimes import closing, from_lemmas, lower, upper
from theorycheck.theorems.runtimes.argument import (
    Argument,
    GivenUp,
    Step,
    Unproved,
    claim,
    in_order,
    is_whole,
    written_out,
)
from theorycheck.theorems.runtimes.bounds import Application, Bound
from theorycheck.theorems.runtimes.givens import Givens
from theorycheck.theorems.runtimes.heuristic import OnLeadingOnes, read_heuristic
from theorycheck.verdicts import Result, Verdict

Route = Callable[[], Bound | Application]

_VETO_SHARE = 0.02
"""Of the work for a link. It covers some dozens of sizes."""


def _derived(argument: Argument, model: Model, sign: str, potential: Node | None) -> Iterator[Route]:
    """The ways to bound a built-in policy's runtime on one side."""
    heuristic = read_heuristic(model, argument)
    if isinstance(heuristic, OnLeadingOnes):
        yield partial(upper.by_the_waits, argument, heuristic)
    elif sign == "<=":
        for estimate in upper.estimates(argument, heuristic):
            yield partial(upper.by_levels, argument, heuristic, estimate)
            yield partial(upper.by_multiplicative_drift, argument, heuristic, estimate)
    else:
        if potential is not None:
            yield partial(lower.by_negative_drift, argument, heuristic, potential)
        yield partial(lower.by_additive_drift, argument, heuristic)
        yield from (partial(lower.by_a_gap, argument, heuristic, edge) for edge in heuristic.edges)
        yield from (partial(lower.by_levels, argument, heuristic, x) for x in upper.estimates(argument, heuristic))


def _is_ruled_out(conditions: Conditions, point: Point) -> bool:
    """Whether a point certainly fails the conditions."""
    branches = ([*each.relations, *map(is_whole, each.integer_terms)] for each in conditions.branches())
    return all(any(Comparison(relation)(point).status is Status.FAILS for relation in each) for each in branches)


def _summary(used: Sequence[tuple[str, Bound]]) -> str:
    return f"By {listed(dict.fromkeys(bound.method for _, bound in used))}, {closing.spelt_out(used)}"


class RuntimeProof:
    """`quantities` are those of the link, by their names in it. `lead` is the variable that sets the size."""

    def __init__(
        self,
        link: Relation,
        quantities: Mapping[str, Quantity],
        argument: Argument,
        givens: Givens | None,
        potential: Node | None,
        lead: str | None,
        timeout: float,
    ) -> None:
        self._link, self._quantities, self._labels = link, quantities, list(quantities)
        self._argument, self._givens, self._potential = argument, givens, potential
        self._lead, self._timeout = lead, timeout
        self._obstacles: list[str] = []
        """Why ways to a proof were closed."""

    def _found(self, model: Model, sign: str) -> Iterator[Bound | Application]:
        """What each route gives whose conditions are met."""
        sources: list[Iterator[Route]] = []
        if self._givens is not None:
            sources.append(from_lemmas.routes(self._argument, self._givens, model, sign))
        if not isinstance(model.policy, Program):
            sources.append(_derived(self._argument, model, sign, self._potential))
        for source in sources:
            try:
                for route in source:
                    try:
                        yield route()
                    except Unproved as obstacle:
                        self._obstacles.append(str(obstacle))
            except Unproved as obstacle:
                self._obstacles.append(str(obstacle))

    def _means(self, model: Model, sign: str) -> Iterator[Bound]:
        return (each if isinstance(each, Bound) else each.mean() for each in self._found(model, sign))

    def _tails(self, model: Model, event: Relation) -> Iterator[Bound]:
        """Upper bounds on the chance of an event: by a theorem's own tail bound, and then by Markov's inequality."""
        is_late = ">" in event.sign
        self._argument.require(Relation(event.right, "=", event.right), "A time with a value")
        for found in self._found(model, "<=" if is_late else ">="):
            if isinstance(found, Application) and (bound := found.tail(event)):
                yield bound
        if is_late and self._argument.holds_in_the_end(claim("t > 0", t=event.right)):
            for mean in self._means(model, "<="):
                value = self._argument.tidy(mean.value / event.right)
                sentence = "By Markov's inequality, the chance that {} is at most {}."
                yield Bound("<=", value, Step(sentence, (event, value), [mean.step]), mean.method)

    def _bounds(self, label: str, sign: str) -> Iterator[Bound]:
        quantity = self._quantities[label]
        if isinstance(quantity, Moment):
            yield from () if quantity.is_variance else self._means(quantity.model, sign)
        elif sign == "<=":
            yield from self._tails(quantity.model, quantity.event)
        else:
            for bound in self._tails(quantity.model, quantity.event.negated()):
                value = self._argument.tidy(1 - bound.value)
                step = Step("So the chance that {} is at least {}.", (quantity.event, value), [bound.step])
                yield Bound(">=", value, step, bound.method)

    def _steps(self) -> tuple[Step, list[tuple[str, Bound]]]:
        """The last step, and the bounds that were used."""
        argument, link = self._argument, self._link
        if exact := self._exact_values():
            if step := closing.compared(argument, link, exact):
                return step, list(exact.items())
            raise closing.too_weak(exact)
        inequalities = closing.inequalities(argument, link)
        parts = [closing.proved(argument, each, self._labels, self._bounds) for each in inequalities]
        used = [pair for _, chosen in parts for pair in chosen.items()]
        if not used:
            raise Unproved
        if len(parts) == 1:
            return parts[0][0], used
        return Step("Together, {}.", (link,), [step for step, _ in parts]), used

    def _exact_values(self) -> dict[str, Bound]:
        """The means themselves, if all the quantities are means on LeadingOnes. Then the link may have any form."""
        if not all(isinstance(each, Moment) and each.model.is_on_leading_ones for each in self._quantities.values()):
            return {}
        found = {x: next((each for each in self._bounds(x, "<=") if each.sign == "="), None) for x in self._labels}
        return {label: bound for label, bound in found.items() if bound} if all(found.values()) else {}

    def _survey(self, link: Relation, budget: Budget) -> Survey:
        quantities = {label: each for label, each in self._quantities.items() if label in link.names}
        variables = link.names.union(*(each.variables for each in quantities.values())) - set(quantities)
        return Survey(Grid(self._argument.known, variables, self._lead), quantities, budget)

    def _cross_check(self, used: Sequence[tuple[str, Bound]]) -> str:
        """What exact values say of the bounds. It raises Unproved unless they agree."""
        covered = ""
        for label, bound in used:
            link = Relation(name(label), bound.sign, bound.value)
            survey = self._survey(link, Budget.for_timeout(_VETO_SHARE * self._timeout))
            result = pointwise.verdict(link, survey, seed=0)
            if result is not None and not result.verdict.holds:
                raise Unproved(f"Exact values do not bear out the bound {chain_text([link])}. {result.evidence}")
            covered = covered or (survey.coverage() if result is not None else "")
        return f"Exact values agree at {covered}." if covered else "No exact value was in reach for a cross-check."

    def _with_small_sizes(self, last: Step) -> Step:
        """The argument may have begun above the claim's least size."""
        argument, budget, lead = self._argument, Budget.for_timeout(self._timeout), self._lead or ""
        sizes = [x for x in range(1, argument.least_size) if not _is_ruled_out(argument.stated, {lead: fmpq(x)})]
        for size in sizes:
            if not pointwise.is_certain(self._link, {lead: fmpq(size)}, self._quantities, budget):
                raise Unproved(f"The argument begins at {lead} = {argument.least_size}, and {size} is left open.")
        if not sizes:
            return last
        later = Relation(name(lead), ">=", number(argument.least_size))
        span = f"size {sizes[0]}" if len(sizes) == 1 else f"sizes from {sizes[0]} to {sizes[-1]}"
        return Step(f"That argument is for {{}}. At the {span}, the exact values meet the claim.", (later,), [last])

    def _proof(self) -> Result | None:
        """None if there is none, and the obstacles then say why."""
        try:
            last, used = self._steps()
            agreement = self._cross_check(used)
            last = self._with_small_sizes(last)
        except (Unproved, GivenUp, InputError) as obstacle:
            self._obstacles.insert(0, str(obstacle))
            return None
        given = tuple(dict.fromkeys(step.given for step in in_order(last) if step.given))
        begins = f" for {self._lead} >= {self._argument.least_size}" if self._argument.least_size > 1 else ""
        assumed = f" That is given {len(given)} facts, which were tested and not proved." if given else ""
        evidence = f"{_summary(used)}{begins}.{assumed} {agreement}"
        chances = {label: each.written for label, each in self._quantities.items() if isinstance(each, Tail)}
        return Result(Verdict.PROVED, evidence, steps=written_out(last, chances), given=given)

    def _refutation(self) -> Result | None:
        """Of a link that fails only where no exact value is in reach."""
        if any(len(each.model.size.names) > 1 for each in self._quantities.values()):
            return None  # a size such as k n would make a fixed k vary
        self._givens = None  # they are not certain, and refute nothing
        with suppress(Unproved, GivenUp, InputError):
            for inequality in closing.inequalities(self._argument, self._link):
                if found := closing.contradicted(self._argument, inequality, self._labels, self._bounds):
                    result, used = found[0], list(found[1].items())
                    self._cross_check(used)
                    evidence = f"{_summary(used)}. With that put in, the claim fails. {result.evidence}"
                    return Result(Verdict.REFUTED, evidence, counterexample=result.counterexample)
        return None

    def verdict(self, surveyed: Callable[[], Result]) -> Result:
        """A proof if there is one, and else what exact values say."""
        if (proof := self._proof()) is not None:
            return proof
        obstacle = next(filter(None, self._obstacles), "")
        try:
            result = surveyed()
        except NotModelled as reason:
            result = Result(Verdict.UNDECIDED, str(reason))
        if result.verdict is Verdict.REFUTED:
            return result
        if (refutation := self._refutation()) is not None:
            return refutation
        result = replace(result, stopped_early=result.stopped_early or self._argument.stopped_early)
        return result.advising(f"No proof was found. {obstacle}") if obstacle else result
