"""How far one fact goes: for which letters it holds, under which conditions, and for how long."""

import re
from collections.abc import Sequence
from dataclasses import replace

from theorycheck.documents.context.facts import Fact, Kind, parameters
from theorycheck.documents.context.phrases import Phrase
from theorycheck.documents.context.scope import Reach, Scope, is_statement
from theorycheck.documents.context.sentences import Mood
from theorycheck.documents.notation.opaque import OPAQUE

_BY_CHANCE = re.compile(r"(?i)\bwith (?:\w+ )?probability|\bw\.h\.p")
_IS_A_CHANCE = re.compile(r"(?:at most|at least|than|probability(?: \w+){0,2})\s*$")
BY_INDUCTION = re.compile(r"(?i)\binducti|\b(?:all|every|each|any) smaller\b")
CONDITIONAL = re.compile(r"(?i)\b(?:if|when|while|once)\b")
FOR_ARGUMENT = re.compile(r"(?i)\b(?:suppos|assum)\w+")


def guarded(fact: Fact, phrase: Phrase, conditions: Sequence[Fact], scope: Scope) -> Fact:
    """With the letters that it holds for all values of, and the conditions under which it does."""
    if fact.kind is not Kind.DEFINITION:
        fact = replace(fact, special=scope.special(phrase.formula) - phrase.general() | phrase.narrowed())
    trailing = phrase.trailing(with_reasons=False)
    own = [x for x in (*conditions, *trailing) if x.is_condition and x.kind is not Kind.DEFINITION]
    general = _general(fact, phrase, conditions, own)
    renewed = {x.left for x in trailing if x.sign == "new"}
    around = [x for x in scope.guards(phrase.formula, replace(fact, general=general)) if x.left not in renewed]
    if fact.kind is not Kind.RESULT:
        indices = general | parameters(fact)
        own = [x for x in own if x in conditions or x.names & indices]
        around = [x for x in around if x.names & general or x.left.text in indices]
    guards = (x for x in (*fact.guards, *own, *around) if x.is_testable or fact.kind is not Kind.DEFINITION)
    return replace(fact, general=general | fact.general, guards=tuple(dict.fromkeys(guards)))


def _general(fact: Fact, phrase: Phrase, conditions: Sequence[Fact], guards: Sequence[Fact]) -> frozenset[str]:
    """In `f(x) = 0`, x may be one special point. An induction's hypothesis is general only below a limit."""
    named = phrase.general().union(*(condition.left.names for condition in conditions))
    general = parameters(fact) & (named if fact.kind is Kind.HYPOTHESIS else named | fact.right.names)
    if fact.left.has(*OPAQUE):
        general |= phrase.general() & fact.left.names - fact.special
    if fact.kind is not Kind.DEFINITION and BY_INDUCTION.search(phrase.sentence.words):
        limits = (x for one in phrase.siblings if one is not phrase for x in one.facts())
        general &= {x.left.text for x in (*guards, *limits) if x.sign[0] == "<"}
    return general


def reach_of(fact: Fact, phrase: Phrase, scope: Scope) -> tuple[Reach, bool]:
    """How long a relation lasts, and whether it is a case."""
    formula = phrase.formula
    if fact.kind is Kind.RESULT:
        return _reach_of_result(fact, phrase), phrase.has_unread_case() or scope.is_in_case(formula) or formula.item > 0
    if is_statement(formula.block):
        is_part = phrase.mood is Mood.CASE and not phrase.is_quantified and fact.is_relation and not fact.is_growth
        is_in_item = fact.kind is Kind.HYPOTHESIS and formula.item > 0 and not phrase.sentence.is_premise
        return Reach.SENTENCE if is_part else Reach.BLOCK, is_part or is_in_item
    if fact.source == "stated" or fact.kind is Kind.DEFINITION and not (fact.is_value and fact.left.op == "name"):
        return Reach.BLOCK, False
    return _reach_of_hypothesis(fact, phrase, is_case=fact.is_value or scope.is_in_play(fact, formula))


def _reach_of_hypothesis(fact: Fact, phrase: Phrase, *, is_case: bool) -> tuple[Reach, bool]:
    """One that introduces its subject is a range, and lasts. One in a subordinate clause belongs to its sentence."""
    if phrase.restricted() & phrase.general():
        return Reach.PARAGRAPH, False
    if phrase.mood is Mood.CASE:
        is_heading = re.search(r"(?i)\bcase\b", phrase.before) and not re.search(r"\w", phrase.after)
        is_range = not (is_case or fact.sign == "=" or CONDITIONAL.search(phrase.before)) and fact.left.op == "name"
        return Reach.PARAGRAPH if is_heading or is_range else Reach.SENTENCE, not phrase.is_quantified
    is_for_argument = fact.is_relation and fact.left.op == "name" and _is_for_argument(phrase)
    return Reach.PARAGRAPH if is_case else Reach.BLOCK, is_case or is_for_argument


def _is_for_argument(phrase: Phrase) -> bool:
    """Whether the text may drop it again: it is supposed, or stands in one item of a proof."""
    is_in_item = phrase.formula.item > 0 and phrase.formula.block is not None
    return is_in_item or bool(FOR_ARGUMENT.search(phrase.sentence.words))


def reach_of_description(fact: Fact, phrase: Phrase) -> tuple[Reach, bool]:
    """The same for what words say of a letter. "If k is even" ends with its sentence."""
    formula, is_parity = phrase.formula, fact.left.op == "div"
    is_conditional = phrase.mood is Mood.CASE and bool(CONDITIONAL.search(phrase.before))
    if fact.sign == "chosen":
        lasting = Reach.PARAGRAPH if formula.block is None else Reach.BLOCK
        return Reach.SENTENCE if phrase.is_quantified else lasting, False
    if is_statement(formula.block):
        is_part = phrase.mood is Mood.CASE and fact.sign == "independent"
        return Reach.SENTENCE if is_part else Reach.BLOCK, is_parity or is_part
    if phrase.mood is Mood.CASE and (is_parity or is_conditional or fact.sign in ("new", "independent")):
        return Reach.SENTENCE, is_parity or is_conditional
    is_droppable = phrase.mood is Mood.CASE and "case" in phrase.before.lower() or _is_for_argument(phrase)
    return Reach.BLOCK, is_parity or is_droppable and fact.is_condition and not phrase.is_named


def _reach_of_result(fact: Fact, phrase: Phrase) -> Reach:
    """It lasts, unless it is said under a condition that was not read, or the text does not vouch for it."""
    if _BY_CHANCE.search(phrase.sentence.words) and not _IS_A_CHANCE.search(phrase.before):
        return Reach.SENTENCE
    is_bound = fact.left.op == "name" and fact.sign[0] in "<>" and (fact.sign[0], fact.right.integer) != (">", 0)
    if is_bound and not phrase.is_vouched_for:
        return Reach.SENTENCE
    is_passing = fact.left.op == "name" and (fact.is_value or fact.is_rule and fact.source == "prose")
    return Reach.PARAGRAPH if is_passing or phrase.has_unread_case() else Reach.BLOCK
