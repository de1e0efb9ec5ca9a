"""What a relation is for, by its shape. A role never excuses a step against which there is evidence."""

from collections import Counter
from collections.abc import Collection, Iterator

from theorycheck.documents.context.facts import recurs
from theorycheck.documents.context.sentences import Mood
from theorycheck.documents.entries import Role
from theorycheck.documents.notation.opaque import (
    DERIVATIVE,
    OPAQUE,
    is_lone,
    is_object,
    is_probability,
    is_statistic,
    marks,
    quantities,
    spelled,
    stem,
)
from theorycheck.documents.steps.questions import Question
from theorycheck.documents.steps.step import Step
from theorycheck.formulas.tree import BINDERS, ORDERS, Node, Relation

ROUGH = "It is an approximation with no stated error."


def unchecked_role(step: Step, *, is_defining: bool) -> tuple[Role, str] | None:
    """The role and the reason, for a relation that is not put to `check`."""
    left, sign, right = step.relation.left, step.relation.sign, step.relation.right
    is_named = sign == "=" and step.place == 0 and is_lone(left) and not recurs(left, right)
    if (
        is_defining
        and (is_lone(left) or is_lone(right))
        or is_named
        and step.mood is Mood.DEFINED
        and not _is_stated(step)
    ):
        return Role.DEFINITION, f"It defines {spelled(left if is_lone(left) else right)}."
    if _is_about_strings(step.relation):
        return Role.PREMISE, "It is about strings of bits."
    if "infinity" in (left.op, right.op):
        return Role.PREMISE, "It says whether a quantity is finite."
    if found := _other_arithmetic(step):
        if all(is_lone(side) or not any(_objects(side, ())) for side in (left, right)) and is_named:
            return Role.DEFINITION, "It is about sets, vectors or matrices, which are not checked."
        return Role.UNREAD, f"{spelled(found)[:40]} may be a set, a vector or a matrix, and those are not checked."
    return (Role.PREMISE, "It is a hypothesis.") if _is_bare_hypothesis(step) else None


def _is_bare_hypothesis(step: Step) -> bool:
    is_short = step.is_inline or is_lone(step.relation.left) or is_lone(step.relation.right)
    return is_short and not is_asserted(step) and step.mood is not Mood.MENTIONED


def _is_about_strings(relation: Relation) -> bool:
    """As 1^i 0^{n-i} is."""
    left, right = relation.left, relation.right
    bases = {part.args[0].text for part in (left - right).walk() if part.op == "pow" and part.args[1].names}
    return "0" in bases or "1" in bases and "add" not in (left.op, right.op) and not relation.has(*BINDERS)


def vectors(step: Step) -> set[str]:
    """The letters that may be no numbers: the text says so, they are transposed, or I stands beside them."""
    parts = list((step.relation.left - step.relation.right).walk())
    found = {stem(fact.left) for fact in step.near if fact.sign == "object"}
    ranged = {stem(fact.left) for fact in step.near if fact.sign[0] in "<>" or fact.sign in ("real", "integer")}
    found |= {stem(fact.left) for fact in step.far if fact.sign == "object"} - ranged
    found |= {stem(x) for part in parts if _is_transposed(part, step.relation) for x in part.walk()}
    if "I" in step.relation.names and any(x.op == "add" and "I" in (arg.text for arg in x.args) for x in parts):
        found |= {letter for letter in step.relation.names if letter.isupper()}
    return found - {"", "T"} - step.stated


def _is_transposed(node: Node, relation: Relation) -> bool:
    if node.op == "call":
        return any(mark in node.text for mark in ("^top", "^{top}", "^T", "^intercal", "^dagger"))
    if node.op != "mul" or not _is_power_of_t(node.args[0]) or not is_lone(base := node.args[0].args[0]):
        return False
    parts = list((relation.left - relation.right).walk())
    return bool(base.names) and sum(map(_is_power_of_t, parts)) == sum(x.text == "T" for x in parts)


def _is_power_of_t(node: Node) -> bool:
    return node.op == "pow" and node.args[1].text == "T"


def _objects(node: Node, letters: Collection[str]) -> Iterator[Node]:
    """The sets, vectors and matrices that are used as they are, and not through a size, a norm or a component."""
    if node.op in ("name", *OPAQUE, "abs") and node.op not in ("expect", "over"):
        is_whole = node.op == "name" or node.op == "call" and ("^" in node.text or not node.args)
        is_marked = node.op == "call" and _is_transposed(node, Relation(node, "=", node))
        yield from [node] if is_object(node) or is_marked or is_whole and stem(node) in letters else []
    else:
        yield from (
            found
            for arg in node.args[: 1 if node.op in ("expect", "over") else None]
            for found in _objects(arg, letters)
        )


def _other_arithmetic(step: Step) -> Node | None:
    """A quantity for which the rules of numbers may not hold. Vectors add and scale as numbers do."""
    letters, difference = vectors(step), step.relation.left - step.relation.right
    found = list(_objects(difference, letters))
    if not found or any(map(is_object, found)) or step.relation.sign != "=":
        return next(iter(found), None)
    return None if _is_linear(difference, letters) else found[0]


def _is_linear(node: Node, letters: Collection[str]) -> bool:
    inside = [arg for arg in node.args if any(_objects(arg, letters))] if node.op not in ("call", "abs") else []
    is_scaled = (
        node.op in ("mul", "expect", "over", *BINDERS)
        and len(inside) == 1
        or node.op == "div"
        and inside == [node.args[0]]
    )
    return not inside or (node.op in ("add", "neg") or is_scaled) and all(_is_linear(arg, letters) for arg in inside)


def _is_stated(step: Step) -> bool:
    """Whether a comment gives its left side a meaning."""
    return step.comments.applied(step.relation.left) != step.relation.left


def is_asserted(step: Step) -> bool:
    """Whether the text says that it holds. Any other relation may be proved, but is never accused."""
    is_covered = step.relation.names <= step.stated and not step.is_inline
    may_be_condition = step.place == 0 or step.is_inline and step.mood is not Mood.DEFINED  # "if d = a - b = 1"
    is_hypothesis = step.mood.is_hypothesis and may_be_condition and not (step.is_implied or is_covered)
    return step.mood is not Mood.MENTIONED and (not is_hypothesis or _is_stated(step))


def may_be_calculation(step: Step) -> bool:
    """For an inline relation. Most only give a range or a value."""
    left, right = step.relation.left, step.relation.right
    if step.mood is Mood.MENTIONED or left.op == right.op == "number" or step.relation.sign == "!=":
        return False
    if step.mood.is_hypothesis and step.relation.sign not in ("=", "~=") and (is_lone(left) or is_lone(right)):
        return False
    pairs = ((left, right), (right, left))
    return step.place > 0 or not any(side.op == "name" and side.text not in other.names for side, other in pairs)


def subject_of(step: Step) -> Node | None:
    """The side that is one quantity, about which the relation may simply be telling us something."""
    relation = step.relation.map(step.comments.applied)
    if not (step.place or step.comments.directives) and _is_iterate(relation):
        return relation.left
    for side, other in ((relation.left, relation.right), (relation.right, relation.left)):
        is_last, is_equation = side is relation.right, relation.sign == "="
        is_worked_out = step.place > 0 and (is_last if side.op == "name" else is_equation)
        is_repeated = quantities(side) <= quantities(other) and (not is_equation or step.place > 0 or is_last)
        if is_lone(side) and not (is_worked_out or is_repeated or _is_formula(side, other) or side.text in step.stated):
            return side
    return None


def _is_iterate(relation: Relation) -> bool:
    """In x^(t+1) = x^t/2, the superscript may count steps."""
    left = relation.left
    is_raised = left.op == "pow" and is_lone(left.args[0]) and bool(left.args[1].names)
    return is_raised and any(part.op == "pow" and part.args[0] == left.args[0] for part in relation.right.walk())


def _is_formula(side: Node, other: Node) -> bool:
    """The derivative of a formula can be worked out, and so can its mean in terms of the means of its parts."""
    if not side.args or is_lone(side.args[0]):
        return False
    means = [part for part in other.walk() if part.op == "expect"]
    return side.text == DERIVATIVE or side.op == "expect" and any(marks(mean) & marks(side) for mean in means)


def is_news(question: Question) -> bool:
    """Whether one side is a quantity of which nothing else speaks, so that no call could settle it."""
    subject, relation = subject_of(question.reading.step), question.expanded
    if subject is None or subject not in (relation.left, relation.right):
        return False
    other = relation.right if subject == relation.left else relation.left
    if is_probability(subject) and quantities(other) <= {"n"}:
        return False
    own = marks(subject) - (
        frozenset() if subject.op == "name" else {x for x in subject.names if x.islower()}
    ) or marks(subject)
    spoken = any(
        x.source != "convention" and own & (x.marks[0] | x.marks[1])
        for x in (*question.reading.step.conditions, *question.reading.step.near)
        if x.is_relation or x.is_growth
    )
    return not spoken and not own & marks(other) and subject.op != "limit"


def is_calculation(step: Step, expanded: Relation) -> bool:
    """Whether it is worked out, and not told, as `np <= k` between unrelated letters is."""
    if not is_asserted(step):
        return False
    left, right = quantities(expanded.left), quantities(expanded.right)
    if step.is_implied or step.relation.has("limit"):
        return True
    if subject_of(step) is not None:
        return step.restates is not None and not step.is_inline or bool(left) and left == right and expanded.sign != "="
    ranged = step.general.union(step.stated, *(fact.names for fact in step.conditions))
    if left == right or left | right <= ranged or step.place > 0 and (not step.is_inline or left & right):
        return True
    if not (left and right):
        return _is_evaluated(step, expanded)
    shared = marks(expanded.left) & marks(expanded.right)
    return bool(shared) and (not step.is_inline or expanded.sign != "=" and (left <= right or right <= left))


def _is_evaluated(step: Step, expanded: Relation) -> bool:
    """For a formula beside a number."""
    is_displayed_sum = expanded.has(*BINDERS, *ORDERS) and not (step.is_inline or expanded.has(*OPAQUE))
    return is_displayed_sum or _repeats(expanded.left - expanded.right)


def _repeats(node: Node) -> bool:
    """`(1 - 1/n)^n <= 1/e` is a claim, where `np >= 1` is a condition."""
    return max(Counter(part.text for part in node.walk() if part.op == "name").values(), default=2) > 1


def premise(step: Step) -> tuple[Role, str]:
    """What a relation is that is no calculation."""
    relation, subject = step.relation, subject_of(step)
    if not is_asserted(step):
        return Role.PREMISE, "The text does not say that it holds in general."
    if subject is not None and subject.text.startswith("langle"):
        return Role.PREMISE, "It is about inner products, which are not checked."
    if subject is None:
        return Role.PREMISE, "It does not follow from the formulas that were read. It may rest on the words around it."
    if subject == relation.left and recurs(subject, relation.right) and subject.op == "call" and stem(subject):
        return Role.PREMISE, f"It is a recurrence or a rule for {spelled(subject)}, which was not checked."
    is_symbol = (
        subject.op in ("name", "call") and not is_statistic(subject) and all(x.op != "call" for x in subject.args)
    )
    if is_symbol and relation.sign == "=" and step.place == 0 and not relation.has(*ORDERS):
        return Role.DEFINITION, f"It gives the value of {spelled(subject)}."
    return (
        Role.PREMISE,
        f"It says something of {spelled(subject)} that does not follow from the formulas that were read.",
    )
