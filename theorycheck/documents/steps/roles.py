"""Tells calculations from definitions and premises by the shape of a relation, where no reading of it holds."""

from collections import Counter

from theorycheck.documents.context.facts import family, recurs
from theorycheck.documents.context.sentences import Mood
from theorycheck.documents.entries import Role
from theorycheck.documents.quantities.opaque import OPAQUE, is_lone, is_object, is_probability, outermost, spelled
from theorycheck.documents.steps.questions import Question
from theorycheck.documents.steps.step import Step
from theorycheck.formulas.tree import BINDERS, ORDERS, Node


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
    bases = {part.args[0].text for part in (left - right).walk() if part.op == "pow" and part.args[1].names}
    if "0" in bases or "1" in bases and "add" not in (left.op, right.op) and not step.relation.has(*BINDERS):
        return Role.PREMISE, "It is about strings of bits."
    if objects := _objects(left) + _objects(right):
        if all(is_lone(side) or not _objects(side) for side in (left, right)):
            return Role.DEFINITION if is_named else Role.PREMISE, "It is about sets, tuples or matrices."
        return Role.UNREAD, f"Arithmetic on {spelled(objects[0])[:40]} is not that of numbers."
    if "infinity" in (left.op, right.op):
        return Role.PREMISE, "It says whether a quantity is finite."
    if _is_hypothesis(step) and not is_stated and (step.is_inline or is_lone(left) or is_lone(right)):
        return Role.PREMISE, "It is a hypothesis."
    return None


def _is_hypothesis(step: Step) -> bool:
    is_covered = step.relation.names <= step.comments.conditions.mentioned and not step.is_inline
    return step.mood.is_hypothesis and step.place == 0 and not (step.is_implied or is_covered)


def is_asserted(step: Step) -> bool:
    """Whether the text says that it holds. Any other relation may be proved, but is never accused."""
    is_stated = step.comments.applied(step.relation.left) != step.relation.left
    return step.mood is not Mood.MENTIONED and (is_stated or not _is_hypothesis(step))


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
    relation = step.relation.map(step.comments.applied)
    for side, other in ((relation.left, relation.right), (relation.right, relation.left)):
        is_repeated = side.text in other.names and (relation.sign != "=" or step.place > 0)
        is_variable = side.op == "name" and (side.text in step.comments.conditions.mentioned or is_repeated)
        if is_lone(side) and not is_variable:
            return side
    return None


def is_calculation(question: Question) -> bool:
    """Whether all that the relation needs is at hand, so that it ought to hold as it is read."""
    step, relation = question.reading.step, question.relation
    if not is_asserted(step):
        return False
    if step.relation.has("limit") and not question.unknowns:
        return True
    if step.is_implied:
        return relation.names <= frozenset().union(*(fact.names for fact in question.given))
    subject = _subject(step)
    if subject is not None and not _is_written_out(subject, question):
        return False
    if question.unknowns & (relation.left.names ^ relation.right.names):
        return subject is None and step.place > 0 and _are_unknowns_related(question)
    return _are_variables_related(question)


def _is_written_out(subject: Node, question: Question) -> bool:
    """Whether a definition or linearity has turned the subject into something like the other side."""
    step, relation = question.reading.step, question.relation
    left, right = relation.left.names, relation.right.names
    if not (left == right or relation.sign != "=" and (left <= right or right <= left)):
        return False
    if step.is_inline and is_lone(step.relation.left) and is_lone(step.relation.right):
        return False
    rules = [
        x for x in question.reading.rules if family(x.left) == family(subject) or x.left.op == subject.op == "expect"
    ]
    if not rules:
        return subject.op in ("expect", "over") and "name" not in (relation.left.op, relation.right.op)
    is_inner = step.place > 0 and subject == step.relation.left
    return (is_inner or any(rule.is_definition for rule in rules)) and not step.has_unread_case


def _are_unknowns_related(question: Question) -> bool:
    """For unknowns that stand on one side only: whether the other side has their kin, or facts bound them."""
    left, right, unknowns = question.relation.left.names, question.relation.right.names, question.unknowns
    if question.relation.sign == "=":
        kinds = [{_kind(question.quantities[label]) for label in side & unknowns} for side in (left, right)]
        return kinds[0] == kinds[1]
    bounds = (fact for fact in question.inferred if fact.source != "convention" and fact.right.names)
    bounded = frozenset().union(*(fact.left.names for fact in bounds))
    return unknowns & (left ^ right) <= bounded and not question.reading.step.is_inline


def _are_variables_related(question: Question) -> bool:
    """`np <= k` between unrelated letters is something that we are told, and not something to work out."""
    step, relation = question.reading.step, question.relation
    left, right = relation.left.names, relation.right.names
    is_inner = step.place > 0 and not step.is_inline
    general = step.general.union(step.comments.conditions.mentioned, *(fact.names for fact in step.conditions))
    if left == right or relation.names <= general:
        return True
    if not (left and right):
        is_worked = relation.has(*BINDERS, *ORDERS) and not step.is_inline
        return is_inner or is_worked or _repeats(relation.left - relation.right)
    ties = (x.names for x in (*question.given, *question.inferred) if len(x.names) > 1 or x.source == "earlier")
    is_alike = bool(left & right) and (is_inner or left <= right or right <= left)
    return is_alike or left ^ right <= frozenset().union(*ties)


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


def _is_symbol(node: Node) -> bool:
    """Whether it is a name such as T, p_i or g(x), and not a probability or a maximum of something."""
    return node.op in ("name", "call") and not is_probability(node) and all(arg.op != "call" for arg in node.args)


def premise(step: Step, question: Question) -> tuple[Role, str]:
    """What a relation is that no reading decides."""
    relation, subject = step.relation, _subject(step)
    if not is_asserted(step):
        return Role.PREMISE, "The text does not say that it holds in general."
    if step.is_recurrence:
        return Role.PREMISE, f"It is a recurrence for {spelled(relation.left)}."
    is_value = relation.sign == "=" and step.place == 0 and not relation.has(*ORDERS)
    if subject is not None and is_value and _is_symbol(subject):
        return Role.DEFINITION, f"It gives the value of {spelled(subject)}."
    loose = question.relation.left.names ^ question.relation.right.names
    names = [spelled(subject)] if subject is not None else sorted(loose & question.unknowns or loose)
    listed = ", ".join(label.strip('"') for label in names[:3])
    return Role.PREMISE, f"It rests on what is known of {listed or 'its quantities'}, which no calculation gives."
