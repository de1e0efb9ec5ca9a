"""Finds the one small change that makes a failing equation hold.

A failing equation may rest on something that the text knows and we did not read. But if one slip of the pen separates
it from an identity, it was meant to be that identity, since identities do not hold by accident.

There are hundreds of slips. Values at two points pick out the few that are worth a call of `check`.
"""

import math
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from random import Random

from theorycheck.documents.context.facts import Fact, Kind, parameters
from theorycheck.documents.notation.dots import without_dots
from theorycheck.documents.notation.opaque import OPAQUE, SIZE, is_lone, is_statistic, mapped, marks, quantities, stem
from theorycheck.documents.steps.asking import Asker, rewritten
from theorycheck.documents.steps.definitions import Definitions, with_dependence
from theorycheck.documents.steps.mending import positivity
from theorycheck.documents.steps.naming import enumerated, random_letters
from theorycheck.documents.steps.questions import Question, question_for
from theorycheck.documents.steps.roles import subject_of
from theorycheck.documents.steps.slips import slips
from theorycheck.errors import InputError
from theorycheck.formulas.polynomials import constant, expanded, key, term, total
from theorycheck.formulas.reading.terms import product
from theorycheck.formulas.tree import ORDERS, SLOT, Node, Relation, name, number
from theorycheck.numerics.doubles import NO_DOUBLE, TOLERANCE, has_doubles, in_doubles

MAX_WORK = 12_000
"""The changes that are tried for one step, times its size."""
MAX_CONFIRMED = 3
"""The most corrections of one step that are put to `check`."""
LEAST_RESTATED = 6
"""Operations in a formula. A shorter one that differs from an earlier one is likelier another case than a slip."""
_POINTS, _ATTEMPTS = 2, 12
"""So many points are wanted, and so many are drawn at most to find them."""
_OUTCOME = "#outcome"


def correction(question: Question, asker: Asker) -> Relation | None:
    """The step's two sides as an equation, with one small change that makes it hold."""
    step, relation = question.reading.step, replace(question.reading.relation, sign="=")
    if relation.has(*ORDERS) or not _is_derived(question):
        return None
    if step.relation.sign == "=" and (bound := _bound_put_in(question)):
        return replace(relation, sign=bound.sign)
    for other, rules in islice(_near_misses(question, relation), MAX_CONFIRMED):
        changed = rewritten(question.reading, other.map(_with_patterns))
        for asked in (question_for(changed, rules), question_for(changed, step.near)):
            if asker.aside(asked.assuming(positivity(asked))).holds:
                return other
    return None


def is_detour(question: Question, asker: Asker) -> bool:
    """Whether the chain goes a = b = c, where a = c is an identity. Then b was meant to be equal to both."""
    step = question.reading.step
    if step.next_side in (None, step.relation.left) or marks(step.relation.left).isdisjoint(marks(step.relation.right)):
        return False
    across = rewritten(question.reading, replace(step.relation, right=step.next_side))
    return _Trial(question, ()).seems_true(across.relation) and asker.aside(question_for(across, ())).holds


def _is_derived(question: Question) -> bool:
    """False if it may simply tell us about one quantity, of which no earlier formula gives the same."""
    step, subject = question.reading.step, subject_of(question.reading.step)
    left, right = step.relation.left, step.relation.right
    if subject is None or _may_be_rewritten(subject, right if subject == left else left):
        return True
    if step.relation.sign != "=" or step.restates is not None and step.restates.left != left:
        return step.relation.sign == "="
    is_displayed = any(x.is_rule and x.left == left and x.source == "earlier" and not x.guards for x in step.near)
    is_known = step.restates is not None or is_displayed and not step.has_unread_case
    return is_known and right.size >= LEAST_RESTATED or right.size > 1 and any(_rearranged(question))


def _may_be_rewritten(subject: Node, other: Node) -> bool:
    """A mean, a chance or a sum can be put another way in the same letters. On both sides, it is being solved for."""
    is_compound = is_statistic(subject) or subject.op == "over"
    return is_compound and marks(subject) == marks(other) and subject not in other.walk()


def _rearranged(question: Question) -> Iterator[Fact]:
    """Each earlier equation between the same quantities, solved for one in which it is linear: a x + b = 0 as -b/a."""
    step, own = question.reading.step, question.reading.relation
    for fact in _equations(question, (*step.conditions, *step.near)):
        gap = fact.left - fact.right
        if quantities(gap) != quantities(own.left - own.right) or fact.left == own.left or fact.guards:
            continue
        terms = expanded(gap)
        for part in dict.fromkeys(x for monomial in terms for x, _ in monomial if is_lone(x)):
            slope = total(term((x for x in m if x != (part, 1)), c) for m, c in terms.items() if (part, 1) in m)
            rest = total(term(m, -c) for m, c in terms.items() if (part, 1) not in m)
            if quantities(part).isdisjoint(quantities(rest / slope)) and constant(rest) != 0:
                yield replace(fact, left=part, right=rest / slope, general=frozenset())
                break


def _bound_put_in(question: Question) -> Fact | None:
    """The fact, if the right side is the left with a quantity replaced by what is only known to bound it.

    If the quantity is the whole side, the text may have shown the opposite bound too.
    """
    reading, step = question.reading, question.reading.step
    goals = [replace(x, general=parameters(x)) for x in step.far if x.kind is Kind.GOAL]
    for fact in (*step.near, *goals) if step.place else ():
        if (
            fact.sign[0] in "<>"
            and fact.left.op in OPAQUE
            and quantities(fact.right)
            and fact.left != step.relation.left
        ):
            definitions = Definitions([replace(reading.fact(fact), general=parameters(fact))], None)
            if key(definitions(reading.relation.left)) == key(reading.relation.right) and definitions.used:
                return fact
    return None


def _near_misses(question: Question, relation: Relation) -> Iterator[tuple[Relation, Sequence[Fact]]]:
    """The changed equations that seem to hold, each with the earlier equations that were put in.

    There are none if the equation seems to hold as it is, be it only by equations from far away. The
    conditions of an equation are passed over, since the near miss shows that the author used it.
    """
    step, sides = question.reading.step, question.expanded.left - question.expanded.right
    near, far = _equations(question, (*step.conditions, *step.near)), _equations(question, step.far)
    options = ((), question.rules[:1], question.rules, tuple(islice(_rearranged(question), 1)), near)
    trials = [_Trial(question, rules) for rules in dict.fromkeys(options)]
    wider = _Trial(question, (*near, *(x for x in far if x.is_rule and not x.is_value)))
    if any(trial.seems_true(relation) for trial in (*trials, wider)):
        return
    numerals = list(dict.fromkeys(x for x in sides.walk() if x.op == "number"))
    earlier = [fact for fact in near if step.restates is None or fact.line != step.restates.line]
    distinct: dict[Relation, _Trial] = {}
    for trial in trials:
        with suppress(InputError):  # too large once it is written out
            distinct.setdefault(relation.map(trial.definitions), trial)
    for written_out, trial in distinct.items():
        affordable = MAX_WORK // (written_out.left.size + written_out.right.size)
        changes = islice(slips(relation, step.random, numerals), affordable)
        repairs = (x for x in changes if trial.seems_true(x) and _is_repair(x, earlier))
        for changed in sorted(repairs, key=_length):
            yield changed, [replace(x, guards=()) for x in trial.definitions.used]


def _equations(question: Question, facts: Sequence[Fact]) -> tuple[Fact, ...]:
    return tuple(question.reading.fact(x) for x in facts if x.sign == "=" and not x.is_growth)


def _length(relation: Relation) -> int:
    """The shortest repair is shown. A minus sign is lost so easily that it does not count."""
    return sum(part.op != "neg" for side in (relation.left, relation.right) for part in side.walk())


def _is_repair(changed: Relation, earlier: Sequence[Fact]) -> bool:
    """One that only repeats an earlier line is likelier another case, and nobody writes a - a."""
    sides = (changed.left, changed.right)
    is_idle = any(x.op == "add" and constant(x) == 0 and quantities(x) for side in sides for x in side.walk())
    return not is_idle and not any({fact.left, fact.right} == set(sides) for fact in earlier)


class _Trial:
    """Compares two sides in doubles. An unknown is an arbitrary function, and a mean or an integral has two terms."""

    def __init__(self, question: Question, rules: Sequence[Fact]) -> None:
        relation = question.reading.relation
        self.definitions = Definitions(rules, None)
        self._wholes = {"n", *(fact.left.text for fact in question.conditions if fact.sign == "integer")}
        self._random = random_letters(relation.left - relation.right, (), question.reading.step.random, ())
        self._side, self._concrete = cache(self._as_doubles), cache(self._without_unknowns)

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

    def _as_doubles(self, node: Node) -> Node | None:
        try:
            found = self._concrete(enumerated(with_dependence(self.definitions(_with_patterns(node)), ())), False)
        except InputError:
            return None
        return found if has_doubles(found) else None

    def _without_unknowns(self, node: Node, is_averaged: bool) -> Node:
        """Two terms are enough to show an identity that holds term by term."""
        if node.text == f"Var({SLOT})":
            deviation = node.args[0] - Node("expect", node.args, "E")
            return self._concrete(Node("expect", (deviation**2,), "E"), is_averaged)
        args = [self._concrete(arg, is_averaged or node.op == "expect") for arg in node.args]
        if node.op == "expect":
            return Node("sum", (args[0] / 2, number(1), number(2)), _OUTCOME)
        if node.op == "integral":
            return Node("sum", (args[0], number(1), number(2)), node.text)
        if node.op == "sum" and node.args[0].has("call") and node.args[2].op in ("infinity", "call"):
            return node.with_args(args[0], args[1], number(3))
        is_random = is_averaged and stem(node) in self._random
        if node.op == "dotted" or node.op not in OPAQUE and not is_random:
            return node.with_args(*args)
        if node.text == SIZE:
            return number(3)
        terms = (arg * number(place + 2) / 7 for place, arg in enumerate([*args, *[name(_OUTCOME)] * is_random]))
        return Node("sin", (total([number(zlib.crc32(node.text.encode()) % 997), *terms]),)) / 3 + number(1) / 2


def _with_patterns(node: Node) -> Node:
    """With the dots read again, since a change may have given the terms around them a pattern."""

    def resolved(part: Node) -> Node:
        join = total if part.text == "sum" else product
        return join(without_dots(part.args, part.text)) if part.op == "dotted" else part

    return mapped(node, resolved) if node.has("dotted") else node
