"""Looks for an ordinary condition under which a failing step holds: a sign, a whole number, an order, or large n.

Each counterexample rules out the conditions that it meets, so few are put to `check`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations

from theorycheck.documents.context.facts import Fact, convention
from theorycheck.documents.steps.asking import SIDE_SHARE, Asker
from theorycheck.documents.steps.questions import Question, text_of
from theorycheck.documents.steps.step import Judgement
from theorycheck.formulas.polynomials import constant
from theorycheck.formulas.tree import Node, Relation, name, number
from theorycheck.verdicts import Reason, Result, Verdict

MAX_TRIES = 7
"""The most conditions that are put to `check` for one step."""
MAX_LETTERS = 5
"""With more letters, no order between two of them is tried."""
INDICES = frozenset("ijl")
"""The letters that run over a range, so that it would be senseless to call them constant."""
SMALL = ("epsilon", "varepsilon", "delta", "eta", "p")
"""The letters for errors and chances, which no text takes to be large."""
ROUNDING = ("floor", "ceil", "mod")
_PIECEWISE = (*ROUNDING, "abs", "min", "max", "sum", "prod", "binomial", "sqrt")
"""Only with one of these can an equation hold in a part of its range and fail in another."""

Point = dict[str, Node]


@dataclass(frozen=True)
class Mend:
    failure: Judgement
    """With a counterexample in positive values, if there is one."""
    conditions: tuple[Fact, ...] = ()
    is_open: bool = False
    """A condition was tried whose effect `check` could not tell."""

    @property
    def text(self) -> str:
        return ", ".join(map(text_of, self.conditions))


def letters_of(question: Question) -> list[str]:
    """The numbers in its statement, with n first."""
    return sorted(question.relation.names - set(question.sorts), key=lambda label: (label != "n", label))


def has_bound(question: Question, label: str, direction: str) -> bool:
    """Whether the text or a comment bounds a letter from below (">") or from above ("<")."""
    own = [
        x.relation
        for x in (*question.conditions, *question.facts)
        if x.source != "convention" and x.sign[0] in "<>" and not x.guards
    ]
    links = [*own, *(x for x in question.reading.step.comments.conditions.relations if x.sign[0] in "<>")]
    return any(x.left == name(label) and x.sign[0] == direction for link in links for x in (link, link.swapped()))


def positivity(question: Question) -> list[Fact]:
    """That each letter is positive whose sign nothing gives."""
    signed = {
        x.left.text
        for x in question.conditions
        if x.sign[0] in "<>"
        and x.source != "convention"
        and (bound := constant(x.right)) is not None
        and (x.sign[0] == ">" or bound <= 0)
    }
    marked = {fact.left.text for fact in question.reading.step.near if fact.sign == "ranged"}
    return [
        convention(name(x), ">")
        for x in letters_of(question)
        if x not in {*signed, *marked, *question.reading.step.stated} and not (x == "n" and _is_whole(question, x))
    ]


def mend(question: Question, failure: Judgement, asker: Asker) -> Mend:
    signs = positivity(question)
    if not all(_is_met(fact, _point(failure.result)) for fact in signs):
        found = asker.ask(question.assuming(signs), SIDE_SHARE)
        if found.result.verdict.holds:
            return Mend(failure, _fewest(question, signs, [], asker))
        if found.result.verdict is not Verdict.REFUTED:
            return Mend(failure, is_open=found.result.reason is not Reason.CONTRADICTORY)
        failure = found
    if question.relation.sign == "=" and not question.relation.has(*_PIECEWISE):
        return Mend(failure)
    points, tries = [_point(failure.result)], 0
    for condition in _candidates(question):
        if tries < MAX_TRIES and not any(all(_is_met(x, point) for x in condition) for point in points):
            result, tries = asker.ask(question.assuming([*signs, *condition]), SIDE_SHARE).result, tries + 1
            if result.verdict.holds:
                least = _least(question.assuming(signs), condition, points, asker)
                return Mend(failure, _fewest(question, signs, least, asker))
            points += [_point(result)] if result.verdict is Verdict.REFUTED and condition[0].sign != "large" else []
            if result.verdict is Verdict.UNDECIDED and result.reason not in (Reason.CONTRADICTORY, Reason.FEW_POINTS):
                return Mend(failure, is_open=True)
    return Mend(failure)


def _is_whole(question: Question, label: str) -> bool:
    stated = question.reading.step.comments.conditions.integer_terms
    return name(label) in (*stated, *(fact.left for fact in question.conditions if fact.sign == "integer"))


def _candidates(question: Question) -> Iterator[list[Fact]]:
    """The likeliest first."""
    relation, labels = question.relation, letters_of(question)
    real = [name(label) for label in labels if not _is_whole(question, label)]
    wholes = [[convention(x, "integer") for x in real]] if real else []
    pairs = list(permutations(map(name, labels[::-1]), 2)) if len(labels) <= MAX_LETTERS else []
    orders = [[convention(small, "<=", large)] for small, large in pairs]
    if relation.has(*ROUNDING):
        yield from (*wholes, *_divisibility(relation))
    if relation.sign == "=":
        yield from (*wholes, *orders)
        return
    yield from ([convention(x, sign, 1)] for x in real for sign in ("<=", ">="))
    yield from (*_large(question), *wholes, *orders)
    yield from ([convention(x, "<=", number(1) / 2)] for x in real)
    yield from ([convention(name(x), ">=", 2)] for x in labels if x != "n")
    yield from ([convention(small, "<=", large / 2)] for small, large in pairs)


def _divisibility(relation: Relation) -> Iterator[list[Fact]]:
    """That what is rounded is whole, or is not, or for a/b, that b divides a + 1."""
    for part in (relation.left - relation.right).walk():
        if part.op in ROUNDING and part.names <= relation.names:
            value = part.args[0] / part.args[1] if part.op == "mod" else part.args[0]
            yield [convention(value, "integer")]
            if relation.sign == "=" and value.op == "div":
                top, bottom = value.args
                yield [convention(value, "!=", Node("floor", (value,)))]
                yield [
                    convention((top + 1) / bottom, "integer"),
                    *([convention(bottom, ">", 1)] if bottom.names else []),
                ]


def _large(question: Question) -> Iterator[list[Fact]]:
    """That n is large, or else the only letter. Each that nothing ties to it stays fixed. An ε is small instead."""
    labels = letters_of(question)
    if labels and labels[0] in SMALL and not labels[1:]:
        yield [convention(name(labels[0]), "<=", number(1) / 100)]
    elif labels and (labels[0] == "n" or not labels[1:]) and not has_bound(question, labels[0], "<"):
        said = (x.names for x in (*question.conditions, *question.facts) if x.source != "convention")
        tied = {labels[0]}.union(*(names for names in said if labels[0] in names))
        fixed = [convention(name(x), "constant") for x in labels if x not in tied]
        if INDICES.isdisjoint(set(labels) - tied):
            yield [convention(name(labels[0]), "large"), *fixed]


def _least(question: Question, condition: list[Fact], points: Sequence[Point], asker: Asker) -> list[Fact]:
    """For "n large", the value from which on it holds, if a few counterexamples lead there."""
    subject, point = condition[0].left, points[0]
    if condition[0].sign != "large":
        return condition
    for _ in range(MAX_TRIES if len(letters_of(question)) == 1 else 2):
        if (value := constant(point.get(subject.text, subject))) is None:
            break
        threshold = [convention(subject, ">=", int(value) + 1)]
        result = asker.ask(question.assuming(threshold), SIDE_SHARE).result
        if result.verdict.holds:
            return threshold
        point = _point(result)
    return condition[:1]


def _fewest(question: Question, signs: Sequence[Fact], others: Sequence[Fact], asker: Asker) -> tuple[Fact, ...]:
    """Without each sign that the step does not need."""
    bounded = {fact.left for fact in others if fact.sign[0] == ">" and not fact.right.names}
    kept = [fact for fact in signs if fact.left not in bounded]
    for fact in list(kept)[:MAX_LETTERS] if len(kept) + len(others) > 1 else ():
        fewer = [other for other in kept if other != fact]
        if (fewer or others) and asker.aside(question.assuming([*fewer, *others])).holds:
            kept = fewer
    return (*kept, *others)


def _point(result: Result) -> Point:
    """The values of a counterexample that are plain numbers."""
    found = {}
    for label, text in (result.counterexample or {}).items():
        try:
            found[label] = number(Fraction(text))
        except ValueError:
            continue
    return found


def _is_met(fact: Fact, point: Point) -> bool:
    """False also where the point does not tell."""
    gap = constant((fact.left - fact.right).substitute(point))
    if gap is None or fact.sign in ("large", "constant"):
        return False
    return gap.denominator == 1 if fact.sign == "integer" else ("=" if gap == 0 else "<>"[gap > 0]) in fact.sign
