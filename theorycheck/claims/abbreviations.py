"""A name for a formula. It assumes nothing, provided that the formula has a value and the name is new."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from theorycheck.claims.claims import AnyClaim, Claim
from theorycheck.claims.graph import with_foundations
from theorycheck.claims.joining import Join
from theorycheck.claims.stated import Stated
from theorycheck.errors import InputError
from theorycheck.formulas.tree import Node, Relation, name
from theorycheck.statements.reading.assumptions import assuming


@dataclass(frozen=True)
class Abbreviation(Claim):
    """It `states` an equation such as `S(j) = ... for all j with ...`. To claims that do not use it, S is unknown."""

    def joins(self) -> list[Join]:
        """All that there is to prove is that each formula has a value, which is that it equals itself."""
        found = []
        for join in super().joins():
            formula = _equation(join.own).right
            exists = replace(join.own.fact, claim=assuming(Relation(formula, "=", formula)))
            own = Stated(self.id, replace(join.own.statement, text=str(exists)))
            found.append(replace(join, own=own, are_tested=self.rests_on_cases))
        return found


def _equation(stated: Stated) -> Relation:
    fact = stated.fact
    if fact.claim.count == len(fact.claim.relations) == 1 and not stated.has_limit and not stated.hypotheses:
        [equation] = fact.claim.relations
        head, sort = equation.left, stated.conditions.sorts.get(equation.left.text)
        is_head = head.op == "name" and sort is None or head.op == "call" and sort == "function"
        has_letters = sorted(head.args, key=str) == sorted(map(name, fact.letters), key=str)
        others = [equation.right, *fact.scope.formulas(), *stated.conditions.formulas()]
        is_certain = set(stated.conditions.sorts.values()) <= {"function"}
        if equation.sign == "=" and is_head and has_letters and is_certain and head.text not in _labels(others):
            return equation
    raise InputError(
        f"The abbreviation {stated.by!r} must be like 'S(j) = ... for all j with ...', with S nowhere else in it and "
        "nothing random. Make anything else a Claim or a Premise."
    )


def _labels(formulas: Sequence[Node]) -> set[str]:
    calls = {part.text for formula in formulas for part in formula.walk() if part.op == "call"}
    return calls.union(*(formula.names for formula in formulas))


def _spoken_of(stated: Stated) -> set[str]:
    facts = (stated.fact, *stated.hypotheses)
    formulas = [*stated.conditions.formulas(), *(formula for fact in facts for formula in fact.formulas())]
    return _labels(formulas) & stated.names


def refuse_old_names(claim: AnyClaim) -> None:
    """Under a claim, each name is abbreviated once and not in a circle, and no premise speaks of it."""
    below = with_foundations([claim])
    taken = {
        x: other.id for other in below if not isinstance(other, Claim) for y in other.stated for x in _spoken_of(y)
    }
    needs = {}
    for stated in (stated for other in below if isinstance(other, Abbreviation) for stated in other.stated):
        label = _equation(stated).left.text
        if label in taken:
            raise InputError(f"{stated.by!r} abbreviates {label}, which {taken[label]!r} has too. Choose a new name.")
        taken[label], needs[label] = stated.by, _spoken_of(stated) - {label}
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        raise InputError(
            f"The abbreviations form a circle: {', '.join(error.args[1])}. Write one of them out."
        ) from None
