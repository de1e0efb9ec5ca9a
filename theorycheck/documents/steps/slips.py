"""Equations that are one slip of the pen away from a given one.

A failing equation between unknown quantities may be a fact about them that the text knows. But if one changed sign,
constant or index turns it into an identity, it was meant to be that identity.
"""

from collections.abc import Iterator
from dataclasses import replace

from theorycheck.documents.context.facts import marks
from theorycheck.documents.quantities.opaque import is_lone
from theorycheck.documents.quantities.polynomials import total
from theorycheck.documents.steps.questions import Question
from theorycheck.documents.steps.step import Step
from theorycheck.formulas.tree import BINDERS, ORDERS, Node, number


def is_nearly_balanced(question: Question) -> bool:
    """Whether the sides are made of the same kinds of thing, so that a slip is worth looking for."""
    relation = question.reading.relation
    left, right = marks(relation.left), marks(relation.right)
    kinds = [{part.text for part in side.walk() if part.op == "call"} for side in (relation.left, relation.right)]
    is_exact = relation.sign == "=" and not relation.has(*ORDERS)
    return is_exact and question.can_try and kinds[0] == kinds[1] and (bool(left & right) or not left or not right)


def corrections(step: Step) -> Iterator[Step]:
    """Nobody writes a = a, and a line that only repeats an earlier one is more likely another case."""
    relation = step.relation
    changed = [replace(relation, right=side) for side in (*_variants(relation.right), -relation.right)]
    changed += [] if is_lone(relation.left) else [replace(relation, left=side) for side in _variants(relation.left)]
    for other in dict.fromkeys(changed):
        if other.left != other.right and not any(fact.says(other) for fact in step.facts):
            yield replace(step, relation=other)


def _variants(node: Node, *, is_index: bool = False) -> Iterator[Node]:
    if node.op == "number" and node.text.isdigit():
        yield from (number(value) for value in (int(node.text) - 1, int(node.text) + 1) if value >= 0)
    if node.op == "name" and is_index:
        yield from (node + number(1), node - number(1))
    if node.op == "add":
        for place, term in enumerate(node.args):
            before, after = node.args[:place], node.args[place + 1 :]
            yield total([*before, term.args[0] if term.op == "neg" else -term, *after])
            yield from [total([*before, *after])] if term == number(1) else []
    if node.op == "neg":
        yield node.args[0]
    for place, arg in enumerate(node.args):
        is_inner = node.op == "call" or node.op in ("pow", *BINDERS) and place > 0
        for variant in _variants(arg, is_index=is_inner):
            if not (
                variant.text in ("0", "1")
                and (node.op, place) == ("div", 1)
                or variant.text == "0"
                and node.op == "add"
            ):
                yield node.with_args(*node.args[:place], variant, *node.args[place + 1 :])
