"""What a proof took for granted and the text does not grant: the order of a sum's limits, or the range of a fact."""

from collections.abc import Iterator
from dataclasses import replace

from theorycheck.documents.context.facts import Fact
from theorycheck.documents.steps.asking import Judgement, condition_text
from theorycheck.documents.steps.questions import POINTS, Question
from theorycheck.documents.steps.trials import Test, can_try, sample
from theorycheck.verdicts import Verdict


def with_provisos(found: Judgement, question: Question) -> Judgement:
    """A step that holds only under such a condition is undecided."""
    known = (*question.given, *question.inferred)
    ranged = frozenset().union(*(x.names for x in known if x.is_supposed and x.is_relation and not x.is_doubtful))
    provisos = (*_unmet_guards(found, question, ranged), *_overriding_conventions(question, ranged))
    if holds_if := ", ".join(dict.fromkeys(map(condition_text, provisos))):
        evidence = f"It holds if {holds_if}, which does not follow from the ranges that were read."
        return replace(found.saying(evidence, Verdict.UNDECIDED), holds_if=holds_if)
    return found


def _unmet_guards(found: Judgement, question: Question, ranged: frozenset[str]) -> Iterator[Fact]:
    """A letter keeps the range that it has in a definition or a bound, unless the text has given it another."""
    reading = question.reading
    shown = {entry.text for entry in found.assumptions}
    bounds = [x for x in question.inferred if x.guards and condition_text(x) in shown]
    sources = (*reading.rules, *(x for x in reading.step.facts if any(x.line == bound.line for bound in bounds)))
    own = [guard for source in sources for guard in source.guards]
    for guard in dict.fromkeys((*reading.guards, *(guard for bound in bounds for guard in bound.guards))):
        fact = Fact(reading.resolved(guard.left), guard.sign, reading.resolved(guard.right))
        if can_try(fact.left, fact.right) and (guard not in own or fact.names <= ranged):
            kept = [Fact(x.left, x.sign, x.right) for x in own if not x.names <= ranged and guard not in own]
            facts = [*reading.step.comments.facts(), *question.assumed(question.consistent)]
            test = Test(fact)
            points = list(sample(fact.names, facts + kept, POINTS)) or sample(fact.names, facts, POINTS)
            if any(test.gap(point) is not None and not test.holds(point) for point in points):
                yield fact


def _overriding_conventions(question: Question, ranged: frozenset[str]) -> list[Fact]:
    """Those that narrow the ranges which the text gives, where the step fails without them."""
    narrowing = [x for x in question.given if x.source == "convention" and x.is_relation and x.names <= ranged]
    narrowing = [x for x in narrowing if not x.names & set(question.quantities)]
    if not narrowing or not question.can_try:
        return []
    wider = replace(question, given=tuple(fact for fact in question.given if fact not in narrowing))
    return [] if wider.seems_true(wider.consistent) else narrowing
