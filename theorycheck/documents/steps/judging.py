"""From a step to its role and its verdict: each reading is tried, and the first that seems true goes to the prover."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from theorycheck.documents.context.facts import Fact
from theorycheck.documents.context.sentences import Mood
from theorycheck.documents.entries import Role
from theorycheck.documents.quantities.opaque import is_lone, spelled
from theorycheck.documents.steps.asking import Judgement, Prover, condition_text
from theorycheck.documents.steps.conventions import ZERO, convention
from theorycheck.documents.steps.findings import finding
from theorycheck.documents.steps.questions import Question, question_for
from theorycheck.documents.steps.readings import Reading, readings
from theorycheck.documents.steps.roles import is_calculation, is_recurrence, may_be_to_solve, premise
from theorycheck.documents.steps.slips import corrections, is_nearly_balanced
from theorycheck.documents.steps.step import Step
from theorycheck.documents.steps.trials import Test, can_try
from theorycheck.errors import InputError
from theorycheck.formulas.tree import ORDERS, Node, Relation, name
from theorycheck.statements.reading import printed_form
from theorycheck.verdicts import Result, Verdict

MAX_READINGS = 24
SLIP_WORK = 2_500
"""The corrections that are tried for one step, times its size."""
MAX_BLIND = 2
"""The most readings that go to the prover without having been tried in floating point."""
_COUNTERS = frozenset({*"dijklmrstwNT", "lambda", "mu", "tau"})
"""Letters that often grow with n, and so are not taken to be constant unless the text says so."""
_LEVELS = frozenset("ijl")
"""Letters that are tried at every value below n."""


def unsettled(role: Role, reason: str, statement: str) -> Judgement:
    shown = statement if len(statement) <= 200 else statement[:199] + "…"
    return Judgement(role, Result(Verdict.UNDECIDED, f"Not read. {reason}" if role is Role.UNREAD else reason, shown))


def judge(step: Step, prover: Prover) -> Judgement:
    written = _written(step)
    try:
        found = _modelled(step, prover) or _judge(step, prover)
    except InputError as error:
        return unsettled(Role.UNREAD, str(error), written)
    if isinstance(found, Judgement):
        return replace(found, result=replace(found.result, statement=written))
    return unsettled(*found, written)


def _written(step: Step) -> str:
    return f"{spelled(step.relation.left)} {step.relation.sign} {spelled(step.relation.right)}"


def _questions(step: Step) -> Iterator[Question]:
    if is_recurrence(step):
        step = replace(step, facts=tuple(fact for fact in step.facts if fact.is_definition or not fact.is_rule))
    return map(question_for, islice(readings(step), MAX_READINGS))


def _modelled(step: Step, prover: Prover) -> Judgement | None:
    """A relation about a quantity that a `% model:` comment names is held against that model, not the text."""
    algorithms = step.comments.algorithms
    if not (algorithms and prover.check_model) or step.mood is Mood.MENTIONED:
        return None
    facts = tuple(
        fact for fact in step.facts if not step.comments.applied(fact.left - fact.right).names & set(algorithms)
    )
    questions = [
        x for x in _questions(replace(step, facts=facts)) if not x.reading.is_doubtful and not x.reading.choices
    ]
    for question in questions:
        others = question.relation.names - set(algorithms)
        ranged = step.comments.conditions.mentioned.union({"n"}, *(fact.names for fact in question.consistent))
        if others != question.relation.names and others <= ranged and not others & question.unknowns:
            found = prover.ask(question, question.consistent)
            if found.result.verdict is Verdict.REFUTED and not others <= step.comments.conditions.mentioned:
                return replace(found.saying(found.result.evidence, Verdict.UNDECIDED), suspect=True)
            return found
    return None


def _judge(step: Step, prover: Prover) -> Judgement | tuple[Role, str]:
    """An equation that holds shows which reading of an ambiguity is meant. An inequality may hold by chance."""
    step = replace(step, comments=replace(step.comments, models=()))
    tried: list[Question] = []
    unproved: Judgement | None = None
    blind, is_ambiguous = 0, False
    for question in _questions(step):
        tried.append(question)
        if step.is_inline and not is_calculation(question):
            continue
        if question.reading.choices and step.relation.sign[0] in "<>":
            is_ambiguous |= not question.can_try or question.needed() is not None
            continue
        if question.can_try:
            found = _tried(question, prover)
        elif blind < MAX_BLIND and _is_worth_asking(question):
            found, blind = _untried(question, prover), blind + 1
        else:
            continue
        if found is not None and found.result.verdict.holds:
            return found
        if found is not None and found.result.verdict is Verdict.UNDECIDED and is_calculation(question):
            unproved = unproved or found
            if found.result.stopped_early:
                break
    if unproved is not None:
        return unproved
    failed = _failed(step, tried, prover, is_ambiguous=is_ambiguous)
    is_flagged = isinstance(failed, Judgement) and (failed.suspect or failed.result.verdict is not Verdict.UNDECIDED)
    return failed if is_flagged else _slip(step, tried, prover) or failed


def _slip(step: Step, tried: list[Question], prover: Prover) -> Judgement | None:
    """A suspect, if the step fails and the prover accepts it with one small change."""
    is_assignment = step.relation.left.op == "name" and step.relation.left.text in step.relation.right.names
    is_symmetry = step.relation.left.op == step.relation.right.op == "call"
    if step.mood is Mood.MENTIONED or step.has_unread_condition or is_recurrence(step) or is_assignment or is_symmetry:
        return None
    balanced = {_way(x.reading): x for x in tried if is_nearly_balanced(x) and not x.reading.choices}
    if not balanced:
        return None
    for other in islice(corrections(step), SLIP_WORK // (step.relation.left.size + step.relation.right.size)):
        for reading in islice(readings(other), len(tried) + 1):
            if _way(reading) not in balanced or reading.choices:
                continue
            question, original = question_for(reading), balanced[_way(reading)]
            mended = _tried(question, prover) if _has_values(question) else None
            if mended is not None and mended.result.verdict.holds:
                failed = prover.ask(original, original.consistent)
                evidence = f"{failed.result.evidence} It would hold as {_written(other)}."
                is_refuted = failed.result.verdict is Verdict.REFUTED
                return replace(failed.saying(evidence, Verdict.UNDECIDED), suspect=True) if is_refuted else None
    return None


def _way(reading: Reading) -> tuple:
    return reading.rules, reading.shortcut, reading.log_base


def _has_values(question: Question) -> bool:
    """Whether both sides can be computed at some point."""
    test = Test(question.relation) if question.can_try else None
    return test is not None and any(test.gap(point) is not None for point in question.points(question.ranges, 10))


def _failed(step: Step, tried: list[Question], prover: Prover, *, is_ambiguous: bool) -> Judgement | tuple[Role, str]:
    """No reading holds. The one that is held against the author is the likeliest, with every trusted definition."""
    first = (tried[0].reading.choices, tried[0].reading.log_base)
    same = [x for x in tried if (x.reading.choices, x.reading.log_base) == first and not x.reading.shortcut]
    calculations = [question for question in same if is_calculation(question) and _has_digits(question)]
    trusted = [
        x for x in calculations if not x.reading.is_doubtful and x.relation.sign == calculations[0].relation.sign
    ]
    if calculations and not trusted and not any(map(is_lone, (step.relation.left, step.relation.right))):
        return Role.CALCULATION, "It does not follow from the definitions nearby. Give its own with % define:."
    if not trusted or may_be_to_solve(trusted[-1]):
        if step.relation.sign == "~=" and not any(map(_has_digits, same)):
            return Role.PREMISE, "It is an approximation with no stated error."
        return premise(step, tried[0])
    found = finding(trusted[-1], prover, trusted[-1].consistent)
    if found.suspect and is_ambiguous:
        evidence = f"It may hold in another reading, so add brackets. As it is read: {found.result.evidence}"
        return replace(found.saying(evidence), suspect=False)
    return _excused(found, step) if found.suspect or found.result.verdict is Verdict.REFUTED else found


def _tried(question: Question, prover: Prover) -> Judgement | None:
    """None if it seems false."""
    facts = question.needed()
    if facts is None:
        return None
    if (question.reading.is_doubtful or not is_calculation(question)) and not _has_values(question):
        return None
    found = prover.ask(question, facts)
    if found.result.verdict.holds or found.result.stopped_early or facts == question.consistent:
        return found
    return prover.ask(question, question.consistent)


def _has_digits(question: Question) -> bool:
    """Whether an approximation is one of printed digits. Any other relation passes."""
    if question.relation.sign != "~=":
        return True
    try:
        value, printed = printed_form(question.relation)
    except InputError:
        return False
    if not value.names:
        return "." in printed
    test = Test(Relation(value, "=", Node("number", text="0")))
    values = [gap for point in question.points([]) if (gap := test.gap(point))] if can_try(value) else []
    return bool(values) and max(values) - min(values) <= 1e-6 * abs(values[0]) and "." in printed


def _is_worth_asking(question: Question) -> bool:
    return (
        _has_digits(question)
        and is_calculation(question)
        and not question.reading.shortcut
        or (bool(question.reading.shortcut) and not question.unknowns)
    )


def _untried(question: Question, prover: Prover) -> Judgement:
    """For what floating point cannot try: asymptotic terms, limits, integrals, infinite sums and printed digits."""
    if not question.relation.has(*ORDERS):
        return prover.ask(question, question.consistent)
    step, facts = question.reading.step, question.consistent
    known = [*step.comments.facts(), *question.given, *facts]
    tied = step.comments.conditions.mentioned.union(
        {"n"}, *(x.names for x in known if "n" in x.names or x.sign == "->")
    )
    free = sorted(question.relation.names - tied - {fact.left.text for fact in known if fact.sign == "constant"})
    varying = {
        x for x in free if x in step.growing | _COUNTERS or x in question.unknowns and _varies(question.quantities[x])
    }
    fixed = [convention(name(label), "constant") for label in free]
    doubtful = [fact for fact in fixed if fact.left.text in varying]
    if varying and varying <= _LEVELS - step.growing:
        ranges = [convention(name(x), *end) for x in sorted(varying) for end in ((">=", ZERO), ("<", name("n")))]
        found = prover.ask(question, [*facts, *(fact for fact in fixed if fact not in doubtful), *ranges])
        if found.result.verdict.holds or found.result.stopped_early:
            return found
    found = prover.ask(question, [*facts, *fixed])
    if doubtful and found.result.verdict.holds:
        holds_if = ", ".join(map(condition_text, doubtful))
        evidence = f"It holds if {holds_if}. If the text means that, add the comment: % where: {found.result.where}"
        return replace(found.saying(evidence, Verdict.UNDECIDED), holds_if=holds_if)
    return found


def _varies(quantity: Node) -> bool:
    """p_1 is a parameter, where E[T] and T_i may well depend on n."""
    return quantity.op != "call" or bool(quantity.names) or not quantity.text[0].islower()


def _excused(found: Judgement, step: Step) -> Judgement:
    """A failure is no accusation if it goes away under something that the text said nearby.

    A value such as n = 1 mends too many false steps for that. It only turns a refutation into a suspicion.
    """
    stated = step.comments.conditions.mentioned
    overridden = [fact for fact in step.facts if fact.is_rule and fact.names <= stated]
    is_refuted = found.result.verdict is Verdict.REFUTED
    for fact in overridden if is_refuted else step.lapsed[:MAX_READINGS]:
        if _mends(fact, step):
            failure = found.result.evidence.partition(" If these")[0]
            evidence = f"{failure} It holds if {fact.text}, which the text says nearby."
            return replace(
                found.saying(evidence, Verdict.UNDECIDED), suspect=fact.is_value or is_refuted, holds_if=fact.text
            )
    return found


def _mends(fact: Fact, step: Step) -> bool:
    changed = replace(step, conditions=(*step.conditions, fact))
    return any(
        x.can_try and x.needed() is not None and next(x.points([]), None) is not None
        for x in islice(_questions(changed), 3)
    )
