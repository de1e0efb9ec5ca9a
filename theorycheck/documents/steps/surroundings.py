"""Gives a step the facts that reach it, those that may have been meant to, and the one that it ought to agree with."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from theorycheck.documents.context.facts import Fact, Kind, bearing_on, claims_of, parameters, recurs
from theorycheck.documents.context.phrases import Phrase
from theorycheck.documents.context.reading import Context
from theorycheck.documents.context.scope import unshadowed
from theorycheck.documents.notation.opaque import indices_of_sums, marks
from theorycheck.documents.passages import Passage
from theorycheck.documents.steps.definitions import arguments_for
from theorycheck.documents.steps.step import Step
from theorycheck.formulas.polynomials import constant, key
from theorycheck.formulas.tree import Node, Relation

_REASON = re.compile(r"(?i)\b(?:since|because|as|by)\b[^,]*,|, (?:and )?so\b")


def in_context(step: Step, phrase: Phrase, context: Context, chain: Sequence[Relation]) -> Step:
    """`chain` has the links that the step stands among."""
    formula, relation = phrase.formula, step.relation
    own = [side for x in (relation, *(fact.relation for fact in step.conditions)) for side in (x.left, x.right)]
    own += map(step.comments.applied, list(own))
    guesses = [x for guess in context.guesses(formula) for x in _below(guess, chain[0].left, relation)] if chain else []
    known = bearing_on(own, _with_guards_met([*phrase.trailing(), *guesses, *context.scope.near(formula)], relation))
    near = tuple(x for x in known if not _is_being_shown(x, step, chain, known))
    own += (fact.right for fact in near if fact.is_rule)
    is_complex = any("i" in side.names for side in own) and context.symbols.has_complex_numbers
    return replace(
        step,
        near=near,
        far=_far(own, near, formula, context),
        restates=_restated(step, phrase, near),
        general=phrase.general(),
        random=frozenset(context.symbols.random),
        has_prose=context.has_prose(formula),
        has_unread_case=_has_unread_case(step, phrase),
        has_reason=not step.place and bool(_REASON.search(" ".join(x.before for x in (*phrase.earlier(), phrase)))),
        is_excused=step.is_excused or phrase.sentence.is_contrary or is_complex or context.has_other_arithmetic,
    )


def _has_unread_case(step: Step, phrase: Phrase) -> bool:
    block, names = phrase.formula.block, step.relation.names
    is_covered = bool(names) and names <= step.stated  # Comments override the words.
    is_from_afar = any(x.block not in (None, block, block and block.proves) for x in step.comments.wheres)
    return phrase.has_unread_case() and not is_covered or is_from_afar


def _far(formulas: Sequence[Node], near: Sequence[Fact], place: Passage, context: Context) -> tuple[Fact, ...]:
    """They include each equation of the document that ties only quantities of these formulas."""
    present = frozenset().union(*map(marks, formulas))
    settled = {fact.left for fact in (*near, *context.scope.concluded(place)) if fact.sign == "="}
    ties = [x for x in context.equations if x.marks[0] | x.marks[1] <= present and x.left not in settled]
    said = {fact.content for fact in near}
    return tuple(
        x for x in dict.fromkeys((*bearing_on(formulas, context.scope.far(place)), *ties)) if x.content not in said
    )


def _with_guards_met(facts: Sequence[Fact], relation: Relation) -> list[Fact]:
    """Those that nothing has replaced, each without the guards that are supposed here too."""
    supposed = claims_of(fact for fact in unshadowed(facts) if fact.kind is not Kind.RESULT)
    indices = indices_of_sums(relation.left - relation.right)
    return list(unshadowed((fact.for_each(indices) if fact.guards else fact).given(supposed) for fact in facts))


def _below(guess: Fact, start: Node, relation: Relation) -> Iterator[Fact]:
    """An induction's guess at the arguments that are smaller than the one at the start of the chain."""
    letters = parameters(guess) & guess.right.names
    letter = "n" if "n" in letters else min(letters, default="")
    values = arguments_for(replace(guess, general=frozenset([letter])), start) if letter else None
    if not values or not values[letter].names:
        return
    ranges = tuple(guard for guard in guess.guards if not parameters(guard))
    guess = replace(guess, kind=Kind.RESULT, general=frozenset([letter]), guards=ranges, rests_on=())
    for part in dict.fromkeys((*relation.left.walk(), *relation.right.walk())):
        if found := arguments_for(guess, part):
            smaller, instance = found[letter], guess.at(found)
            gap = constant(values[letter] - smaller)
            guards = (*instance.guards, *([Fact(smaller, "<", values[letter])] if gap is None else []))
            if gap is None or gap > 0:
                indices = smaller.names - relation.names
                yield replace(instance, general=indices, special=smaller.names - indices, guards=guards)


def _is_being_shown(fact: Fact, step: Step, chain: Sequence[Relation], known: Sequence[Fact]) -> bool:
    """Whether the step's chain ends in the fact, or the fact is an induction's guess at the argument being shown."""
    if fact.sign[0] not in "<>" or fact.left != step.relation.left and not chain[1:]:
        return False
    has_recurrence = any(x.sign == "=" and x.left == fact.left and recurs(x.left, x.right) for x in known)
    is_guess = fact.left == step.relation.left and fact.left.op == "call" and has_recurrence and fact.source == "prose"
    return is_guess or any(fact.content[::2] == (key(chain[0].left), key(link.right)) for link in chain[1:])


def _covers(fact: Fact, node: Node) -> bool:
    """Whether it is a displayed result for all values, of whose left side this formula is an instance."""
    return (
        fact.kind is Kind.RESULT and fact.source == "earlier" and fact.left != node and bool(arguments_for(fact, node))
    )


def _restated(step: Step, phrase: Phrase, near: Sequence[Fact]) -> Fact | None:
    """The value that its left side was defined to have or was given in this sentence, or a rule for all values."""
    left, sign = step.relation.left, step.relation.sign
    if step.place or phrase.has_unread_case():
        return None
    instance = next((x for x in near if x.sign[0] == sign[0] and _covers(x, left)), None)
    if sign != "=" or instance and instance.is_rule and step.relation.right.names:
        return instance
    return _value_of(left, phrase, near)


def _value_of(left: Node, phrase: Phrase, near: Sequence[Fact]) -> Fact | None:
    kin = (x for x in near if x.is_rule and (x.left.op, x.left.text) == (left.op, left.text.replace("'", "")))
    rule = next(kin, None)
    if rule is None or rule.is_value:
        return None
    said = (fact.content for other in phrase.earlier() for fact in other.facts())
    is_own = rule.source == "prose" and not rule.guards and rule.content in said
    return rule if rule.kind is Kind.DEFINITION or is_own else None
