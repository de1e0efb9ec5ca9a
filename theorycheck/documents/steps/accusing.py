"""What to say of a step that does not hold: that it is refuted or suspect, that it needs a condition, or nothing."""

from dataclasses import replace

from theorycheck.documents.context.facts import Fact, Kind
from theorycheck.documents.context.scope import unshadowed
from theorycheck.documents.entries import Assumption, Role
from theorycheck.documents.notation.opaque import spelled
from theorycheck.documents.steps import evidence
from theorycheck.documents.steps.asking import SIDE_SHARE, Asker, rewritten
from theorycheck.documents.steps.corrections import correction, is_detour
from theorycheck.documents.steps.definitions import arguments_for
from theorycheck.documents.steps.mending import Mend, mend, positivity
from theorycheck.documents.steps.questions import Question, question_for, text_of
from theorycheck.documents.steps.readings import Meanings, readings
from theorycheck.documents.steps.roles import ROUGH, is_calculation
from theorycheck.documents.steps.step import Judgement, unchecked, written
from theorycheck.formulas.tree import ORDERS, Relation
from theorycheck.verdicts import Reason, Verdict

MAX_SPARED = 4
"""The most far conditions that a step is tried without, to name only those that it needs."""
MAX_FAR = 40
"""The most far facts that are looked at for one step."""


def on_failure(question: Question, answer: Judgement, asker: Asker, meanings: Meanings) -> Judgement:
    """`answer` is what `check` says of the likeliest reading: refuted or undecided."""
    step, relation = question.reading.step, question.relation
    if evidence.is_loosely_written(relation) and not step.stated:
        return answer.doubted()
    is_refuted = answer.result.verdict is Verdict.REFUTED
    if is_refuted and evidence.is_certain(question):
        may_mend = relation.names and not relation.has(*ORDERS)
        refuted = replace(answer, holds_if=mend(question, answer, asker).text or None) if may_mend else answer
        return _in_other_readings(question, refuted, asker, meanings) if step.relation.has("choice") else refuted
    is_failed_calculation = is_refuted and is_calculation(step, question.expanded)
    # Far facts have the last word, so they are tried before the many questions that they would make idle.
    excused = _with_far_excuse(question, answer, asker) if is_failed_calculation and relation.sign != "~=" else answer
    if excused.holds_if:
        return excused
    found = _against_earlier_bound(question, asker) or _by_a_slip(question, answer, asker)
    if found is None and not excused.is_accused:
        return excused
    found = found or _as_it_stands(question, answer, asker)
    if found.suspect or is_failed_calculation:
        found = _with_far_excuse(question, found, asker)
    found = _in_other_readings(question, found, asker, meanings) if found.suspect else found
    return found.doubted() if _may_be_stale(question, found) else found


def _may_be_stale(question: Question, found: Judgement) -> bool:
    """Earlier values have taken the place of all its letters, and the next example may have others."""
    is_bare = found.suspect and not found.would_hold_as and question.relation.sign != "~="
    return is_bare and not question.relation.names and any(x.source != "stated" for x in question.rules)


def _against_earlier_bound(question: Question, asker: Asker) -> Judgement | None:
    """From T <= a, the step T <= b follows if a <= b. A theorem is suspect if its proof's bound is always worse."""
    reading, earlier = question.reading, question.reading.step.restates
    own = reading.step.relation
    if earlier is None or own.sign[0] not in "<>" or earlier.sign[0] not in ("=", own.sign[0]):
        return None
    bound = earlier.right.substitute(arguments_for(earlier, own.left) or {})
    between = question_for(rewritten(reading, Relation(bound, own.sign[0] + "=", own.right)), reading.step.near)
    failure = asker.ask(between, SIDE_SHARE)
    if failure.result.verdict is not Verdict.REFUTED or between.relation.has(*ORDERS):
        return None
    failure = _citing(replace(failure, result=replace(failure.result, statement=reading.step.written)), earlier)
    may_differ = any(x.sign == "constant" and x.left.text in own.right.names for x in reading.step.near)
    if (
        earlier.left == own.left
        and not may_differ
        and evidence.has_opposite(between.assuming(positivity(between)), asker, strictly=True)
    ):
        return failure.suspected(f"Its proof ends in {earlier.text}, which is weaker.")
    mended = mend(between, failure, asker)
    return failure.needing(mended.text) if mended.conditions else failure.doubted()


def _by_a_slip(question: Question, answer: Judgement, asker: Asker) -> Judgement | None:
    """One change makes the two sides equal. An inequality must also go the wrong way, term by term.

    With many facts, no instance may be found that meets them all. Beside a slip, one without them is enough.
    """
    step, failing = question.reading.step, replace(question, facts=())
    if step.relation.sign[0] in "<>":
        if (terms := evidence.terms_of(question)) is None:
            return None
        failing = terms.assuming(positivity(terms))
    if question.relation.sign[0] not in "<=>" or (corrected := correction(question, asker)) is None:
        return None
    if evidence.may_be_the_reason(question, corrected):
        return None
    is_equation = step.relation.sign == "="
    if is_equation and answer.result.verdict is Verdict.REFUTED:
        mended = mend(question, answer, asker) if not question.sorts else Mend(answer)
        if mended.conditions and evidence.may_have_been_said(question, mended.conditions):
            return answer.needing(mended.text)
        failure = replace(answer, result=mended.failure.result)
    else:
        failure = asker.ask(failing, SIDE_SHARE)
    if failure.result.verdict is not Verdict.REFUTED or not (is_equation or evidence.has_opposite(failing, asker)):
        return None
    failure = replace(failure, result=replace(failure.result, statement=step.written), would_hold_as=written(corrected))
    return (_citing(failure, step.restates) if step.restates else failure).suspected()


def _as_it_stands(question: Question, failure: Judgement, asker: Asker) -> Judgement:
    """For a refuted step that no one change makes an identity."""
    step, relation = question.reading.step, question.relation
    if relation.sign == "~=":
        is_wrong = evidence.is_plain(question) and evidence.is_misprinted(question, asker)
        return failure.suspected() if is_wrong else unchecked(Role.PREMISE, ROUGH, step.written)
    is_expected = is_calculation(step, question.expanded)
    may_mend = is_expected and not question.sorts and not relation.has(*ORDERS)
    mended = mend(question, failure, asker) if may_mend else Mend(failure)
    if mended.conditions and evidence.may_have_been_said(question, mended.conditions):
        return failure.needing(mended.text)
    if mended.is_open and relation.sign != "=":
        return failure.doubted()
    accused = replace(failure, result=mended.failure.result, holds_if=mended.text or None)
    if is_expected and evidence.is_self_contained(question):
        return accused.suspected()
    return failure.needing(mended.text) if mended.conditions else _beyond_mending(question, accused, asker)


def _beyond_mending(question: Question, failure: Judgement, asker: Asker) -> Judgement:
    """No ordinary condition mends it, but a fact that we did not read may. Each of these makes that unlikely."""
    if evidence.never_holds(question, asker):
        return failure.suspected("Its opposite holds, so no condition on its letters mends it.")
    is_estimate = question.relation.sign != "=" and is_calculation(question.reading.step, question.expanded)
    if is_estimate and evidence.is_plain(question):
        wider = evidence.with_positive_divisors(_with_far_facts(question) or question)
        if evidence.has_opposite(wider, asker) and (again := asker.ask(wider, SIDE_SHARE)).is_accused:
            return again.suspected("Its opposite holds in all of the range that the text gives.")
    if is_detour(question, asker):
        return failure.suspected("The chain is right again after its next step.")
    if (factor := evidence.lost_factor(question)) is not None:
        return failure.suspected(f"The factor {spelled(factor)} is lost, and nothing that was read gives its value.")
    return failure.doubted()


def _citing(judgement: Judgement, earlier: Fact) -> Judgement:
    if any(x.line == earlier.line for x in judgement.assumptions if x.source == earlier.source):
        return judgement
    return replace(judgement, assumptions=(*judgement.assumptions, Assumption(earlier.text, "earlier", earlier.line)))


def _with_far_excuse(question: Question, found: Judgement, asker: Asker) -> Judgement:
    """It needs the far facts if they make it hold. If their effect is unknown, only a slip still accuses."""
    if (wider := _with_far_facts(question)) is None:
        return found
    answer = asker.ask(wider, SIDE_SHARE)
    if answer.result.verdict.holds:
        return found.needing(_far_conditions(question, wider, answer, asker))
    still_fails = answer.result.verdict is Verdict.REFUTED or answer.result.reason is Reason.CONTRADICTORY
    return found if still_fails or found.would_hold_as else found.doubted()


def _with_far_facts(question: Question) -> Question | None:
    """A number for a letter mends too many false steps, unless the letter is gone from one side."""
    step = question.reading.step
    gone = question.expanded.left.names ^ question.expanded.right.names
    far = [
        x
        for x in step.far[:MAX_FAR]
        if x.kind is not Kind.GOAL
        and not x.says(step.relation)
        and not (x.is_value and x.left.op == "name" and x.left.text not in gone)
    ]
    kept: list[Fact] = []
    for fact in far:  # Of two cases, the nearer one is meant.
        opposite = {"<": ">", ">": "<"}.get(fact.sign[0])
        if not any(
            x.left == fact.left and x.sign[0] == opposite and x.right == fact.right for x in (*step.near, *kept)
        ):
            kept.append(fact)
    wider = question_for(question.reading, list(unshadowed([*step.near, *kept])))
    is_same = (wider.statement, wider.where, wider.given) == (question.statement, question.where, question.given)
    return None if is_same else wider


def _far_conditions(question: Question, wider: Question, answer: Judgement, asker: Asker) -> str:
    """Those of the far facts that the step needs."""
    own = {x.text for x in question.assumptions(question.given)}
    extra = [
        x
        for x in wider.conditions
        if text_of(x) not in own and (x.source != "convention" or x in question.reading.step.far)
    ]
    for fact in extra[::-1][:MAX_SPARED] if len(extra) > 1 else ():
        fewer = replace(wider, conditions=tuple(x for x in wider.conditions if x != fact))
        if asker.aside(fewer).holds:
            wider = fewer
    shown = wider.assumptions(answer.result.given if answer.result.verdict is Verdict.PROVED else wider.given)
    needed = [x for x in shown if x.text not in own and (x.source != "convention" or x.text in map(text_of, extra))]
    return ", ".join(x.text.replace(":=", "=") for x in needed or [x for x in shown if x.text not in own])


def _in_other_readings(question: Question, accusation: Judgement, asker: Asker, meanings: Meanings) -> Judgement:
    """An accusation stands only if it fails however it is read, even with another base than the text gives."""
    step, options = question.reading.step, meanings.of(question.reading.step)
    if "log" in options:
        options["log"] = tuple(dict.fromkeys((*options["log"], *meanings.options["log"])))
    for reading in readings(step, options)[1:]:
        other = question_for(reading, step.near)
        verdict = asker.aside(other.assuming(positivity(other)))
        if verdict.holds:
            return accusation.needing(reading.difference(question.reading) or "its digits are rounded")
        if verdict is not Verdict.REFUTED and not reading.is_rounded and other.statement != question.statement:
            return accusation.doubted()
    return accusation
