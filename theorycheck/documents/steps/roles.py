"""Tells calculations from definitions and premises, by the shape of a relation and never by its being false."""

from collections import Counter

from theorycheck.documents.context.facts import family, recurs
from theorycheck.documents.context.sentences import Mood
from theorycheck.documents.entries import Role
from theorycheck.documents.quantities.opaque import OPAQUE, is_lone, is_object, outermost, spelled
from theorycheck.documents.steps.questions import Question
from theorycheck.documents.steps.step import Step
from theorycheck.formulas.tree import ORDERS, Node


def _objects(node: Node) -> list[Node]:
    """The sets, tuples and matrices that are used as they are, and not through their size."""
    if node.op in OPAQUE or node.op == "abs":
        return [node] if is_object(node) else []
    return [found for arg in node.args for found in _objects(arg)]


def unchecked_role(step: Step, *, is_defining: bool) -> tuple[Role, str] | None:
    """The role and the reason, for a relation that is not worth trying."""
    left, sign, right = step.relation.left, step.relation.sign, step.relation.right
    is_named = sign == "=" and step.place == 0 and is_lone(left) and not recurs(left, right)
    is_stated = step.comments.applied(left) != left
    if is_defining and (is_lone(left) or is_lone(right)) or is_named and step.mood is Mood.DEFINED and not is_stated:
        return Role.DEFINITION, f"It defines {spelled(left if is_lone(left) else right)}."
    if any(
        part.op == "pow" and part.args[0].text in ("0", "1") and part.args[1].names for part in (left - right).walk()
    ):
        return Role.PREMISE, "It is about strings of bits."
    if objects := _objects(left) + _objects(right):
        if all(is_lone(side) or not _objects(side) for side in (left, right)):
            return Role.DEFINITION if is_named else Role.PREMISE, "It is about sets, tuples or matrices."
        return Role.UNREAD, f"Arithmetic on {spelled(objects[0])[:40]} is not that of numbers."
    if "infinity" in (left.op, right.op):
        return Role.PREMISE, "It says whether a quantity is finite."
    if (
        step.mood.is_hypothesis
        and step.place == 0
        and (not step.is_implied)
        and (not is_stated)
        and (not step.relation.names <= step.comments.conditions.mentioned or step.is_inline)
    ):
        return Role.PREMISE, "It is a hypothesis."
    return None


def is_inline_candidate(step: Step) -> bool:
    """Whether an inline relation may be a calculation. Most only give a range or a value."""
    left, right = step.relation.left, step.relation.right
    if step.mood is Mood.MENTIONED or left.op == right.op == "number" or step.relation.sign == "!=":
        return False
    if step.mood.is_hypothesis and step.relation.sign not in ("=", "~=") and (is_lone(left) or is_lone(right)):
        return False
    for side, other in ((left, right), (right, left)):
        if side.op == "name" and side.text not in other.names and step.place == 0:
            return False
    return True


def _subject(step: Step) -> Node | None:
    """The side that is one quantity, about which the relation may simply be telling us something."""
    left, right = (step.comments.applied(side) for side in (step.relation.left, step.relation.right))
    stated = step.comments.conditions.mentioned
    for side, other in ((left, right), (right, left)):
        is_known = side.op == "name" and side.text in stated
        is_bounded = step.relation.sign != "=" and side.op == "name" and side.text in other.names
        if (
            is_lone(side)
            and not is_known
            and not is_bounded
            and not (side.op == "name" and step.place and side.text in other.names)
        ):
            return side
    return None


def is_recurrence(step: Step) -> bool:
    left, right = step.relation.left, step.relation.right
    is_term = left.op == "call" or left.op == "expect" and is_lone(left.args[0])
    return step.place == 0 and is_term and not is_lone(right) and recurs(left, right)


def is_calculation(question: Question) -> bool:
    """Whether all that the relation needs is at hand, so that it ought to hold as it is read."""
    reading, relation, unknowns = question.reading, question.relation, question.unknowns
    step = reading.step
    if step.mood is Mood.MENTIONED:
        return False
    left, right = relation.left.names, relation.right.names
    tied = [
        fact.names for fact in (*question.given, *question.inferred) if len(fact.names) > 1 or fact.source == "earlier"
    ]
    if step.relation.has("limit") and not unknowns:
        return True
    if step.is_implied:
        return relation.names <= frozenset().union(*(fact.names for fact in question.given))
    if (subject := _subject(step)) is not None:
        rules = [
            rule
            for rule in reading.rules
            if family(rule.left) == family(subject) or rule.left.op == subject.op == "expect"
        ]
        is_inner = step.place > 0 and subject == step.relation.left
        is_linear = (
            subject.op in ("expect", "over") and not rules and "name" not in (relation.left.op, relation.right.op)
        )
        is_defined = any(rule.is_definition or is_inner for rule in rules) and not step.has_unread_case
        if (
            not (is_linear or is_defined)
            or not (left <= right or right <= left)
            or left != right
            and relation.sign == "="
        ):
            return False
        if step.is_inline and is_lone(step.relation.left) and is_lone(step.relation.right):
            return False
    if unknowns & (left ^ right):
        kinds = [{_kind(question.quantities[label]) for label in side & unknowns} for side in (left, right)]
        if relation.sign == "=":
            return step.place > 0 and kinds[0] == kinds[1] and subject is None
        bounded = {
            x for fact in question.inferred if fact.source != "convention" and fact.right.names for x in fact.left.names
        }
        is_bounded = unknowns & (left ^ right) <= bounded
        return is_bounded and subject is None and step.place > 0 and not step.is_inline
    is_inner = step.place > 0 and not step.is_inline and bool(left & right or not left or not right)
    if relation.names <= step.comments.conditions.mentioned or left == right or is_inner:
        return True
    if left and right:
        is_nested = left <= right or right <= left
        return bool(left & right) and is_nested or all(any(label in names for names in tied) for label in left ^ right)
    return (
        _repeats(relation.left - relation.right)
        or relation.has("sum", "prod", "integral", "limit", *ORDERS)
        and not step.is_inline
    )


def may_be_to_solve(question: Question) -> bool:
    """Whether an equation is of the kind that picks out values, as x(1 - x) = 0 and a curve's equation do."""
    step, relation = question.reading.step, question.relation
    if relation.sign != "=" or step.place or step.is_implied or relation.has(*ORDERS):
        return False
    is_stated = relation.names <= step.comments.conditions.mentioned
    return (
        relation.left.names != relation.right.names and (step.is_inline or relation.right.text == "0") and not is_stated
    )


def _kind(quantity: Node) -> tuple[str, ...]:
    inner = list(outermost(quantity.args[0])) if quantity.op == "sum" else []
    return family(inner[0] if len(inner) == 1 else quantity)


def _repeats(node: Node) -> bool:
    """`(1 - 1/n)^n <= 1/e` is a claim, where `np >= 1` is a condition."""
    return max(Counter(part.text for part in node.walk() if part.op == "name").values(), default=2) > 1


def premise(step: Step, question: Question) -> tuple[Role, str]:
    """What a relation is that no reading decides."""
    relation, subject = step.relation, _subject(step)
    if step.mood is Mood.MENTIONED:
        return Role.PREMISE, "The text does not say that it holds in general."
    if is_recurrence(step):
        return Role.PREMISE, f"It is a recurrence for {spelled(relation.left)}."
    if (
        subject is not None
        and relation.sign == "="
        and (subject.op in ("name", "call"))
        and (not relation.has(*ORDERS))
        and (not subject.text.startswith("Pr["))
        and (step.place == 0)
        and all(arg.op != "call" for arg in subject.args)
    ):
        return Role.DEFINITION, f"It gives the value of {spelled(subject)}."
    loose = question.relation.left.names ^ question.relation.right.names
    names = [spelled(subject)] if subject is not None else sorted(loose & question.unknowns or loose)
    listed = ", ".join(label.strip('"') for label in names[:3])
    return Role.PREMISE, f"It rests on what is known of {listed or 'its quantities'}, which no calculation gives."
