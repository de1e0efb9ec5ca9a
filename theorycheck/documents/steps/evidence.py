"""The evidence that a failing step was read as it was meant, other than a slip that would explain the failure."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from theorycheck.documents.context.facts import Fact
from theorycheck.documents.notation.opaque import (
    OPAQUE,
    is_probability,
    is_statistic,
    marks,
    outermost,
    quantities,
    stem,
)
from theorycheck.documents.steps.asking import Asker, rewritten
from theorycheck.documents.steps.mending import ROUNDING, has_bound, positivity
from theorycheck.documents.steps.questions import Question, question_for
from theorycheck.documents.steps.roles import subject_of, vectors
from theorycheck.documents.steps.slips import factors
from theorycheck.documents.steps.step import Step
from theorycheck.errors import InputError
from theorycheck.formulas.polynomials import constant
from theorycheck.formulas.tree import BINDERS, ORDERS, Node, Relation, number
from theorycheck.statements.reading.problems import printed_form
from theorycheck.verdicts import Verdict

_SAID_IN_WORDS = (Fraction(0), Fraction(1, 2), Fraction(1))
"""The values that a text gives without a formula: centred, fair, unit."""


def is_plain(question: Question) -> bool:
    """Whether it is algebra in letters, in notation that has one meaning."""
    step, relation = question.reading.step, question.expanded
    parts = list((relation.left - relation.right).walk())
    has_unknowns = any(
        x.op in OPAQUE and (x.op != "call" or x.names or not x.text[:1].isalpha() or "(§" in x.text) for x in parts
    )
    has_marks = any(x.op == "abs" or x.op == "pow" and x.args[1].integer in (0, 1) and x.args[0].names for x in parts)
    return not has_unknowns and (relation.names <= step.stated or not (has_marks or vectors(step) & relation.names))


def is_loosely_written(relation: Relation) -> bool:
    """Whether custom lets it mean something else: C may grow from side to side, and o(x)^n may be o(x^n).

    Where a text has a variable e, the base of a power may still be Euler's number.
    """
    sides = (relation.left, relation.right)
    absorbs = relation.sign[0] in "<>" and all(any(stem(x) == "C" for x in side.walk()) for side in sides)
    bases = (x.args[0] for side in sides for x in side.walk() if x.op == "pow")
    return relation.sign in ("~", "!=") or absorbs or any(x.op in ORDERS or x.text == '"e"' for x in bases)


def is_certain(question: Question) -> bool:
    """Whether no sentence could excuse a failure: comments give every range, or there are no words at all."""
    step, relation = question.reading.step, question.relation
    if step.is_inline or step.is_implied or step.has_unread_case or not _has_sure_notation(question):
        return False
    if any(x.is_rule and x.left.op == "name" and x.names <= step.stated for x in step.near):
        return False  # The prose gives a value to a letter that a comment speaks of, so the comment may be stale.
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
    is_balanced = left == right or quantities(step.relation.left) == quantities(step.relation.right) and bool(left)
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
    if relation.sign in ("!=", "~=", "~") or relation.has(*ORDERS) or step.has_unread_case and not step.place:
        return False
    if question.rules and "'" in step.relation.left.text and relation.sign == "=":  # a derivative at one place
        return not relation.right.names and bool(constant(expanded.left - expanded.right))
    may_have_complex_roots = relation.sign == "=" and relation.right.integer == 0 and len(relation.names) == 1
    if may_have_complex_roots or step.relation.has("choice"):  # With a choice, this would speak of one reading only.
        return False
    left, right = quantities(expanded.left), quantities(expanded.right)
    bare = replace(question, facts=())
    if is_plain(question) and subject_of(step) is None and (left == right or step.place > 0 and left & right):
        return has_opposite(with_positive_divisors(bare.assuming(positivity(question))), asker)
    conditions = tuple(x for x in bare.conditions if x.source != "prose" or x.left.text == "n")
    return _stands_alone(question) and has_opposite(replace(bare, conditions=conditions), asker, strictly=True)


def with_positive_divisors(question: Question) -> Question:
    """In an estimate, what one divides by is positive."""
    divisors = (x for x in question.conditions if (x.sign, x.source) == ("!=", "convention"))
    return question.assuming([replace(x, sign=">") for x in divisors])


def has_opposite(question: Question, asker: Asker, *, strictly: bool = False) -> bool:
    """For a <= b, whether a >= b holds, or strictly a > b. For a = b, whether a < b or a > b does."""
    relation = question.relation
    opposite = relation.negated().sign
    signs = ["<", ">"] if relation.sign == "=" else [opposite if strictly else opposite[0] + "="]
    return any(asker.aside(replace(question, relation=replace(relation, sign=sign))).holds for sign in signs)


def _stands_alone(question: Question) -> bool:
    """Whether it is a formula in letters, or a probability beside one, with no definition put in."""
    sides = (question.expanded.left, question.expanded.right)
    is_chance = any(map(is_probability, sides)) and len(list(outermost(sides[0] - sides[1]))) == 1
    return not question.rules and (is_chance or is_plain(question) and subject_of(question.reading.step) is None)


def terms_of(question: Question) -> Question | None:
    """The inequality between the terms of like sums, integrals, means or exponentials, if they have the same marks."""
    reading, step = question.reading, question.reading.step
    left, right = step.relation.left, step.relation.right
    while left.op in ("sum", "over", "integral", "expect", "exp") and left.op == right.op:
        if (left.text, left.args[1:]) != (right.text, right.args[1:]):
            break
        left, right = left.args[0], right.args[0]
    if marks(left) != marks(right) or step.has_unread_case:
        return None
    return replace(question_for(rewritten(reading, Relation(left, step.relation.sign, right)), step.near), facts=())


def may_be_the_reason(question: Question, corrected: Relation) -> bool:
    """Whether a reason in words may do what the correction does, as "f is even" makes f(-x) into f(x).

    It may if the correction changes which values of the unknowns occur, or the sign of a mean. That two statistics
    on one side agree, or how two values of one function are related, is known from words even without a reason.
    """

    def values(*sides: Node) -> set[object]:
        parts = [part for side in sides for part in side.walk()]
        return {x for x in parts if x.op == "call"} | {x.args[1:] for x in parts if x.op in BINDERS}

    def minus_signs(relation: Relation) -> int:
        return sum(x.op == "neg" for side in (relation.left, relation.right) for x in side.walk())

    step, own = question.reading.step, question.reading.relation
    if not question.sorts or step.restates:
        return False
    sides = [side.args[0] if side.op == "neg" else side for side in (own.left, own.right)]
    if sides[0].op == sides[1].op == "call" and sides[0].text == sides[1].text and not is_statistic(sides[0]):
        return True
    if not step.has_reason:
        pairs = ((own.left, corrected.left), (own.right, corrected.right))
        return any(any(map(is_statistic, old.walk())) and values(new) < values(old) for old, new in pairs)
    has_other_values = values(own.left, own.right) != values(corrected.left, corrected.right)
    return has_other_values or own.has("expect") and minus_signs(own) != minus_signs(corrected)


def lost_factor(question: Question) -> Node | None:
    """A factor of the left side, whose letter is all that the right side lacks, and of which no equation speaks."""
    step, relation = question.reading.step, question.expanded
    if relation.sign != "=" or not step.place or relation.has(*ORDERS):
        return None
    equations = (x for x in (*step.conditions, *step.near, *step.far) if x.sign == "=")
    valued = frozenset().union(*(x.left.names ^ x.right.names for x in equations))
    for factor, rest in factors(relation.left):
        is_gone = len(factor.names) == 1 and factor.names.isdisjoint(valued | rest.names | relation.right.names)
        if is_gone and not factor.has(*OPAQUE) and marks(relation.right) and marks(relation.right) <= marks(rest):
            values = (constant(factor.substitute({min(factor.names): number(x)})) for x in _SAID_IN_WORDS)
            if all(value != 1 for value in values):
                return factor
    return None


def gives_digits(question: Question) -> bool:
    """Whether an approximation compares one number with its printed digits."""
    try:
        value, printed = printed_form(question.relation)
    except InputError:
        return False
    is_balanced = question.relation.left.names == question.relation.right.names
    return not value.names or "." in printed and is_balanced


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
