"""Makes a phrase of each formula in a sentence, and tells whether it is supposed, asserted or only mentioned."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from theorycheck.documents.context.declarations import declare
from theorycheck.documents.context.phrases import Phrase
from theorycheck.documents.context.scope import is_statement
from theorycheck.documents.context.sentences import Mood, Sentence, mood_of
from theorycheck.documents.entries import FAULTS, reason_for
from theorycheck.documents.notation.chains import Link, chains_in
from theorycheck.documents.notation.opaque import is_lone
from theorycheck.documents.notation.symbols import Symbols
from theorycheck.documents.passages import Display, Formula, Inline
from theorycheck.formulas import signs
from theorycheck.formulas.reading.items import Item, Items, bare, split, walk

_ILLUSTRATES = re.compile(
    r"(?i)(?:\b(?:typical(?:ly)?|usually|often|commonly|in practice|by default|such as)"
    r"|[,(] ?(?:e\.g|for example|for instance|say))\b\W*(?:\w+ ){0,4}$"
)
_MARKS_PART = re.compile(
    r"(?i)\b(?P<supposes>(?:if|suppose|assume|let|given|for|when\w*|provided)(?: that)?(?: there)?)\b"
    r"|\b(?P<concludes>then|there(?= is| are| exists?))\b"
    r"|(?P<clause>^ *(?=(?:the|an?|we|it|every)\b)|, *(?=\w)(?!and|or\b|wh|with|such|for|if|let|suppose|assume|then))"
)
_BARE_CLAIM = re.compile(
    r"(?i)\b(?:if|for|when\w*|given|assuming)\b[^,:]*(?:[,:] +\$ *)+(?:and +\$ *)*"
    r"(?:holds?|,? *(?:where|with|for|if|when\w*|provided)\b(?!.*\bthen\b).*)?$"
)
_INSISTS = re.compile(
    r"(?i)\b(?:if|when(?:ever)?|while|provided|as long as|let|suppos\w+|assum\w+|that|satisf\w+|with|for|where|and)"
    r"(?: (?:now|also|further|first|next|we have|it holds))?\W*$"
)
_PLURALS = "(?:integers|numbers|constants|reals|vectors|variables|independent)"


def phrases_in(sentence: Sentence, parsed: Mapping[Formula, Items | str], symbols: Symbols) -> dict[int, Phrase]:
    """By the number of each part. `parsed` has each formula's items, or the reason why it has none."""
    phrases: dict[int, Phrase] = {}
    previous = Mood.SUPPOSED if sentence.is_premise else Mood.ASSERTED
    for place, half in _parts_marked(sentence):
        part = sentence.parts[place]
        assert isinstance(part, Formula)
        phrase = phrases[place] = Phrase(
            part, sentence, symbols, sentence.words_at(place - 1), sentence.words_at(place + 1)
        )
        _fill(phrase, parsed[part])
        has_claim = any(x.chains and x.mood is Mood.ASSERTED for x in phrases.values() if x is not phrase)
        previous = phrase.mood = _mood(phrase, previous, half)
        if previous.is_hypothesis and not (has_claim or sentence.is_setting) and _opens_main_clause(phrase):
            previous = phrase.mood = Mood.ASSERTED
    siblings = list(phrases.values())
    for phrase in siblings:
        phrase.siblings = siblings
    _share_descriptions(siblings)
    return phrases


def _parts_marked(sentence: Sentence) -> Iterator[tuple[int, str]]:
    """The place of each formula, with the part of the sentence that it stands in: "if", "then" or "there" (is).

    In a theorem, a main clause that no such word opens is "main".
    """
    is_claim = sentence.first is not None and is_statement(sentence.first.block) and not sentence.is_setting
    half = "main" if is_claim else ""
    for place, part in enumerate(sentence.parts):
        if not isinstance(part, str):
            yield place, half
            continue
        for mark in _MARKS_PART.finditer(part):
            half = "if" if mark["supposes"] else (mark["concludes"] or ("main" if is_claim else half)).lower()


def _fill(phrase: Phrase, items: Items | str) -> None:
    if isinstance(items, str):
        phrase.problem = items
        return
    is_quantifier = items[:1] == (Item("sign", "\\forall"),) and len(split(items, *signs.RELATIONS)) < 3
    if is_quantifier and isinstance(phrase.formula, Inline):
        phrase.before, items = f"{phrase.before} for all ", items[1:]
    try:
        phrase.symbols.note_limits(items)
        phrase.items, phrase.chains = items, chains_in(items, inline=isinstance(phrase.formula, Inline))
        for chain in phrase.chains:
            chain.links = [_with_limits(link, phrase.symbols) for link in chain.links]
        phrase.nearby.add(items)
        declare(bare(items), phrase.before, phrase.after, phrase.sentence.words, phrase.symbols)
    except FAULTS as error:
        phrase.items, phrase.chains, phrase.problem = (), [], reason_for(error)


def _with_limits(link: Link, symbols: Symbols) -> Link:
    """Limits that are left out are a guess. Only an equation of sums bears it out, and none is accused under it."""
    left, right = symbols.with_limits(link.left), symbols.with_limits(link.right)
    has_sums = all(any(item.is_sign(signs.SERIES) for item in walk(side)) for side in (left, right))
    is_guessed = link.sign.text == "=" and has_sums and (left, right) != (link.left, link.right)
    return replace(link, left=left, right=right, has_remark=True) if is_guessed else link


def _mood(phrase: Phrase, previous: Mood, half: str) -> Mood:
    """The words suggest a mood, and the formula's shape or its place in the sentence may overrule a weak cue."""
    mood = mood_of(phrase.before, phrase.after, previous, is_display=isinstance(phrase.formula, Display))
    if phrase.sentence.is_option:
        return Mood.MENTIONED
    facts = phrase.facts()
    is_calculation = any(x.left.names & x.right.names for x in facts[:1] if not is_lone(x.left))
    if mood is Mood.ASSERTED and _is_among_hypotheses(phrase, half):
        return Mood.SUPPOSED
    if mood.is_hypothesis and is_calculation and not _INSISTS.search(phrase.before):
        mood = Mood.ASSERTED
    if facts and half not in ("", "if") and _is_concluded(phrase, mood, half):
        mood = Mood.MENTIONED if half == "main" else Mood.ASSERTED
    is_example = (
        bool(facts) and not is_calculation and isinstance(phrase.formula, Inline) and _ILLUSTRATES.search(phrase.before)
    )
    return Mood.MENTIONED if is_example or phrase.sentence.is_denied and mood is Mood.ASSERTED else mood


def _is_among_hypotheses(phrase: Phrase, half: str) -> bool:
    """As in a list that "Then" follows, and in "let H be finite, x > 0 and ..."."""
    is_listed = half == "if" and phrase.sentence.is_setting and re.search(r"\bbe [\w -]+, *$", phrase.before)
    return phrase.sentence.is_premise or bool(is_listed)


def _is_concluded(phrase: Phrase, mood: Mood, half: str) -> bool:
    """In the concluding half of a sentence, "with" supposes nothing, unless in passing: "a graph with n >= 3 nodes"."""
    facts = phrase.facts()
    if mood is Mood.DEFINED:
        is_condition = "where" in phrase.sentence.words and phrase.sentence.words.count("$") > 2
        return not (facts[0].is_rule or is_condition)
    is_range = all(x.left.op == "name" and x.left.text.islower() and not x.right.names for x in facts)
    is_in_passing = is_range and half != "there" and re.match(r"\s*(?!and\b)\w", phrase.after)
    return mood is Mood.SUPPOSED and not is_in_passing


def _opens_main_clause(phrase: Phrase) -> bool:
    """In "For all n >= 1, T(n) <= 2n", what follows the last comma is the claim, and not one more condition."""
    is_last = phrase.before.strip() in (",", ":") and phrase.after.strip() != ","
    return is_last and bool(_BARE_CLAIM.search(phrase.sentence.words))


def _share_descriptions(phrases: list[Phrase]) -> None:
    """In "let a and b be integers" and "integers a and b", the word describes both."""
    pairs = [pair for pair in zip(phrases, phrases[1:], strict=False) if re.fullmatch(r"\W*(and)?\s*", pair[0].after)]
    for one, other in pairs:
        other.is_joined = not other.chains
        if re.search(rf"{_PLURALS}\s*$", one.before):
            other.before = one.before
    for one, other in pairs[::-1]:
        if re.match(rf"\s*(?:be|are)\b.{{0,30}}{_PLURALS}", other.after):
            one.after = other.after
