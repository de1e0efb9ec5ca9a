"""From a step to its judgement. It holds only in its most cautious reading, and is suspect only on evidence."""

from dataclasses import replace

from theorycheck.documents.context.comments import modelled
from theorycheck.documents.context.facts import Kind
from theorycheck.documents.entries import FAULTS, Assumption, Role, reason_for
from theorycheck.documents.steps.accusing import on_failure
from theorycheck.documents.steps.asking import Asker, judgement_on
from theorycheck.documents.steps.corrections import correction
from theorycheck.documents.steps.evidence import gives_digits
from theorycheck.documents.steps.holding import attempt
from theorycheck.documents.steps.questions import Question, question_for
from theorycheck.documents.steps.readings import Meanings, readings
from theorycheck.documents.steps.remembering import remembered_judgement
from theorycheck.documents.steps.roles import ROUGH, is_asserted, is_calculation, is_news, premise
from theorycheck.documents.steps.step import Judgement, Step, unchecked, written
from theorycheck.errors import InputError
from theorycheck.verdicts import Verdict


def judge(step: Step, asker: Asker, meanings: Meanings) -> Judgement:
    if (found := _against_model(step, asker, meanings)) is not None:
        return found
    step = replace(step, comments=replace(step.comments, models=()))
    try:
        return _as_repetition(step) or remembered_judgement(_judged, step, asker, meanings)
    except (InputError, *FAULTS) as error:
        return unchecked(Role.UNREAD, reason_for(error), step.written)


def _as_repetition(step: Step) -> Judgement | None:
    repeated = next((x for x in step.near if x.says(step.relation) and not x.guards), None)
    if repeated is None or step.relation.names <= step.stated:
        return None
    said = "Its proof ends in it, on" if repeated == step.restates and repeated.kind is Kind.RESULT else "It repeats"
    return unchecked(Role.PREMISE, f"{said} line {repeated.line}.", step.written)


def _judged(step: Step, asker: Asker, meanings: Meanings) -> Judgement:
    question = question_for(readings(step, meanings.of(step))[0], step.near)
    relation, may_be_accused = question.expanded, is_asserted(step) and not step.is_excused
    if relation.has("dotted"):
        found = unchecked(Role.UNREAD, "The terms around the dots do not show what the dots stand for.", step.written)
        mended = correction(question, asker) if may_be_accused and relation.sign == "=" else None
        return found if mended is None else replace(found.suspected(), would_hold_as=written(mended))
    if relation.sign == "~=" and not gives_digits(question):
        return unchecked(Role.PREMISE, ROUGH, step.written)
    if is_news(question) or relation.sign == "~" and "n" not in relation.names and not step.stated:
        return unchecked(*premise(step), step.written)
    found = attempt(question, asker, meanings)
    if found.result.verdict.holds or found.holds_if:
        return found
    found = on_failure(question, found, asker, meanings) if may_be_accused else found.doubted()
    is_shown = is_calculation(step, relation) or found.is_accused or found.holds_if
    return found if is_shown else unchecked(*premise(step), step.written)


def _against_model(step: Step, asker: Asker, meanings: Meanings) -> Judgement | None:
    """A relation about a quantity that a `% model:` comment names is held against that model, not the text."""
    models = step.comments.modelled_names
    if not (models and asker.check_model and is_asserted(step)):
        return None
    reading = readings(step, meanings.of(step))[0]
    comments = list(dict.fromkeys(models[label] for label in sorted(reading.relation.names & set(models))))
    facts = [x for x in step.near if reading.fact(x).names.isdisjoint(models) and x.kind is not Kind.RESULT]
    question = question_for(reading, facts) if comments else None
    if question is None or question.sorts or question.expanded.has("dotted"):
        return None
    if not _has_all_ranges(question):
        return None
    texts = [" = ".join(modelled(comment)) for comment in comments]
    try:
        result = asker.check_model(
            question.statement, question.where, timeout=asker.timeout, seed=asker.seed, model=texts
        )
    except InputError as error:
        raise InputError(f"{comments[0].file}:{comments[0].line}: {error}") from None
    found = judgement_on(replace(question, facts=()), result)
    stated = (Assumption(text, "stated", comment.line) for text, comment in zip(texts, comments, strict=True))
    found = replace(found, assumptions=(*found.assumptions, *stated))
    is_inferred = not question.relation.names <= step.stated | set(models)
    return found.suspected() if result.verdict is Verdict.REFUTED and is_inferred else found


def _has_all_ranges(question: Question) -> bool:
    """Whether each letter is the model's, names a state, or has a range from the text or a comment."""
    step, relation = question.reading.step, question.relation
    said = (fact.names for fact in question.conditions if fact.source != "convention")
    statistics = (x for x in (relation.left - relation.right).walk() if x.op in ("expect", "chance"))
    states = (given.names for x in statistics for given in x.args[1:])
    return relation.names <= step.stated.union(step.comments.modelled_names, "n", *said, *states)
