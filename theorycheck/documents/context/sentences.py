"""Cuts prose into sentences, and tells from the words before a formula whether it is asserted or only supposed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from theorycheck.documents.passages import Directive, Display, Formula, Passage, Prose


class Mood(Enum):
    ASSERTED = auto()
    DEFINED = auto()
    SUPPOSED = auto()
    CASE = auto()
    """Supposed for a short while, as after "if"."""
    CLAIMED = auto()
    """Yet to be shown, so that nothing may rest on it."""
    MENTIONED = auto()
    """Neither said to hold nor supposed: an event, an equation to solve, a wish or something denied."""

    @property
    def is_hypothesis(self) -> bool:
        return self in (Mood.DEFINED, Mood.SUPPOSED, Mood.CASE)


_CUES = {
    Mood.MENTIONED: r"(?:if and only if|iff|equivalent to|(?:probability|chance|event) that|until|unless|whether|never"
    r"|except(?: for| when| if)?|apart from|other than|as soon as"
    r"|first (?:time|step|iteration|generation) (?:that|when|with|where|(?:at|in) which)"
    r"|not (?:true|the case|hold|have|imply|follow|necessarily|in general|always)|cannot|neither|nor|false|wrong(?:ly)?"
    r"|incorrect(?:ly)?|mistake\w*|contradict\w*|absurd|instead of|conjecture\w*|check(?:s|ing)? (?:that|if)"
    r"|(?:needs?|wants?|wish|would like|requires?|ensures?|suffic(?:es|ient)|enough to)(?! to (?:show|prove))"
    r"|solv\w+|solutions? (?:of|to)|roots? of|(?:characteristic|quadratic) equation|subject to"
    r"|(?:or|not|(?:one|some|most|none) of|events?|conditions?|constraints?|the equation|amounts to)(?=\W*$))",
    Mood.CLAIMED: r"(?:show|prove|claim|guess|establish|verify|argue|showing|proving|goal|aim|remains to)",
    Mood.DEFINED: r"(?:let(?! us|'s)|letting|setting|put|putting|defin(?:e[sd]?|ing)|denot\w+|writing|where|choos\w+"
    r"|pick\w*|abbreviat\w+|(?:set|(?<!can )write|take|taking|substitut\w+)(?=\W*$))",
    Mood.SUPPOSED: r"(?:suppos\w+|assum(?:e[sd]?|ing)|fix|given(?! by)|consider(?=\W*$| an?\b| any)|such that"
    r"|satisfying|(?:that|which) satisf\w+|with(?! probability| high))",
    Mood.CASE: r"(?:if|when(?:ever)?|for|cases?|provided|as long as|while|once|at(?=\W*$))",
    Mood.ASSERTED: r"(?:then|hence|thus|therefore|so|since|because|as(?=\W*$)|using|recall|note|observe|implies|follows"
    r"|we (?:\w+ )?(?:have|get|obtain|see|find|know|conclude|deduce)|satisfies|gives|yields|shows|holds)",
}
_CUE = re.compile("|".join(rf"\b(?P<{mood.name}>{cue})\b" for mood, cue in _CUES.items()), re.IGNORECASE)
_VERB = re.compile(r"\b(?:is|are|equals|becomes|be|by|has|have)\b", re.IGNORECASE)
_JOINS = re.compile(r"(?:^\W*|\band\W*(?:\w+ +){0,3})$")
_DENIES = re.compile(
    r"\W*(?:or\b|iff\b|if and only if|is equivalent|(?:is|does) (?:not|false|wrong)|fails|cannot|would"
    r"|(?:was|were|has been) (?:\w+ )?(?:studied|treated|considered|analy[sz]ed|handled|covered))"
)
_END = re.compile(
    r"(?<!\bi\.e)(?<!\be\.g)(?<!\bEq)(?<!\bcf)(?<!\bal)(?<!\bFig)(?<!resp)(?<!\b[a-z]\.[a-z])[.?!]\)?(?=\s|$)"
)
_UNREAL = re.compile(
    r"(?i)\b(?:contradict|absurd|impossible|disprove|is it true|not true|counterexample|modulo|finite field|field with"
    r"|in binary|would (?:have|get|obtain|imply)|erroneous|mistake|might (?:hope|think|expect|guess))"
)
_REJECTS = re.compile(r"(?i)(?:\w+,? ){0,5}(?:contradict|absurd|impossible|false\b|wrong\b)")
_SUPPOSES_CONTRARY = re.compile(
    r"(?i)\b(?:suppose|assume),? (?:not\b|otherwise|(?:\w+ ){0,4}(?:contrary|opposite|contradiction)"
    r"|(?:that )?(?:this|it|the \w+) (?:is false|is not|fails|does not hold))"
)
_VOUCHES = re.compile(
    r"(?i)\b(?:clearly|obviously|trivially|always|by|particular|moreover|further\w*|also|here|integers?|constants?"
    r"|reals?|numbers?|parameters?|there (?:is|exists))\b"
)
_SETS = re.compile(
    r"(?i)\W*(?:\w+,? |for [^,]*, )?(?:let|suppose|assume|fix|consider|define|denote|set|write|choose|here|where)\b"
)
_OFFERS = re.compile(r"(?i)\b(?:(?:one|any|some|none) of|either|equivalent)\b")
_ENDS_IN_OR = re.compile(r"(?i)^or\b|\bor$")
_REFERENCE = re.compile(r"\d|\[ref\]")
_TITLE = re.compile(r"(?i)\W*(?:\S+ ){1,3}(?:lemma|theorem|inequality|bound)\W*")
_REACH = 6
"""The most words between a weak cue, such as "for" or "with", and the formula that it governs."""


@dataclass
class Sentence:
    parts: list[str | Formula] = field(default_factory=list)
    comments: dict[int, list[Directive]] = field(default_factory=dict)
    """By the number of the part that they stand before."""
    references: list[str] = field(default_factory=list)
    first: Passage | None = None
    starts_paragraph: bool = False
    is_premise: bool = False
    """It stands in a list that "Then" follows."""
    is_option: bool = False
    """It stands in a list of which only some items need hold."""
    is_contrary: bool = False
    """It stands between "suppose not" and the contradiction, where a false relation may be just what is meant."""
    is_denied: bool = False
    """It leads to a contradiction, or is not about real numbers, so its relations need not hold."""

    def words_at(self, place: int) -> str:
        part = self.parts[place] if 0 <= place < len(self.parts) else ""
        return part if isinstance(part, str) else ""

    @cached_property
    def words(self) -> str:
        return " ".join(part if isinstance(part, str) else "$" for part in self.parts).strip()

    @property
    def is_setting(self) -> bool:
        """Whether it starts by supposing or defining something."""
        return self.is_premise or bool(_SETS.match(self.words))

    @property
    def conclusions(self) -> int:
        """How many things it says, as a sentence of a theorem. A title says none."""
        if self.is_setting:
            return len(re.findall(r"\bthen\b", self.words))
        cases = re.findall(r"(?i)\b(?:if|when|otherwise|else)\b", self.words)
        return 0 if _TITLE.fullmatch(self.words) else max(1, len(cases))


def sentences_in(passages: Sequence[Passage]) -> list[Sentence]:
    sentences = list(_sentences(passages))
    for sentence, following in zip(sentences, [*sentences[1:], Sentence()], strict=True):
        sentence.is_denied |= bool(_UNREAL.search(sentence.words) or _REJECTS.match(following.words))
        following.is_denied = sentence.is_denied and not re.search(r"\w{4}", following.words)
    _mark_contrary(sentences)
    _mark_lists(sentences)
    return sentences


def _mark_lists(sentences: Sequence[Sentence]) -> None:
    lead, listed = "", list[Sentence]()
    for sentence in (*sentences, Sentence()):
        if sentence.first and sentence.first.item and sentence.first.block and sentence.first.block.kind != "proof":
            listed.append(sentence)
            continue
        has_options = bool(_OFFERS.search(lead)) or any(_ENDS_IN_OR.search(item.words) for item in listed)
        for item in listed:
            item.is_premise, item.is_option = sentence.words.startswith("Then"), has_options
        lead, listed = sentence.words, []


def _mark_contrary(sentences: Sequence[Sentence]) -> None:
    """The supposition lasts to the contradiction, or else to the end of its proof or paragraph."""
    start: Passage | None = None
    for sentence in sentences:
        first = sentence.first
        if start and first and (first.block is not start.block or not first.block and sentence.starts_paragraph):
            start = None
        is_start = bool(_SUPPOSES_CONTRARY.search(sentence.words))
        sentence.is_contrary = is_start or start is not None
        start = first if is_start else None if "contradict" in sentence.words else start


def _sentences(passages: Sequence[Passage]) -> Iterator[Sentence]:
    """A display belongs to the sentence that leads to it, even across a blank line."""
    current, last, is_new = Sentence(), None, True
    for passage in passages:
        if isinstance(passage, Directive):
            current.comments.setdefault(len(current.parts), []).append(passage)
            continue
        if isinstance(passage, Prose) and not passage.text.strip():
            continue
        if last is not None and _breaks(last, passage):
            is_new = last.paragraph != passage.paragraph and not isinstance(last, Display) or is_new
            if current.parts:
                waiting = current.comments.pop(len(current.parts), [])
                yield current
                current = Sentence(comments={0: waiting})
        last = passage
        pieces: Sequence[str | Formula] = [passage] if isinstance(passage, Formula) else []
        if isinstance(passage, Prose):
            pieces = _END.split(passage.text)
        for count, piece in enumerate(pieces):
            if count and current.parts:
                yield current
                current = Sentence()
            if not isinstance(piece, str) or piece.strip():
                if not current.parts:
                    current.first, current.starts_paragraph, is_new = passage, is_new, False
                current.parts.append(piece)
                current.references += _references(passage, piece)
    yield current


def _references(passage: Passage, piece: str | Formula) -> Sequence[str]:
    """Prose may run over several sentences. A reference prints as a number, and belongs to one that has a number."""
    if isinstance(piece, Formula):
        return piece.references
    assert isinstance(passage, Prose)
    return () if _REFERENCE.search(passage.text) and not _REFERENCE.search(piece) else passage.references


def _breaks(last: Passage, passage: Passage) -> bool:
    if last.block is not passage.block or last.section is not passage.section:
        return True
    if isinstance(last, Formula) and re.search(
        r"(?<![.t])\.(?:\s|\\[a-z]+(?:\{[^{}]*\})?|\\\W|[&}])*$", last.text[-80:]
    ):
        return True
    if isinstance(last, Display):
        return isinstance(passage, Display) or isinstance(passage, Prose) and passage.text.lstrip()[:1].isupper()
    return last.paragraph != passage.paragraph and not isinstance(passage, Display)


def is_vouched_for(words: str) -> bool:
    """Whether any of these words says that what follows holds, as "we have" and "clearly" do."""
    moods = {Mood[str(cue.lastgroup)] for cue in _CUE.finditer(words)}
    return bool(moods & {Mood.ASSERTED, Mood.DEFINED, Mood.SUPPOSED} or _VOUCHES.search(words))


def _cued(before: str, *, is_display: bool) -> Mood | None:
    """The mood of the last cue that reaches the end of these words."""
    cues = list(_CUE.finditer(before))
    for cue in reversed(cues):
        mood, between = Mood[str(cue.lastgroup)], before[cue.end() :]
        is_strong = re.match(r"(?i)let|suppos|assum|defin|denot", cue[0]) or mood in (Mood.CLAIMED, Mood.ASSERTED)
        is_near = len(between.split()) <= (2 if is_display else _REACH) and not re.search(r"\w.*[,;:]", between)
        if is_strong and not (is_display and mood.is_hypothesis and "," in between):
            return mood
        if is_near and not _VERB.search(re.sub(r"\bto \w+", "", between)) and not (is_display and "," in between):
            is_claimed = mood is Mood.CASE and is_display and cue[0].lower() != "if"
            return Mood.ASSERTED if is_claimed else mood
    return None


def mood_of(before: str, after: str, previous: Mood, *, is_display: bool = False) -> Mood:
    """The last cue before a formula decides. After a bare "and" or comma, it is in the mood of the one before."""
    if _DENIES.match(after) and not is_display:
        return Mood.MENTIONED
    if re.search(r"(?i)\bcase \w{1,3}\W*$", before) and not is_display:
        return Mood.CASE
    if re.search(r"(?i)(?:\bnot|n't|no longer|without) (?:\w+ )?(?:assum|suppos|requir|know)\w*(?: that)?\W*$", before):
        return Mood.MENTIONED
    if (mood := _cued(before, is_display=is_display)) is not None:
        return mood
    if is_display:
        is_defined = previous is Mood.DEFINED and re.search(r"\b(?:be|as|by|and)\W*$", before)
        is_joined = re.fullmatch(r"\W*and\W*", before) or previous is Mood.CLAIMED
        return previous if is_defined or is_joined else Mood.ASSERTED
    return previous if _JOINS.search(before) or previous is Mood.CLAIMED else Mood.ASSERTED
