"""Equations that are one slip of the pen away from a given one.

A failing equation may rest on something that the text knows and we did not read. But if one changed sign, constant or
index turns it into an identity, it was meant to be that identity, since identities do not hold by accident.

There are hundreds of such changes. Values at two points pick out the few that are worth a call of `check`.
"""

import math
import zlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from random import Random

from theorycheck.documents.context.facts import Fact
from theorycheck.documents.notation.dots import without_dots
from theorycheck.documents.notation.opaque import OPAQUE, SIZE, mapped, quantities, stem
from theorycheck.documents.steps.definitions import Definitions, with_dependence
from theorycheck.documents.steps.naming import enumerated, random_letters
from theorycheck.documents.steps.questions import Question
from theorycheck.errors import InputError
from theorycheck.formulas.polynomials import constant, total
from theorycheck.formulas.reading.terms import product
from theorycheck.formulas.tree import BINDERS, Node, Relation, name, number
from theorycheck.numerics.doubles import NO_DOUBLE, TOLERANCE, has_doubles, in_doubles

MAX_WORK = 12_000
"""The changes that are tried for one step, times its size."""
_POINTS, _ATTEMPTS = 2, 12
"""So many points are wanted, and so many are drawn at most to find them."""
_OUTCOME = "#outcome"


def corrections(question: Question) -> Iterator[Relation]:
    """The changed equations that seem to be identities: as they stand, with definitions, or with all that is near.

    One that only repeats an earlier line is likelier another case, and one with a side such as a - a is no repair.
    """
    relation, step = question.reading.relation, question.reading.step
    equations = tuple(
        question.reading.fact(x) for x in (*step.conditions, *step.near) if x.sign == "=" and not x.is_growth
    )
    wholes = {"n", *(fact.left.text for fact in question.conditions if fact.sign == "integer")}
    earlier = [fact for fact in step.near if fact != step.restates]
    changes = list(islice(_changes(relation), MAX_WORK // (question.expanded.left.size + question.expanded.right.size)))
    for rules in dict.fromkeys(((), question.rules[:1], question.rules, equations)):
        trial = _Trial(relation, rules, wholes, step.random)
        if trial.seems_true(relation):
            return
        for other in filter(trial.seems_true, changes):
            is_idle = any(constant(side) == 0 and quantities(side) for side in (other.left, other.right))
            if not is_idle and not any(fact.says(other) for fact in earlier):
                yield other


class _Trial:
    """Compares two sides in doubles, with an arbitrary function for each unknown and two outcomes for chance."""

    def __init__(
        self, relation: Relation, rules: Sequence[Fact], wholes: Collection[str], random: Collection[str]
    ) -> None:
        self._definitions, self._wholes = Definitions(rules, None), wholes
        self._random = random_letters(relation.left - relation.right, (), random, ())
        self._sides: dict[Node, Node | None] = {}

    def seems_true(self, relation: Relation) -> bool:
        left, right = self._side(relation.left), self._side(relation.right)
        if left is None or right is None:
            return False
        agreed = 0
        for attempt in range(_ATTEMPTS):
            point = {label: self._value(label, attempt) for label in left.names | right.names}
            try:
                one, other = in_doubles(left)(point), in_doubles(right)(point)
                if not math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=0 if one and other else TOLERANCE):
                    return False
            except NO_DOUBLE:
                continue
            if one == other == 0 and left.names and right.names:  # as where both sums are empty
                continue
            if (agreed := agreed + 1) == _POINTS:
                return True
        return False

    def _value(self, label: str, attempt: int) -> float:
        random = Random(f"{label} {attempt}")
        if label in self._wholes:
            return random.randint(7, 11) if label == "n" else random.randint(2, 6)
        return random.uniform(0.1, 0.9) if attempt % 2 else random.uniform(1.1, 3)

    def _side(self, node: Node) -> Node | None:
        if node not in self._sides:
            try:
                found = self._concrete(enumerated(with_dependence(self._definitions(with_patterns(node)), ())), False)
            except InputError:
                found = None
            self._sides[node] = found if found is not None and has_doubles(found) else None
        return self._sides[node]

    def _concrete(self, node: Node, is_averaged: bool) -> Node:
        args = [self._concrete(arg, is_averaged or node.op == "expect") for arg in node.args]
        if node.op == "expect" and len(args) == 1:
            return Node("sum", (args[0] / 2, number(1), number(2)), _OUTCOME)
        is_random = is_averaged and stem(node) in self._random
        if node.op == "dotted" or node.op not in OPAQUE and not is_random:
            return node.with_args(*args)
        if node.text == SIZE:
            return number(3)
        terms = (arg * number(place + 2) / 7 for place, arg in enumerate([*args, *[name(_OUTCOME)] * is_random]))
        return Node("sin", (total([number(zlib.crc32(node.text.encode()) % 997), *terms]),)) / 3 + number(1) / 2


def with_patterns(node: Node) -> Node:
    """With the dots read again, since a change may have given the terms around them a pattern."""

    def resolved(part: Node) -> Node:
        return (
            (total if part.text == "sum" else product)(without_dots(part.args, part.text))
            if part.op == "dotted"
            else part
        )

    return mapped(node, resolved) if node.has("dotted") else node


def _changes(relation: Relation) -> Iterator[Relation]:
    """Each at one place, or at all places of one side that are written alike. Nobody writes a = a."""
    seen = {relation}
    letters = sorted({x.text for x in (relation.left - relation.right).walk() if x.op == "name"})
    for field in ("right", "left"):
        side = getattr(relation, field)
        if field == "left" and side.op in ("name", "call"):
            continue
        whole = [-side, side * 2, side / 2, side + 1, side - 1] if field == "right" else []
        repeated = [x for x in dict.fromkeys(side.walk()) if x.args and sum(x == y for y in side.walk()) > 1]
        alike = (_replaced(side, old, new) for old in repeated for new in _variants(old, side, letters))
        for variants in (_variants(side, side, letters), whole, alike):
            for other in (
                replace(relation, right=x) if field == "right" else replace(relation, left=x) for x in variants
            ):
                if other not in seen and other.left != other.right:
                    seen.add(other)
                    yield other


def _replaced(node: Node, old: Node, new: Node) -> Node:
    return new if node == old else node.with_args(*(_replaced(arg, old, new) for arg in node.args))


def _variants(node: Node, side: Node, letters: Sequence[str]) -> Iterator[Node]:
    yield from _slips(node, side)
    for place, arg in enumerate(node.args):
        is_limit = node.op in BINDERS and place > 0
        is_index = (
            is_limit
            or node.op == "call"
            and node.text[:1].isalpha()
            or node.op in ("pow", "binomial", "factorial", "H")
            and (place or node.op != "pow")
        )
        moved = [arg + 1, arg - 1] if is_index and arg.op == "name" else []
        swapped = [number(1), *map(name, letters)] if is_limit and not arg.args else []
        for variant in (*_variants(arg, side, letters), *moved, *swapped):
            if not (
                variant.text == "0"
                and node.op in ("add", "mul", "div", "pow")
                or (variant.text, node.op) == ("1", "mul")
            ):
                yield (
                    node.args[0]
                    if (node.op, place, variant.text) == ("pow", 1, "1")
                    else node.with_args(*node.args[:place], variant, *node.args[place + 1 :])
                )


def _slips(node: Node, side: Node) -> Iterator[Node]:
    """The changes to its outermost operation. No quantity is dropped that could be 0 or 1 for a reason."""
    if node.op == "number" and node.text.isdigit():
        yield from (number(value) for value in (int(node.text) - 1, int(node.text) + 1) if value >= 0)
    elif node.op in ("add", "dotted"):
        for place, term in enumerate(node.args):
            before, after = node.args[:place], node.args[place + 1 :]
            yield node.with_args(*before, term.args[0] if term.op == "neg" else -term, *after)
            yield from [total([*before, *after])] if term.integer in (1, -1) else []
        if len(node.args) == 2 and node.args[1].op == "neg":
            yield node.args[1].args[0] - node.args[0]
    elif node.op == "neg":
        yield node.args[0]
    elif node.op == "div" and node.args[0].integer != 1:
        yield node.args[1] / node.args[0]
    elif node.op == "mul":
        yield node.args[0] + node.args[1]
        for factor, rest in (node.args, node.args[::-1]):
            yield from (
                [rest]
                if factor.op == "number" or factor.op == "name" and sum(x == factor for x in side.walk()) > 1
                else []
            )
