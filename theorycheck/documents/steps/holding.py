"""Whether a step holds. An identity holds in the reading that makes it one, and any other step only in all of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from theorycheck.documents.context.facts import Fact, Kind, convention
from theorycheck.documents.notation.opaque import OPAQUE, marks
from theorycheck.documents.steps.asking import SIDE_SHARE, Asker, judgement_on, rewritten
from theorycheck.documents.steps.mending import INDICES, letters_of, positivity
from theorycheck.documents.steps.questions import Question, question_for, text_of
from theorycheck.documents.steps.readings import Meanings, Reading, readings, without_shared_order
from theorycheck.documents.steps.roles import subject_of
from theorycheck.documents.steps.step import Judgement, Step
from theorycheck.formulas.tree import ORDERS, Relation, is_quoted, name
from theorycheck.verdicts import Reason, Result, Verdict

MAX_LOOSE = 3
"""With more letters that may grow beside n, a limit is seldom found within a step's share of the work."""
_TOO_MANY = "It is a limit with unknowns, or with many letters. To have it tried, give their ranges with % where:."


def is_identity(step: Step) -> bool:
    """Such a relation does not hold by accident, so the reading in which it holds is the one that is meant."""
    return step.relation.sign in ("=", "~=", "~") and not step.relation.has(*ORDERS)


def attempt(question: Question, asker: Asker, meanings: Meanings) -> Judgement:
    """`question` is that of the likeliest reading. If the step does not hold, the answer is the one to it."""
    step = question.reading.step

    def answer(reading: Reading) -> Judgement:
        found = _asked(question if reading == question.reading else question_for(reading, step.near), asker)
        return replace(found, assumptions=(*found.assumptions, *reading.assumptions(meanings)))

    options = readings(step, meanings.of(step))
    return _in_some_reading(options, answer) if is_identity(step) else _in_every_reading(options, answer, meanings)


def _in_some_reading(options: Sequence[Reading], answer: Callable[[Reading], Judgement]) -> Judgement:
    """It settles a meaning if it is refuted with that one alone changed."""
    answers = []
    for reading in options:
        answers.append(found := answer(reading))
        if found.result.verdict.holds:
            rivals = (x for x in options if (x.choices, x.is_rounded) == (reading.choices, reading.is_rounded))
            failing = (x for x in rivals if x is not reading and answer(x).result.verdict is Verdict.REFUTED)
            changes = (set(reading.meanings) - set(x.meanings) for x in failing)
            shown = dict(change.pop() for change in changes if len(change) == 1)
            return replace(found, settles={op: x for op, x in shown.items() if reading.step.relation.has(op)})
        if found.result.verdict is not Verdict.REFUTED:
            break
    return answers[0]


def _in_every_reading(
    options: Sequence[Reading], answer: Callable[[Reading], Judgement], meanings: Meanings
) -> Judgement:
    likeliest, found = options[0], answer(options[0])
    if not found.result.verdict.holds:
        return found
    for reading in options[1:]:
        other = answer(reading)
        if not other.result.verdict.holds:
            return found.undecided("It has more than one reading.").needing(likeliest.difference(reading))
        found = other if other.result.verdict is Verdict.SUPPORTED else found
    is_open = any(reading.meanings != likeliest.meanings for reading in options)
    unneeded = {x for reading in options for x in reading.assumptions(meanings) if is_open and x.source == "convention"}
    return replace(found, assumptions=tuple(x for x in found.assumptions if x not in unneeded))


def _asked(question: Question, asker: Asker) -> Judgement:
    """Under the ranges of its letters alone, then under all that is near, and without facts that no instance meets."""
    reading, step = question.reading, question.reading.step
    if (rest := without_shared_order(step.relation)) is not None:
        found = _asked(question_for(rewritten(reading, rest), step.near), asker)
        if found.result.verdict.holds:
            return replace(found, result=replace(found.result, statement=step.written))
    left, right = marks(reading.relation.left), marks(reading.relation.right)
    may_suffice = subject_of(step) is None and (left <= right or right <= left)
    if may_suffice and (question.rules or question.facts or any(x.sign == "large" for x in question.conditions)):
        ranges = [fact for fact in step.near if _is_range_of(fact, reading.relation)]
        if (found := _answer(question_for(reading, ranges), asker)).result.verdict.holds:
            return found
    found = _answer(question, asker)
    if (fewer := _fewer_facts(question, found.result.reason)) != question.facts:
        retried = _answer(replace(question, facts=fewer), asker)
        return retried if retried.result.verdict.holds else found
    return found


def _fewer_facts(question: Question, reason: Reason | None) -> tuple[Fact, ...]:
    """Facts on other letters may contradict one another, if the text has used a letter for two things."""
    if reason is Reason.CONTRADICTORY:
        return tuple(fact for fact in question.facts if fact.names <= question.relation.names)
    is_algebra = question.rules and subject_of(question.reading.step) is None
    return () if reason is Reason.FEW_POINTS and is_algebra else question.facts


def _answer(question: Question, asker: Asker) -> Judgement:
    """In a limit, a letter may grow with n unless the text calls it constant. An index is never offered as one."""
    loose = _loose_letters(question)
    is_hard = question.relation.has(*ORDERS) and (question.sorts or len(loose) > MAX_LOOSE)
    if is_hard and not question.reading.step.stated:
        return judgement_on(question, Result(Verdict.UNDECIDED, _TOO_MANY))
    if not loose:
        found = asker.ask(question)
        is_thin = question.sorts and any(fact.source != "convention" for fact in question.facts)
        if is_thin and found.result.verdict is Verdict.SUPPORTED:
            return found.undecided(f"{found.result.evidence} Under given facts, instances are too few to count.")
        return found
    fixed = [convention(name(label), "constant") for label in loose]
    signs = [fact for fact in positivity(question) if fact.left.text in loose]
    easier = asker.ask(question.assuming([*fixed, *signs]), SIDE_SHARE)
    if not easier.result.verdict.holds:
        return easier.undecided(f"It is not shown even for constant {', '.join(loose)}. {easier.result.evidence}")
    found = asker.ask(question.moving(loose), SIDE_SHARE)
    if found.result.verdict.holds:
        return found
    found = found.undecided(f"It depends on how {', '.join(loose)} may grow.")
    return found if set(loose) & INDICES else found.needing(", ".join(map(text_of, fixed)))


def _is_range_of(fact: Fact, relation: Relation) -> bool:
    is_plain = not (fact.is_rule or fact.sign == "large" or fact.relation.has(*OPAQUE))
    return fact.kind is Kind.HYPOTHESIS and fact.names <= relation.names and is_plain


def _loose_letters(question: Question) -> Sequence[str]:
    """In a limit, the letters that nothing ties to a growing one or calls constant."""
    step, facts = question.reading.step, (*question.conditions, *question.facts)
    is_large = any(fact.sign in ("large", "->") for fact in facts)
    if not (
        is_large or "n" in question.relation.names and (question.relation.has(*ORDERS) or question.relation.sign == "~")
    ):
        return ()
    ties = (
        x.names
        for x in facts
        if x.is_growth or x.sign == "large" or "n" in x.names and x.sign[0] in "<=" and x.source != "convention"
    )
    tied = step.stated.union("n", *ties)
    return [x for x in letters_of(question) if x not in tied and not is_quoted(x)]
