"""Of the facts that reach a step, picks the few that go to `check` with it."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from theorycheck.documents.context.facts import Fact, Kind, claims_of
from theorycheck.documents.notation.opaque import (
    OPAQUE,
    bound_by,
    indices_of_sums,
    is_object,
    is_statistic,
    marks,
)
from theorycheck.documents.steps.definitions import is_written_out
from theorycheck.formulas.polynomials import constant
from theorycheck.formulas.reading.binders import free_names
from theorycheck.formulas.tree import ORDERS, SLOT, Node, Relation

MAX_FACTS = 5
"""The most facts that go with one statement, beside the ranges of its letters."""
_MEMBER = f"{SLOT} in {SLOT}"

WriteOut = Callable[[Node, frozenset[str]], Node]
"""Puts definitions into a formula, apart from those of the given letters."""


def chosen_for(relation: Relation, facts: Sequence[Fact], written_out: WriteOut, stated: Sequence[Fact]) -> list[Fact]:
    """`stated` are the conditions in the step's own display."""
    in_force = claims_of(facts)
    usable = (_prepared(fact, written_out, in_force, relation) for fact in facts if _is_usable(fact, relation))
    return _connected(relation, [fact for fact in usable if fact is not None], stated)


def _is_usable(fact: Fact, relation: Relation) -> bool:
    if fact.sign == "large":
        return relation.sign not in ("=", "~=") or relation.has(*ORDERS)
    is_asymptotic = relation.has(*ORDERS) or relation.sign == "~"
    has_objects = any(is_object(side) for side in (fact.left, fact.right)) or fact.relation.has("dotted")
    is_finite = fact.sign == "->" or not fact.relation.has("infinity")
    return (
        fact.sign not in ("~=", "~", "in", "named", "chosen")
        and not has_objects
        and is_finite
        and (is_asymptotic or not fact.is_growth or fact.sign == "constant")
    )


def _prepared(fact: Fact, written_out: WriteOut, in_force: set[Hashable], relation: Relation) -> Fact | None:
    """With definitions written out, and without the guards that are in force. None if nothing is left of it."""
    indices = indices_of_sums(relation.left - relation.right)
    if fact.sign == "independent" and _stays_within(fact, relation):
        fact = replace(fact, guards=tuple(x for x in fact.guards if not x.names & fact.general))
    fact = _within_its_sets(fact.for_each(indices), relation).given(in_force)
    is_about_one_term = (free_names(fact.left - fact.right) - fact.general) & indices
    if is_about_one_term or not all(guard.is_testable for guard in fact.guards):
        return None
    is_own_rule = is_written_out(fact) and (fact.left.op != "name" or fact.guards)
    found = fact.changed(lambda side: written_out(side, fact.general))
    left = fact.left if is_own_rule else found.left
    found = replace(found, left=left, guards=tuple(replace(guard, guards=()) for guard in found.guards))
    is_idle = (
        constant(found.left - found.right) is not None or found.sign in ("constant", "large") and left.op != "name"
    )
    return None if is_idle else found


def _stays_within(family: Fact, relation: Relation) -> bool:
    """Whether each sum and product keeps to the indices for which a family is said to be independent."""
    sums = [x for x in (relation.left - relation.right).walk() if x.op in ("sum", "prod")]
    ends = (x for x in family.guards if x.left.text in family.general and x.sign != "integer")
    gaps = (
        constant(x.args[1] - end.right if end.sign == ">=" else end.right - x.args[2]) for end in ends for x in sums
    )
    return all(gap is not None and gap >= 0 for gap in gaps)


def _within_its_sets(fact: Fact, relation: Relation) -> Fact:
    """What holds for all i in S serves where every sum is over S. Elsewhere it is about that i alone."""
    for guard in (x for x in fact.guards if x.sign == "in" and x.left.text in fact.general):
        binders = filter(bound_by, (relation.left - relation.right).walk())
        sets = {x.args[1].args[1] if x.op == "over" and x.args[1].text.startswith(_MEMBER) else x for x in binders}
        if sets == {guard.right}:
            fact = replace(fact, guards=tuple(x for x in fact.guards if x != guard))
        else:
            fact = replace(fact, general=fact.general - guard.left.names)
    return fact


def _connected(relation: Relation, facts: Sequence[Fact], stated: Sequence[Fact]) -> list[Fact]:
    """The facts that tie the relation's quantities to one another, directly or through one more."""
    own = marks(relation.left - relation.right)
    spans = {fact: fact.marks[0] | fact.marks[1] for fact in facts if _may_help(fact, relation)}
    reached, wanted = _reached(own, [span for fact, span in spans.items() if fact.is_relation])
    lines = {fact.line for fact in stated}
    kept = [x for x, span in spans.items() if span <= (reached | wanted if x.line in lines else wanted)]
    ties = _best([x for x in kept if not is_range(x)], own)
    present = own.union(*map(spans.__getitem__, ties), "n" * relation.has(*ORDERS))
    independent = [x for x in facts if x.sign == "independent" and x.marks[0] & own]
    return [*(fact for fact in kept if fact in ties or is_range(fact) and spans[fact] <= present), *independent]


def _reached(own: frozenset[str], links: Sequence[frozenset[str]]) -> tuple[frozenset[str], frozenset[str]]:
    """The marks that one link leads to, and those of them that a second link leads back from."""
    reached = own.union(*(span for span in links if span & own - {"n"}))
    counts = Counter(mark for span in links if span <= reached for mark in span)
    return reached, own.union("n", (mark for mark in reached if counts[mark] > 1))


def _best(facts: Sequence[Fact], own: frozenset[str]) -> list[Fact]:
    """Those about the step's own quantities first. The last word on each quantity comes before the lines above it."""
    said: Counter[tuple[str, str]] = Counter()
    ranks = {}
    for fact in facts:
        said[fact.content[0], fact.sign[0]] += 1
        ranks[fact] = said[fact.content[0], fact.sign[0]] > 1, not fact.marks[0] | fact.marks[1] <= own
    return sorted(facts, key=ranks.__getitem__)[:MAX_FACTS]


def _may_help(fact: Fact, relation: Relation) -> bool:
    """No fact brings in a new unknown: that is seldom of use, and a <= T <= b may be what is meant to be shown.

    And an equation with no cases in it is not proved from earlier inequalities.
    """
    own, said = marks(relation.left - relation.right), fact.marks[0] | fact.marks[1]
    if fact.sign == "independent" or any(guard.names - said - own - fact.general for guard in fact.guards):
        return False
    if fact.relation.has(*OPAQUE) and not (relation.has(*OPAQUE) and _unknowns(fact, said) <= own):
        return False
    is_equation = relation.sign == "=" and not relation.has(*ORDERS, "abs", "min", "max", "sqrt", "floor", "ceil")
    return not (is_equation and fact.sign != "=" and fact.kind is Kind.RESULT) or is_range(fact)


def _unknowns(fact: Fact, said: frozenset[str]) -> frozenset[str]:
    """Of its marks, those that are no plain letters."""
    averaged = (x.names for x in (fact.left - fact.right).walk() if is_statistic(x))
    random = {letter for names in averaged for letter in names & said if letter.isupper()}
    return said.difference(fact.names, *(guard.names for guard in fact.guards)) | random


def is_range(fact: Fact) -> bool:
    """Whether it is about one letter alone."""
    return not fact.guards and not fact.general and len(fact.names) == 1 and not fact.relation.has("call", "expect")
