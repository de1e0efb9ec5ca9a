"""The formulas of one sentence, each with what the words around it make of it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from theorycheck.documents.context.facts import Fact, Kind, indices_in, parameters
from theorycheck.documents.context.ranges import described, is_plain, link_facts, says_independent, subjects_of
from theorycheck.documents.context.sentences import Mood, Sentence, is_vouched_for
from theorycheck.documents.notation.chains import Chain
from theorycheck.documents.notation.inferred import read_side
from theorycheck.documents.notation.symbols import Symbols, Usage
from theorycheck.documents.passages import Display, Formula, Inline
from theorycheck.formulas.polynomials import total
from theorycheck.formulas.reading.items import Items, bare, letters_in
from theorycheck.formulas.tree import Node, name

MAX_NEIGHBOURS = 8
"""The most formulas after one that are searched for its conditions."""

_CASE_WORD = re.compile(r"(?i)\b(?:if|when|whenever|provided|unless|except|case|conditioned|for example|e\.g)\b")
_TRAILS = re.compile(
    r"(?i)[\s,(]*(?:where|for|with|if|when|whenever|provided|since|as|because|using|valid|which holds|holds)\b"
)
_GOES_ON = re.compile(
    r"[\s,]*(?:$|(?:is|are|be|and|with|where)\b(?! +(?:if|for|when|so|thus|hence)))"
    r"|(?!.*\b(?:so|thus|hence|therefore|which|then|if|implies|gives|yields)\b).*\b(?:since|because|from|by|us(?:es?|ed|ing))\b"
)
_FOR_ALL = re.compile(r"(?i)\b(?:for (?:all|every|each|any)\b[\w -]{0,30}|(?:each|every) [\w -]{0,30})$")
_FOR_SOME = re.compile(r"(?i)\b(?:for (?:some|at least one|one)|there (?:is|are|exists?))\b[\w -]{0,30}$")
_GIVEN = re.compile(r"(?i)\b(?:given\b(?! independent)|condition)")
_CHOOSES = re.compile(r"(?i)\b(?:(?:pick|choose|select|take|there (?:is|exists)) an?|most|many|some) (?:\w+ ){0,2}$")
_QUALIFIES = re.compile(r"(?i)\b(?:an?|the|every|each|any|all) ([\w-]+) (?!(?:of|in|at|to|for|on|by|is) )\w+ $")
_RESTRICTS = re.compile(r"\b(?:with|such that|satisfying|for which)\s*$")
_IS_DESCRIBED = re.compile(r"\s*(?:be|denotes?|stands for|depends on|varies with|(?:is|,|for) (?:the|an?))\b")
_ENDS_DESCRIPTION = re.compile(r"(?i);|, and\b|\b(?:let|then|so|hence|thus|where|we)\b|\band\s*$")
_INTRODUCES = re.compile(r"\s*(?:be|denotes?)\b")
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
    is_joined: bool = False
    """Only "and" or a comma parts it from the formula before it."""
    siblings: Sequence["Phrase"] = ()
    """All the phrases of its sentence."""
    nearby: Usage = field(default_factory=Usage)
    _read: dict[Items, Node] = field(default_factory=dict)

    def read(self, items: Items) -> Node:
        if items not in self._read:
            self._read[items] = read_side(items, self.symbols, self.nearby)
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

    def chosen(self) -> list[Node]:
        """The letters that words or an unread formula narrow down, as in "the last round t" and "every bad arm i"."""
        adjective = _QUALIFIES.search(self.before)
        is_narrowed = _CHOOSES.search(self.before) or adjective and not is_plain(adjective[1])
        is_chosen = is_narrowed or self.mood is Mood.DEFINED and not self.is_read
        return [x for x in self.subjects() if x.op == "name" and x.text != "n"] if is_chosen else []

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

    def narrowed(self) -> frozenset[str]:
        """The letters that its sentence speaks of only some values of."""
        return self.restricted().union(*(x.names for one in self.siblings for x in one.chosen()))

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
            if subject.op == "name" and is_new or is_introduced and indices_in(subject):
                facts.append(Fact(subject, "new"))
            if self.is_named and all(arg.op == "name" for arg in subject.args) and subject.op in ("name", "call"):
                facts.append(Fact(subject, "named"))
            if subject.op == "name" and (used := sorted(self._described_by() - {subject.text})):
                facts.append(Fact(subject, "depends", total(map(name, used))))
        facts += (Fact(subject, "chosen") for subject in self.chosen())
        if isinstance(self.formula, Inline):
            facts += (*described(bare(self.items), self.read, self.before, self.after), *self._independent())
        is_remark = self.mood is Mood.ASSERTED and bool(self.chains)
        return [replace(fact, line=self.formula.line, kind=Kind.HYPOTHESIS, is_remark=is_remark) for fact in facts]

    def _independent(self) -> Iterator[Fact]:
        """The words may speak of several formulas, as in "X and Y are independent"."""
        is_hedged = self.mood in (Mood.MENTIONED, Mood.CLAIMED) or _GIVEN.search(self.sentence.words)
        is_limited = _CASE_WORD.search(self.after) or " but " in self.after
        listed = [self]
        for other in reversed(self.earlier()):
            if not listed[0].is_joined:
                break
            listed.insert(0, other)
        is_last = not any(x.is_joined for x in self._later()[:1])
        if is_hedged or is_limited or not is_last or not says_independent(listed[0].before, self.after):
            return
        indices = subjects_of(bare(self.items), self.read)[1]
        if subjects := [subject for one in listed for subject in one.subjects()]:
            yield Fact(total(subjects), "independent", general=indices_in(total(subjects)), guards=indices)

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
        is_next_step = isinstance(phrase.formula, Display) and not re.match(r"\W*and\b", phrase.before)
        if (
            count
            and (is_next_step or not _GOES_ON.match(phrase.before))
            or phrase.mood in (Mood.MENTIONED, Mood.CLAIMED)
        ):
            break
        for fact in phrase.facts():
            if phrase.mood.is_hypothesis or fact.tells_something:
                kind = Kind.DEFINITION if fact.is_rule and phrase.mood is Mood.DEFINED else Kind.HYPOTHESIS
                fact = replace(fact, special=phrase.restricted())
                general = parameters(fact) & phrase.general().union(fact.right.names if kind is Kind.DEFINITION else ())
                found.append(replace(fact, line=phrase.formula.line, kind=kind, general=general | fact.general))
        found += phrase.descriptions()
    return found
