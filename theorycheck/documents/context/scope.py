"""Which facts reach a place. The document's structure decides that, and words can only end a case sooner.

A fact is *near* if it stands in the same proof, among its theorem's hypotheses, in the text or a lemma of its section
or its theorem's, or behind a `\\ref`, or if it is the only explicit definition of its name. Any other that was read is
*far*, and so is the conclusion of a lemma that has words which were not read, since those may be hypotheses.
"""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from theorycheck.documents.context.facts import Fact, Kind, parameters
from theorycheck.documents.context.sentences import Sentence
from theorycheck.documents.passages import Block, Passage, Section
from theorycheck.formulas.polynomials import key
from theorycheck.formulas.tree import Node

MAX_FACTS = 150
"""The most that are kept for one proof or section, and for the document, so that time grows only with length."""
STATEMENTS = ("theorem", "lemma", "corollary", "proposition", "claim", "fact", "observation", "conjecture")

_CONTINUES = re.compile(r"(?:Then|In (?:this|that) case)\b")
_OPENS_CASE = re.compile(
    r"(?i)\W*(?:otherwise|conversely|on the other hand|in the (?:other|second) case|case\b|in general"
    r"|in (?:both|either|any|all|each) case|second(?:ly)?,"
    r"|(?:in|for) (?:the|all) (?:other|remaining)\b"
    r"|it remains to|(?:now|next|finally),? (?:we |let us )?(?:suppose|assume|consider)\b(?! also| further| in add)"
    r"|(?:suppose|assume) (?:now|next))|.*\binducti(?:on|ve) step"
)
_WAIVES = re.compile(r"(?i)\b(?:without|unlike|unless|drop\w*) assumption|assumption \S+ (?:fails|does not|is not)")
_NAMES_CASE = re.compile(r"(?i)\W*(?:case|in the \w+ case|otherwise)\b")
_CLOSES_CASE = re.compile(
    r"(?i)\b(?:are done|by hand|by inspection|nothing to (?:show|prove|do)|(?<!for )(?<!a )contradict\w*"
    r"|(?:is|holds|follows) (?:trivial|clear|obvious|immediate|easy)(?:ly)?(?! that| to)\b)"
)


class Reach(IntEnum):
    SENTENCE = 0
    PARAGRAPH = 1
    BLOCK = 2
    """To the end of the proof or the section."""


@dataclass
class _Held:
    fact: Fact
    reach: Reach
    sentence: int
    paragraph: int
    is_case: bool
    """Whether it is supposed for the sake of argument, or found in a case, so that the text may drop it."""
    is_part: bool = False
    """Whether it may be meant for only one of a theorem's conclusions."""


@dataclass(frozen=True)
class _Published:
    fact: Fact
    block: Block | None
    is_case: bool
    is_original: bool = False
    """Its subject first occurs in its lemma, so that the words there say what that is."""


def owner_of(place: Passage) -> Block | Section:
    return place.block or place.section


def blocks_around(place: Passage) -> Iterator[Block]:
    block = place.block
    while block is not None:
        yield block
        block = block.parent


def is_statement(block: Block | None) -> bool:
    return block is not None and block.kind in STATEMENTS


class Scope:
    def __init__(self) -> None:
        self._held: dict[Block | Section, deque[_Held]] = defaultdict(lambda: deque(maxlen=MAX_FACTS))
        self._recalled: dict[Block | Section, deque[Fact]] = defaultdict(lambda: deque(maxlen=MAX_FACTS))
        self._lemmas: dict[Section, list[_Published]] = defaultdict(list)
        self._labelled: dict[str, list[_Published]] = defaultdict(list)
        self._cited: dict[Block | Section, dict[str, None]] = defaultdict(dict)
        self._settings: dict[Block, tuple[list[_Published], list[Fact]]] = {}
        """For each theorem, the lemmas and the running text that stand before it."""
        self._announced: dict[Block, list[Fact]] = {}
        """For a proof that follows running text, what the last paragraph says."""
        self._conclusions: Counter[Block | Section] = Counter()
        self._elsewhere: deque[Fact] = deque(maxlen=MAX_FACTS)
        self._definitions: dict[str, Sequence[Fact]] = {}
        self._sections: list[Section] = []
        self._split: set[Block | Section] = set()
        self._unread: set[Block | None] = set()
        self._restricted: set[Block | None] = set()
        """Of the theorems with unread words, those that have them in a hypothesis."""
        self._items: dict[Block | Section, int] = {}
        self._last: Sentence | None = None
        self.sentence = self._paragraph = 0

    def begin(self, sentence: Sentence, *, is_read: bool, is_unrestricted: bool) -> None:
        """Move on to the next sentence. One that starts with "Then" counts as a part of the last."""
        first, last = sentence.first, self._last
        if first is None:
            return
        self._last, owner = sentence, owner_of(first)
        if last and last.first and first.block:
            self._announce(first.block, last.first)
        self._leave_cases(sentence, first, last)
        self._paragraph += sentence.starts_paragraph
        if first.section not in self._sections:
            self._sections = [*(x for x in self._sections if x.level < first.section.level), first.section]
        if first.block is None and sentence.starts_paragraph:
            self._cited[owner].clear()
        if not self._conclusions[owner] and _relies_on_references(sentence):
            self._cited[owner].update(dict.fromkeys(sentence.references))
        if first.block is not None and is_statement(first.block):
            self._settings.setdefault(first.block, self._setting(first))
            self._conclusions[owner] += sentence.conclusions
            is_open = first.block.kind == "conjecture"
            self._unread.update([first.block] if is_open or not is_read else ())
            self._restricted.update([first.block] if is_open or not is_unrestricted else ())

    def _announce(self, block: Block, previous: Passage) -> None:
        if block.kind == "proof" and previous.block is None:
            before = (x.fact for x in self._held[previous.section] if x.paragraph == self._paragraph)
            self._announced[block] = [fact for fact in before if fact.kind in (Kind.RESULT, Kind.GOAL)]

    def _leave_cases(self, sentence: Sentence, first: Passage, last: Sentence | None) -> None:
        owner = owner_of(first)
        has_closed = last is not None and (_closes_case(last.words) or last.is_contrary and not sentence.is_contrary)
        self.sentence += has_closed or not _CONTINUES.match(sentence.words)
        if _NAMES_CASE.match(sentence.words):
            self._split.add(owner)
        is_new_item, self._items[owner] = self._items.get(owner, 0) != first.item, first.item
        if is_new_item or (has_closed or _OPENS_CASE.match(sentence.words)) and not is_statement(first.block):
            _end(held for held in self._held[owner] if held.is_case)

    def add(self, fact: Fact, place: Passage, reach: Reach, *, is_case: bool = False) -> None:
        held, block = self._held[owner_of(place)], place.block
        _end(_replaced_by(fact, held))
        is_part = is_case or fact.is_relation and self._conclusions[owner_of(place)] > 0
        held.append(_Held(fact, reach, self.sentence, self._paragraph, is_case, is_part))
        is_in_proof = any(x.kind == "proof" for x in blocks_around(place))
        if fact.kind is not Kind.RESULT and reach is Reach.BLOCK and not is_in_proof:
            self._elsewhere.append(fact)
        if block is not None and block.kind == "assumption" and reach is Reach.BLOCK:
            self._labelled[block.label].append(_Published(fact, block, is_case=False))

    def recall(self, fact: Fact, place: Passage) -> None:
        """Keep a fact that is far even in its own proof."""
        if fact not in self._recalled[owner_of(place)]:
            self._recalled[owner_of(place)].appendleft(fact)

    def define(self, subject: Node, facts: Sequence[Fact], *, is_final: bool = False) -> None:
        """These facts reach everywhere while their subject has no other definition, or if they override all others."""
        label = subject.text or key(subject)
        self._definitions[label] = facts if is_final or label not in self._definitions else ()

    def publish(self, fact: Fact, place: Passage, labels: Iterable[str], *, is_original: bool = False) -> None:
        """Make a result known outside its proof or lemma, where it holds only under all that is supposed here."""
        supposed = [x.fact for x in self._in_force(place) if x.fact.kind is not Kind.RESULT and x.fact.is_condition]
        guards = (x for x in supposed if x.names & fact.names or place.block and x.kind is Kind.HYPOTHESIS)
        fact = replace(fact, guards=tuple(dict.fromkeys((*fact.guards, *guards))))
        entry = _Published(fact, place.block, self.is_in_case(place), is_original)
        if place.block is not None and is_statement(place.block):
            self._lemmas[place.section].append(entry)
            labels = (*labels, place.block.label)
        for label in labels:
            self._labelled[label].append(entry)

    def guards(self, place: Passage, result: Fact) -> list[Fact]:
        """What it depends on that may not last: the cases, passing ranges, and hypotheses about its indices."""
        held, letters = list(self._in_force(place)), result.names | {"n"}
        ranges = (x for x in held if x.reach < Reach.BLOCK and (x.sentence == self.sentence or x.fact.names & letters))
        passing = {x.fact for x in (*ranges, *(x for x in held if x.is_case))}
        indices = result.general | parameters(result)
        supposed = (x for x in unshadowed(x.fact for x in held) if x.kind is Kind.HYPOTHESIS and x.is_condition)
        return [x for x in supposed if x in passing or (x.left.names - x.general) & indices]

    def special(self, place: Passage) -> frozenset[str]:
        """The letters that have been given one value, in a formula or in words."""
        facts = unshadowed(x.fact for x in self._in_force(place))
        given = (x.left for x in facts if x.is_rule or x.sign in ("named", "chosen"))
        return frozenset(x.text for x in given if x.op == "name")

    def is_in_case(self, place: Passage) -> bool:
        """Whether it follows the heading of a case, or "suppose not". What is found there may hold only there."""
        return owner_of(place) in self._split or self._last is not None and self._last.is_contrary

    def is_in_play(self, fact: Fact, place: Passage) -> bool:
        """Whether an earlier sentence has already supposed something of the fact's subject."""
        earlier = (x.fact for x in self._in_force(place) if x.sentence < self.sentence and x.fact.is_relation)
        return any(other.kind is Kind.HYPOTHESIS and other.left == fact.left for other in earlier)

    def near(self, place: Passage) -> list[Fact]:
        """The nearest first. What a theorem concludes is never in sight in its own proof."""
        goals = {fact.content[0] for fact in self.concluded(place)}
        lemmas, text = self._outside(place)
        outside = (*(x.fact for x in lemmas if self._is_sure(x, place)), *text)
        found = [
            *(x.fact for x in self._in_force(place)),
            *(fact for fact in outside if fact.content[0] not in goals or fact.kind is not Kind.RESULT),
            *(fact for facts in self._definitions.values() for fact in facts),
        ]
        return [fact for fact in found if fact.kind is not Kind.GOAL]

    def far(self, place: Passage) -> list[Fact]:
        """What was said nearby and seems to be over, the goals, doubtful lemmas, and the settings of other sections."""
        held = reversed(self._held[owner_of(place)])
        return [
            *(x.fact for x in held if not self._is_current(x) or x.fact.kind is Kind.GOAL),
            *(x.fact for theorem in _theorems(place) for x in self._held[theorem] if x.is_part and _is_setting(x)),
            *(x.fact for x in self._outside(place)[0] if not self._is_sure(x, place)),
            *self._recalled[owner_of(place)],
            *reversed(self._elsewhere),
        ]

    def concluded(self, place: Passage, *, is_outright: bool = False) -> list[Fact]:
        """What the proofs around it are to show. Outright is without a case in words, or a probability."""
        held = (x for theorem in _theorems(place) for x in self._held[theorem] if x.fact.kind is Kind.RESULT)
        stated = (x.fact for x in held if x.reach is Reach.BLOCK or not is_outright)
        return [*stated, *(fact for block in blocks_around(place) for fact in self._announced.get(block, ()))]

    def last_result(self, proof: Block, subject: str) -> Fact | None:
        """The last that a proof says of the quantity with this key, unless that is said of one case only."""
        results = (x for x in reversed(self._held[proof]) if x.fact.kind is Kind.RESULT and x.fact.is_relation)
        last = next((x for x in results if x.fact.content[0] == subject), None)
        return None if last is None or last.is_case or last.reach is Reach.SENTENCE else last.fact

    def _setting(self, place: Passage) -> tuple[list[_Published], list[Fact]]:
        sections = (section for section in self._sections[::-1] if section is not owner_of(place))
        text = [x.fact for section in sections for x in self._current(section)]
        return self._lemmas[place.section][: -MAX_FACTS - 1 : -1], text

    def _outside(self, place: Passage) -> tuple[list[_Published], list[Fact]]:
        """The results that are cited or stand before it, and the running text. Later lemmas may rest on its theorem."""
        theorems = _theorems(place)
        labels = [label for owner in (owner_of(place), *theorems) for label in reversed(self._cited[owner])]
        cited = [entry for label in labels for entry in self._labelled.get(label, [])[::-1]]
        lemmas, text = self._setting(place)
        own = {*theorems, *filter(is_statement, blocks_around(place))}
        lemmas = lemmas[max((count + 1 for count, x in enumerate(lemmas) if x.block in own), default=0) :]
        for theorem in theorems:
            before, setting = self._settings.get(theorem, ([], []))
            lemmas, text = [*lemmas, *before], [*text, *setting]
        return [entry for entry in (*cited, *lemmas) if entry.block not in own], text

    def _is_sure(self, result: _Published, place: Passage) -> bool:
        """Whether all that it was said under is among its guards, or holds here too."""
        source = result.block and (result.block.proves or result.block)
        is_cited = source is not None and source.label in self._cited[owner_of(place)]
        doubtful = self._restricted if is_cited and result.is_original else self._unread
        return not result.is_case and (source not in doubtful or source in _theorems(place))

    def _in_force(self, place: Passage) -> Iterator[_Held]:
        """Those of the proof and its theorem, or of the running text."""
        owners: Sequence[Block | Section] = list(blocks_around(place))
        for owner in owners or [place.section]:
            yield from self._current(owner)
            if isinstance(owner, Block) and owner.proves is not None:
                yield from self._hypotheses(owner.proves)

    def _hypotheses(self, theorem: Block) -> Iterator[_Held]:
        """Of a theorem with several conclusions, only those that stand before all of them."""
        has_parts = self._conclusions[theorem] > 1
        for held in filter(_is_setting, reversed(self._held[theorem])):
            is_for_one = held.is_case or held.is_part and held.fact.kind is Kind.HYPOTHESIS
            if not (has_parts and is_for_one):
                yield replace(held, reach=Reach.BLOCK, is_case=False)

    def _current(self, owner: Block | Section) -> Iterator[_Held]:
        return filter(self._is_current, reversed(self._held[owner]))

    def _is_current(self, held: _Held) -> bool:
        if held.reach is Reach.SENTENCE:
            return held.sentence == self.sentence
        return held.reach is Reach.BLOCK or held.paragraph == self._paragraph


def _theorems(place: Passage) -> list[Block]:
    return [block.proves for block in blocks_around(place) if block.proves is not None]


def _relies_on_references(sentence: Sentence) -> bool:
    """In a proof, "if Assumption 1 holds" opens a case."""
    is_in_theorem = sentence.first is not None and is_statement(sentence.first.block)
    is_case = not is_in_theorem and re.search(r"(?i)\b(?:if|when) assumption", sentence.words)
    return not (is_case or _WAIVES.search(sentence.words))


def _is_setting(held: _Held) -> bool:
    return held.fact.kind in (Kind.HYPOTHESIS, Kind.DEFINITION)


def _replaced_by(fact: Fact, held: Sequence[_Held]) -> list[_Held]:
    """A second definition ends what was said of a letter. A second thing of that name ends all results on the first."""
    if fact.left.op != "name":
        return []
    own = [(place, x.fact) for place, x in enumerate(held) if x.fact.left == fact.left]
    if fact.sign == "named":
        start = next((place for place, other in own[::-1] if other.sign == "named"), len(held))
        return [x for x in list(held)[start:] if x.fact.kind is Kind.RESULT]
    is_renewed = fact.kind is Kind.DEFINITION or fact.sign == "new"
    is_replaced = is_renewed and any(other.kind is Kind.DEFINITION for _, other in own)
    return [x for x in held if is_replaced and fact.left.text in x.fact.names]


def _end(ended: Iterable[_Held]) -> None:
    """Each moves to a sentence that never comes. Those of different sentences stay apart."""
    for held in ended:
        held.reach, held.sentence = Reach.SENTENCE, min(held.sentence, -1 - held.sentence)


def _closes_case(words: str) -> bool:
    """The words "if the graph is empty, we are done" close only their own case, and "otherwise it is trivial" none."""
    return bool(_CLOSES_CASE.search(words)) and not re.search(
        r"(?i)\b(?:otherwise|else|if|assume for|suppose for)\b", words
    )


def unshadowed(facts: Iterable[Fact]) -> Iterator[Fact]:
    """Of facts that are given nearest first, those that no later value, range or meaning of a letter has replaced."""
    renamed: set[str] = set()
    named: set[str] = set()
    valued: set[str] = set()
    seen: set[tuple[str, str, str]] = set()
    for fact in facts:
        subject, is_outright = fact.content[0], fact.is_rule and not fact.guards
        if fact.sign == "new":
            renamed.add(subject)
            continue
        is_renamed = subject in renamed and fact.sign not in ("integer", "real", "constant", "large", "->")
        is_renamed |= fact.sign == "independent" and not renamed.isdisjoint(map(key, fact.left.args))
        if fact.content in seen or is_renamed or is_outright and subject in valued or _is_about(fact, named):
            continue
        seen.add(fact.content)
        if is_outright or fact.kind is Kind.HYPOTHESIS and fact.sign[0] in "<>" and fact.right.names:
            valued.add(subject)
        if fact.sign == "named" and fact.left.text != "n":
            named.add(fact.left.text)
        yield fact


def _is_about(fact: Fact, labels: set[str]) -> bool:
    """A definition holds whatever the letters on its right stand for."""
    left, right = fact.marks
    return not labels.isdisjoint(left | right if fact.kind is Kind.RESULT else left)
