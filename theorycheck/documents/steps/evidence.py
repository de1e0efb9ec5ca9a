"""What to say of a step that fails as it was read. It is accused only on evidence that the reading is right."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from theorycheck.documents.context.facts import Fact, Kind, parameters
from theorycheck.documents.notation.opaque import OPAQUE, is_probability, outermost, quantities
from theorycheck.documents.steps.asking import Asker
from theorycheck.documents.steps.definitions import Definitions
from theorycheck.documents.steps.mending import ROUNDING, has_bound, positivity
from theorycheck.documents.steps.questions import Question, question_for
from theorycheck.documents.steps.roles import subject_of, vectors
from theorycheck.documents.steps.slips import corrections, with_patterns
from theorycheck.documents.steps.step import Step
from theorycheck.errors import InputError
from theorycheck.formulas.polynomials import constant, key
from theorycheck.formulas.tree import BINDERS, ORDERS, Node, Relation, number
from theorycheck.statements.reading.problems import printed_form
from theorycheck.verdicts import Verdict

MAX_CONFIRMED = 3
"""The most corrections of one step that are put to `check`."""
LEAST_RESTATED = 6
"""Operations in a formula. A shorter one that differs from an earlier one is likelier another case than a slip."""


def is_plain(question: Question) -> bool:
    """Whether it is algebra in letters, in notation that has one meaning."""
    step, relation = question.reading.step, question.expanded
    parts = list((relation.left - relation.right).walk())
    has_unknowns = any(
        x.op in OPAQUE and (x.op != "call" or x.names or not x.text[:1].isalpha() or "(§" in x.text) for x in parts
    )
    has_marks = any(x.op == "abs" or x.op == "pow" and x.args[1].integer in (0, 1) and x.args[0].names for x in parts)
    return not has_unknowns and (relation.names <= step.stated or not (has_marks or vectors(step) & relation.names))


def is_certain(question: Question) -> bool:
    """Whether no sentence could excuse a failure: comments give every range, or there are no words at all."""
    step, relation = question.reading.step, question.relation
    if step.is_inline or step.is_implied or step.has_unread_case or not _has_sure_notation(question):
        return False
    own = frozenset().union(*(fact.names for fact in step.conditions if not step.has_prose))
    free = relation.names - step.stated - own - ({"n"} if relation.has(*ORDERS) else set())
    has_range = relation.has(*BINDERS, *ORDERS, *ROUNDING, "abs", "sqrt", "min", "max")
    is_identity = relation.sign == "=" and relation.left.names == relation.right.names and not has_range
    return not free or is_identity and not step.has_prose and not step.near and is_plain(question)


def _has_sure_notation(question: Question) -> bool:
    step, sign = question.reading.step, question.relation.sign
    if question.expanded.has(*OPAQUE) or any(x.source != "stated" for x in question.rules):
        return False
    if step.has_prose:
        return sign not in ("~", "~=") and not step.relation.has("log", *() if step.stated else ("H",))
    return sign != "~" and (sign != "~=" or "." in step.written)


def is_self_contained(question: Question) -> bool:
    """Whether it is plain algebra to which no unread fact could matter."""
    step, relation = question.reading.step, question.relation
    if not is_plain(question) or step.has_unread_case or subject_of(step) is not None and not step.restates:
        return False
    if relation.has(*ORDERS):
        return relation.names <= {"n", *(fact.left.text for fact in question.conditions if fact.sign == "constant")}
    return _is_worked_out(step, relation) if relation.sign == "=" else _has_its_ranges(question)


def _is_worked_out(step: Step, equation: Relation) -> bool:
    """Whether an equation is meant for all values, and is neither one to solve nor one with a value put in."""
    left, right = equation.left.names, equation.right.names
    is_general = equation.names <= step.general
    is_balanced = left == right or step.relation.left.names == step.relation.right.names and bool(left)
    is_identity = step.place > 0 or equation.has(*BINDERS) or left == right <= {"n"}
    return not equation.names or (is_general or is_balanced and is_identity) and not equation.has(*ROUNDING)


def _has_its_ranges(question: Question) -> bool:
    """Whether the text bounds each letter of an inequality, and from both ends if it stands on one side only."""
    step, relation = question.reading.step, question.relation
    letters, one_sided = relation.names - {"n"}, relation.left.names ^ relation.right.names
    is_told = step.place == 0 and bool(one_sided) and not letters <= step.general
    if is_told or step.is_inline and len(relation.names) > 1:
        return False
    is_closed = all(has_bound(question, letter, "<") for letter in one_sided & letters - step.general)
    return is_closed and all(has_bound(question, letter, ">") for letter in letters)


def never_holds(question: Question, asker: Asker) -> bool:
    """Whether its opposite holds, so that no condition on its letters could mend it.

    Letters are taken to be positive only in a step that is worked out from the line before.
    """
    step, relation, expanded = question.reading.step, question.relation, question.expanded
    if relation.sign in ("!=", "~=", "~") or relation.has(*ORDERS) or step.has_unread_case:
        return False
    if question.rules and "'" in step.relation.left.text and relation.sign == "=":  # a derivative at one place
        return not relation.right.names and bool(constant(expanded.left - expanded.right))
    left, right = quantities(expanded.left), quantities(expanded.right)
    opposites = ["<", ">"] if relation.sign == "=" else [relation.negated().sign]
    bare = replace(question, facts=())
    if is_plain(question) and subject_of(step) is None and (left == right or step.place > 0 and left & right):
        bare = bare.assuming(positivity(question))
        opposites = opposites if relation.sign == "=" else [opposites[0][0] + "="]
    elif _stands_alone(question):
        bare = replace(bare, conditions=tuple(x for x in bare.conditions if x.source != "prose" or x.left.text == "n"))
    else:
        return False
    return any(asker.aside(replace(bare, relation=replace(relation, sign=sign))).holds for sign in opposites)


def _stands_alone(question: Question) -> bool:
    """Whether it is a formula in letters, or a probability beside one, with no definition put in."""
    sides = (question.expanded.left, question.expanded.right)
    is_chance = any(map(is_probability, sides)) and len(list(outermost(sides[0] - sides[1]))) == 1
    return not question.rules and (is_chance or is_plain(question) and subject_of(question.reading.step) is None)


def correction(question: Question, asker: Asker) -> Relation | None:
    """The equation with one small change that makes it hold."""
    step, relation = question.reading.step, question.reading.relation
    if relation.sign != "=" or relation.has(*ORDERS):
        return None
    if subject_of(step) is not None and not _is_derived(step):
        return None
    if bound := _bound_put_in(question):
        return replace(relation, sign=bound.sign)
    for other in islice(corrections(question), MAX_CONFIRMED):
        changed = replace(question.reading, step=replace(step, relation=other.map(with_patterns)))
        full = question_for(changed, step.near)
        for asked in (question_for(changed, ()), replace(full, facts=()), full):
            if asker.aside(asked.assuming(positivity(asked))).holds:
                return other
    return None


def _is_derived(step: Step) -> bool:
    """For an equation that gives one quantity: whether that was defined or displayed before, and this is worked out."""
    left = step.relation.left
    if step.restates is not None and step.restates.left != left:
        return True
    is_displayed = any(x.is_rule and x.left == left and x.source == "earlier" and not x.guards for x in step.near)
    is_known = step.restates is not None or is_displayed and not step.has_unread_case
    return is_known and step.relation.right.size >= LEAST_RESTATED


def _bound_put_in(question: Question) -> Fact | None:
    """The fact, if the right side is the left with a quantity replaced by what is only known to bound it."""
    reading, step = question.reading, question.reading.step
    goals = [replace(x, general=parameters(x)) for x in step.far if x.kind is Kind.GOAL]
    for fact in (*step.near, *goals) if step.place else ():
        if fact.sign[0] in "<>" and fact.left.op in OPAQUE and quantities(fact.right):
            definitions = Definitions([replace(reading.fact(fact), general=parameters(fact))], None)
            if key(definitions(reading.relation.left)) == key(reading.relation.right) and definitions.used:
                return fact
    return None


def is_misprinted(question: Question, asker: Asker) -> bool:
    """Whether an approximation is off by more than one unit of its last significant digit."""
    try:
        value, printed = printed_form(question.relation)
    except InputError:
        return False
    digits, _, exponent = printed.partition("e")
    whole, _, decimals = digits.partition(".")
    places = int(exponent or 0) + (-len(decimals) if decimals else len(whole) - len(whole.rstrip("0")))
    target = -Node("number", text=printed[1:]) if printed[0] == "-" else Node("number", text=printed)
    close = Relation(Node("abs", (value - target,)), "<=", number(10) ** number(places))
    return bool(whole.strip("-0") or decimals) and asker.aside(replace(question, relation=close)) is Verdict.REFUTED


def may_have_been_said(question: Question, conditions: Sequence[Fact]) -> bool:
    """False if the text gives, in a formula, the very end of a range that the conditions would move."""
    ends = (x for x in conditions if x.left.op == "name" and not x.right.names and x.sign != "integer")
    return not any(_is_given(question, x.left, ">" if x.sign == "large" else x.sign[0]) for x in ends)


def _is_given(question: Question, letter: Node, direction: str) -> bool:
    """A bare "x > 0" leaves room for "large x", unless it follows "for all" or the range has its other end too."""
    step = question.reading.step
    bounds = [x for x in question.conditions if x.left == letter and x.sign[0] in "<>" and x.source != "convention"]
    ends = [x for x in bounds if x.sign[0] == direction and not x.right.names]
    if letter.text in step.general:
        return bool(ends) or any((x.left, x.sign) == (letter, "ranged") for x in step.near)
    has_both = any(x.sign[0] != direction for x in bounds)
    return any(has_both or x.source == "stated" or x.right.integer not in (0, 1) for x in ends)
