"""What a claim states, evaluated on computed numbers and functions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from flint import fmpq

from theorycheck.budget import SECOND, Budget
from theorycheck.claims.quantities import DIGITS, enclosed
from theorycheck.claims.stated import Stated
from theorycheck.claims.values import Cases
from theorycheck.errors import InputError
from theorycheck.formulas.printing import to_text
from theorycheck.formulas.tree import Node
from theorycheck.numerics.values import Point, TooLong, Undefined, Unresolved, as_fraction, as_integer, show
from theorycheck.precision import ball_precision
from theorycheck.statements.unknowns.facts import Fact, facts_of, tests_in
from theorycheck.statements.unknowns.instances.instance import MAX_TERMS, Instance, Slot
from theorycheck.statements.unknowns.terms import shown, sorted_out
from theorycheck.verdicts import Result, Verdict

_WORK_PER_CASE = 60 * SECOND


@dataclass(frozen=True)
class OnCases:
    """Each case gives a value for every letter, and a Python function for every unknown function.

    A letter of a "for all" runs through its range of whole numbers, or through the values that the case lists for it.
    A case that fails the conditions is passed over, and some case must meet them.
    """

    stated: Stated
    cases: Cases

    def check(self) -> Result:
        stated, count, cases = self.stated, 0, 0
        if stated.has_limit or stated.statement.model or set(stated.conditions.sorts.values()) - {"function"}:
            raise InputError("`cases` cannot test a limit, a model or a random quantity. Give other checks for those.")

        def result(verdict: Verdict, evidence: str, **rest: Any) -> Result:
            return Result(verdict, evidence, stated.statement.text, where=stated.statement.where, **rest)

        for case in self.cases():
            before, numbers = count, {key: str(x) for key, x in case.items() if type(x) is int}
            try:
                with ball_precision(DIGITS):
                    for holds, test, point in self._outcomes(case):
                        if not holds:
                            numbers |= {letter: show(value) for letter, value in point.items()}
                            evidence = f"{to_text(shown(test))} fails{_at(numbers)}."
                            return result(Verdict.REFUTED, evidence, counterexample=numbers)
                        count += 1
            except (Undefined, Unresolved, TooLong) as problem:
                return result(Verdict.UNDECIDED, f"A formula {problem}{_at(numbers)}.")
            cases += count > before
        if not count:
            return result(Verdict.UNDECIDED, "No case meets the conditions and the range.")
        return result(Verdict.SUPPORTED, f"The statement itself holds at {count:,} places in {cases:,} cases.")

    def _outcomes(self, case: Mapping[str, Any]) -> Iterator[tuple[bool, Node, Point]]:
        stated, instance = self.stated, _instance(case)
        conditions = [sorted_out(test, stated.conditions.sorts) for test in tests_in(stated.conditions)]
        ranges = tuple(test for test in conditions if not test.names.isdisjoint(stated.fact.letters))
        needs = [Fact(test) for test in conditions if test not in ranges]
        needs += [fact for given in stated.hypotheses for fact in facts_of(given, stated.conditions)]
        if all(holds for need in needs for holds, *_ in _evaluated(need, instance, case)):
            for fact in facts_of(stated.fact, stated.conditions):
                yield from _evaluated(Fact(fact.claim, fact.letters, ranges + fact.guard), instance, case)


def _at(numbers: Mapping[str, str]) -> str:
    return " at " + ", ".join(f"{key} = {value}" for key, value in numbers.items()) if numbers else ""


def _instance(case: Mapping[str, Any]) -> Instance:
    def bound(slot: Slot) -> fmpq:
        if slot.label not in case or callable(case[slot.label]) != bool(slot.args):
            raise InputError(f"A case needs a {'Python function' if slot.args else 'number'} for {slot.label}.")
        args = [as_fraction(arg) if arg.q > 1 else int(arg.p) for arg in slot.args]
        return enclosed(case[slot.label](*args) if args else case[slot.label]).ball

    def too_long(*_: object) -> fmpq:
        raise TooLong(f"has an integral, or a sum of over {MAX_TERMS} terms")

    return Instance(Budget(_WORK_PER_CASE), bound, too_long, {}, {}, {}, {}, frozenset(), {})


def _evaluated(fact: Fact, instance: Instance, case: Mapping[str, Any]) -> Iterator[tuple[bool, Node, Point]]:
    """Whether the fact holds, at each point of its range."""

    def passes(test: Node, point: Point) -> bool:
        return instance.run(lambda: instance.passes(test, point))

    for values in product(*(_range(letter, fact, instance, case) for letter in fact.letters)):
        point = dict(zip(fact.letters, values, strict=True))
        if all(passes(test, point) for test in fact.guard):
            yield passes(fact.claim, point), fact.claim, point


def _range(letter: str, fact: Fact, instance: Instance, case: Mapping[str, Any]) -> Sequence[Any]:
    if letter in case:
        values = case[letter]
        return [enclosed(value).ball for value in (values if isinstance(values, Sequence) else [values])]
    if fact.is_finite(letter):
        low, high = (as_integer(instance.value(Node("floor", (fact.ends(letter, x)[0],)), {})) for x in (1, -1))
        if low is not None and high is not None and high - low <= MAX_TERMS:
            return [fmpq(value) for value in range(low, high + 1)]
    raise InputError(f"The range of {letter} is not a short one of whole numbers. List its values in each case.")
