"""The formulas of one sentence, each with what the words around it make of it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from theorycheck.documents.context.declarations import declare
from theorycheck.documents.context.facts import Fact, Kind, indices_in, parameters
from theorycheck.documents.context.ranges import described, is_plain, link_facts, says_independent, subjects_of
from theorycheck.documents.context.scope import is_statement
from theorycheck.documents.context.sentences import Mood, Sentence, is_vouched_for, mood_of
from theorycheck.documents.entries import FAULTS, reason_for
from theorycheck.documents.notation.chains import Chain, chains_in
from theorycheck.documents.notation.inferred import read_side
from theorycheck.documents.notation.opaque import is_lone
from theorycheck.documents.notation.symbols import Symbols, Usage
from theorycheck.documents.passages import Display, Formula, Inline
from theorycheck.formulas import signs
from theorycheck.formulas.polynomials import total
from theorycheck.formulas.reading.items import Item, Items, bare, letters_in, split
from theorycheck.formulas.tree import Node, name

MAX_NEIGHBOURS = 8
"""The most formulas after one that are searched for its conditions."""

_CASE_WORD = re.compile(r"(?i)\b(?:if|when|whenever|provided|unless|except|case|conditioned|for example|e\.g)\b")
_ILLUSTRATES = re.compile(
    r"(?i)(?:\b(?:typical(?:ly)?|usually|often|commonly|in practice|by default|such as)"
    r"|[,(] ?(?:e\.g|for example|for instance|say))\b\W*(?:\w+ ){0,4}$"
)
_TRAILS = re.compile(
    r"(?i)[\s,(]*(?:where|for|with|if|when|whenever|provided|since|as|because|using|valid|which holds|holds)\b"
)
_GOES_ON = re.compile(
    r"[\s,]*(?:$|(?:is|are|be|and|with|where)\b(?! +(?:if|for|when|so|thus|hence)))"
    r"|(?!.*\b(?:so|thus|hence|therefore|which|then|if|implies|gives|yields)\b).*\b(?:since|because|from|by|us(?:es?|ed|ing))\b"
)
_FOR_ALL = re.compile(r"(?i)\b(?:for (?:all|every|each|any)\b[\w -]{0,30}|(?:each|every) [\w -]{0,30})$")
_FOR_SOME = re.compile(r"(?i)\b(?:for (?:some|at least one|one)|there (?:is|are|exists?))\b[\w -]{0,30}$")
_MARKS_PART = re.compile(
    r"(?i)\b(?P<supposes>(?:if|suppose|assume|let|given|for|when\w*|provided)(?: that)?(?: there)?)\b"
    r"|\b(?P<concludes>then|there(?= is| are| exists?))\b"
    r"|(?P<clause>^ *(?=(?:the|an?|we|it|every)\b)|, *(?=\w)(?!and|or\b|wh|with|such|for|if|let|suppose|assume|then))"
)
_BARE_CLAIM = re.compile(
    r"(?i)\b(?:if|for|when\w*)\b[^,]*(?:, +\$ *)+(?:and +\$ *)*(?:holds?|,? *(?:where|with|for)\b(?!.*\bthen\b).*)?$"
)
_RESTRICTS = re.compile(r"\b(?:with|such that|satisfying|for which)\s*$")
_INSISTS = re.compile(
    r"(?i)\b(?:if|when(?:ever)?|while|provided|as long as|let|suppos\w+|assum\w+|that|satisf\w+|with|for|where|and)"
    r"(?: (?:now|also|further|first|next|we have|it holds))?\W*$"
)
_IS_DESCRIBED = re.compile(r"\s*(?:be|denotes?|stands for|depends on|varies with|(?:is|,|for) (?:the|an?))\b")
_ENDS_DESCRIPTION = re.compile(r"(?i);|, and\b|\b(?:let|then|so|hence|thus|where|we)\b|\band\s*$")
_INTRODUCES = re.compile(r"\s*(?:be|denotes?)\b")
_PLURALS = "(?:integers|numbers|constants|reals|vectors|variables|independent)"
_CHANGES = re.compile(r"(?i)\b(?:doubl|halv|increas|decreas|chang|replac|updat|redefin)(?:e|es|ing) (?:\w+ ){0,3}$")


@dataclass
class Phrase:
    """A formula in its sentence."""

    formula: Formula
    sentence: Sentence
    symbols: Symbols
    before: str
    after: str
    items: Items = ()
    problem: str = ""
    chains: list[Chain] = field(default_factory=list)
    mood: Mood = Mood.ASSERTED
    siblings: Sequence["Phrase"] = ()
    """All the phrases of its sentence."""
    _nearby: Usage = field(default_factory=Usage)
    _read: dict[Items, Node] = field(default_factory=dict)

    def read(self, items: Items) -> Node:
        if items not in self._read:
            self._read[items] = read_side(items, self.symbols, self._nearby)
        return self._read[items]

    def subjects(self) -> list[Node]:
        return subjects_of(bare(self.items), self.read)[0] if isinstance(self.formula, Inline) else []

    def facts(self) -> list[Fact]:
        return [fact for chain in self.chains for link in chain.links for fact in link_facts(link, self.read)]

    @property
    def is_read(self) -> bool:
        """Whether each of its relations is supposed or asserted, and gave a fact."""
        links = [link for chain in self.chains for link in chain.links]
        return not self.problem and all(self.mood is not Mood.MENTIONED and link_facts(x, self.read) for x in links)

    @property
    def is_named(self) -> bool:
        """Whether it is introduced by words that were not read, as in "let i be the best arm"."""
        is_introduced = self.mood.is_hypothesis and _INTRODUCES.match(self.after) and "where" not in self.before
        return bool(is_introduced) and not is_plain(_ENDS_DESCRIPTION.split(self.after)[0])

    @property
    def is_quantified(self) -> bool:
        """Whether it follows "for all"."""
        return bool(_FOR_ALL.search(self.before))

    @property
    def is_vouched_for(self) -> bool:
        """False where it merely stands in a sentence, as in "initially, x <= 1"."""
        return isinstance(self.formula, Display) or any(is_vouched_for(x.before) for x in (*self.earlier(), self))

    def general(self) -> frozenset[str]:
        """The letters that its sentence says "for all" of. "Each component of x has x_i = 0" says it of i."""
        named = (x for one in self.siblings if one.is_quantified for x in one.subjects())
        own = self.subjects() if any(one.is_quantified for one in self.earlier()) else []
        return frozenset().union(*(x.names for x in named), *map(indices_in, own))

    def special(self) -> frozenset[str]:
        """The letters that its sentence says "for some" of."""
        return frozenset().union(
            *(x.names for one in self.siblings if _FOR_SOME.search(one.before) for x in one.subjects())
        )

    def restricted(self) -> frozenset[str]:
        """The letters that it is a condition on, as in "for all i with a_i > 0" and "fix i such that a_i > 0"."""
        subjects = self.earlier()[-1].subjects() if self.earlier() and _RESTRICTS.search(self.before) else []
        return frozenset(subject.text for subject in subjects if subject.op == "name")

    def has_unread_case(self) -> bool:
        """Whether its sentence is about a case that only words describe, as in "if the graph is a path"."""
        is_trailed = bool(_TRAILS.match(self.after) and _CASE_WORD.search(self.after)) and not self.trailing()
        return is_trailed or any(
            len(_CASE_WORD.findall(one.before)) > (one.mood is Mood.CASE and bool(one.facts() or one.descriptions()))
            for one in (*self.earlier(), self)
        )

    def descriptions(self) -> list[Fact]:
        """What the words beside it say of its letters."""
        facts = []
        is_introduced = self.mood is Mood.DEFINED and _INTRODUCES.match(self.after)
        is_new = is_introduced or self.chains and self.is_quantified or _CHANGES.search(self.before)
        for subject in self.subjects():
            if subject.op == "name" and is_new:
                facts.append(Fact(subject, "new"))
            if self.is_named and all(arg.op == "name" for arg in subject.args) and subject.op in ("name", "call"):
                facts.append(Fact(subject, "named"))
            if subject.op == "name" and (used := sorted(self._described_by() - {subject.text})):
                facts.append(Fact(subject, "depends", total(map(name, used))))
        if isinstance(self.formula, Inline):
            facts += (*described(bare(self.items), self.read, self.before, self.after), *self._independent())
        return [replace(fact, line=self.formula.line, kind=Kind.HYPOTHESIS) for fact in facts]

    def _independent(self) -> Iterator[Fact]:
        """The words may speak of several formulas, as in "X and Y are independent"."""
        if self.mood is not Mood.MENTIONED and says_independent(self.before, self.after):
            alike = (x for x in self.siblings if x.after == self.after or x.before == self.before)
            kin = (x for x in alike if says_independent(x.before, x.after))
            if subjects := [subject for one in kin for subject in one.subjects()]:
                yield Fact(total(subjects), "independent", general=indices_in(total(subjects)))

    def trailing(self, *, with_reasons: bool = True) -> list[Fact]:
        """The conditions and the reasons that follow it, as in "..., where n >= 2" and "..., since p <= 1/2"."""
        later = [x for x in self._later() if with_reasons or x.mood is not Mood.ASSERTED]
        words = self._later()[0].before if later else ""
        return conditions_in(later) if self.chains and _TRAILS.match(words) else []

    def _described_by(self) -> set[str]:
        """The letters in a description such as "the chance to leave level i"."""
        used: set[str] = set()
        for other in self._later() if _IS_DESCRIBED.match(self.after) else ():
            if isinstance(other.formula, Display) or _ENDS_DESCRIPTION.search(other.before):
                break
            used.update(letters_in(other.items))
        return used

    def _place(self) -> int:
        return next(place for place, one in enumerate(self.siblings) if one.formula is self.formula)

    def earlier(self) -> Sequence["Phrase"]:
        return self.siblings[max(0, self._place() - MAX_NEIGHBOURS) : self._place()]

    def _later(self) -> Sequence["Phrase"]:
        return self.siblings[self._place() + 1 : self._place() + 1 + MAX_NEIGHBOURS]


def conditions_in(phrases: Sequence[Phrase]) -> list[Fact]:
    """The hypotheses and ranges in a run of phrases. A reason such as "since 1 + x <= e^x" is a step of its own."""
    found: list[Fact] = []
    for count, phrase in enumerate(phrases):
        is_over = count and not _GOES_ON.match(phrase.before) or isinstance(phrase.formula, Display) and count
        if is_over or phrase.mood in (Mood.MENTIONED, Mood.CLAIMED):
            break
        for fact in phrase.facts():
            if phrase.mood.is_hypothesis or fact.tells_something:
                kind = Kind.DEFINITION if fact.is_rule and phrase.mood is Mood.DEFINED else Kind.HYPOTHESIS
                fact = replace(fact, special=phrase.restricted())
                general = parameters(fact) & (phrase.general() | fact.right.names if fact.is_rule else fact.names)
                found.append(replace(fact, line=phrase.formula.line, kind=kind, general=general | fact.general))
        found += phrase.descriptions()
    return found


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
        if previous is Mood.CASE and not has_claim and _opens_main_clause(phrase):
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
        items = phrase.symbols.with_limits(items)
        phrase.items, phrase.chains = items, chains_in(items, inline=isinstance(phrase.formula, Inline))
        phrase._nearby.add(items)
        declare(bare(items), phrase.before, phrase.after, phrase.sentence.words, phrase.symbols)
    except FAULTS as error:
        phrase.items, phrase.chains, phrase.problem = (), [], reason_for(error)


def _mood(phrase: Phrase, previous: Mood, half: str) -> Mood:
    """The words suggest a mood, and the formula's shape or its place in the sentence may overrule a weak cue."""
    mood = mood_of(phrase.before, phrase.after, previous, is_display=isinstance(phrase.formula, Display))
    facts = phrase.facts()
    is_calculation = bool(facts) and not is_lone(facts[0].left) and bool(facts[0].left.names & facts[0].right.names)
    is_listed = half == "if" and phrase.sentence.is_setting and re.search(r"\bbe [\w -]+, *$", phrase.before)
    if (phrase.sentence.is_premise or is_listed) and mood is Mood.ASSERTED:
        return Mood.SUPPOSED
    if mood.is_hypothesis and is_calculation and not _INSISTS.search(phrase.before):
        mood = Mood.ASSERTED
    if facts and half not in ("", "if") and _is_concluded(phrase, mood, half):
        mood = Mood.MENTIONED if half == "main" else Mood.ASSERTED
    is_example = (
        bool(facts) and not is_calculation and isinstance(phrase.formula, Inline) and _ILLUSTRATES.search(phrase.before)
    )
    return Mood.MENTIONED if is_example or phrase.sentence.is_denied and mood is Mood.ASSERTED else mood


def _is_concluded(phrase: Phrase, mood: Mood, half: str) -> bool:
    """In the concluding half of a sentence, "with" supposes nothing, unless in passing: "a graph with n >= 3 nodes"."""
    facts = phrase.facts()
    if mood is Mood.DEFINED:
        return not facts[0].is_rule and phrase.sentence.words.count("$") <= 2 and "where" in phrase.before
    is_range = all(x.left.op == "name" and x.left.text.islower() and not x.right.names for x in facts)
    is_in_passing = is_range and half != "there" and re.match(r"\s*(?!and\b)\w", phrase.after)
    return mood is Mood.SUPPOSED and not is_in_passing


def _opens_main_clause(phrase: Phrase) -> bool:
    """In "For all n >= 1, T(n) <= 2n", what follows the last comma is the claim, and not one more condition."""
    is_last = phrase.before.strip() == "," and phrase.after.strip() != ","
    return is_last and bool(_BARE_CLAIM.search(phrase.sentence.words))


def _share_descriptions(phrases: list[Phrase]) -> None:
    """In "let a and b be integers" and "integers a and b", the word describes both."""
    pairs = [pair for pair in zip(phrases, phrases[1:], strict=False) if re.fullmatch(r"\W*(and)?\s*", pair[0].after)]
    for one, other in pairs:
        if re.search(rf"{_PLURALS}\s*$", one.before):
            other.before = one.before
    for one, other in pairs[::-1]:
        if re.match(rf"\s*(?:be|are)\b.{{0,30}}{_PLURALS}", other.after):
            one.after = other.after
