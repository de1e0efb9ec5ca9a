"""How long each fact lasts, and which facts are in sight at a place."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

from theorycheck.documents.context.facts import Fact
from theorycheck.documents.passages import Block, Passage, Section
from theorycheck.formulas.tree import Node

MAX_FACTS = 150
"""The most that are kept for one proof or section, and for the document, so that time grows only with length."""

STATEMENTS = ("theorem", "lemma", "corollary", "proposition", "claim", "fact", "observation", "conjecture")


class Reach(IntEnum):
    SENTENCE = 0
    PROOF = 1
    """Its own sentence in a theorem, and the proof of that theorem."""
    PARAGRAPH = 2
    BLOCK = 3
    """To the end of the proof or the section. A theorem's hypotheses reach into its proof."""
    DOCUMENT = 4


@dataclass
class _Held:
    fact: Fact
    reach: Reach
    sentence: int
    paragraph: int
    is_setting: bool
    """Whether it sets the scene, as a hypothesis or a definition does, and is not a result."""


class Scope:
    def __init__(self) -> None:
        self._held: dict[Block | Section, deque[_Held]] = defaultdict(lambda: deque(maxlen=MAX_FACTS))
        self._everywhere: deque[Fact] = deque(maxlen=MAX_FACTS)
        self._labelled: dict[str, list[Fact]] = defaultdict(list)
        self.sentence = self.paragraph = 0

    def add(self, fact: Fact, place: Passage, reach: Reach, *, is_setting: bool) -> None:
        self._held[place.block or place.section].append(_Held(fact, reach, self.sentence, self.paragraph, is_setting))
        if reach is Reach.DOCUMENT:
            self._everywhere.append(fact if fact.source == "stated" and place.block is None else fact.doubted)

    def label(self, labels: Iterable[str], fact: Fact) -> None:
        for label in labels:
            self._labelled[label].append(fact.doubted)

    def end_case(self, place: Passage, *, since: int = 0, about: Node | None = None) -> None:
        """After "otherwise", the last supposition is over, if it is no older than the sentence `since`."""
        held = [x for x in self._held[place.block or place.section] if x.fact.is_supposed and x.sentence >= since]
        held = [x for x in held if about is None or x.fact.left == about and x.sentence < self.sentence]
        last = max((entry.sentence for entry in held if entry.fact.is_relation), default=-1)
        for entry in held:
            if entry.sentence == last:
                entry.reach = Reach.SENTENCE

    def _is_current(self, held: _Held) -> bool:
        if held.reach <= Reach.PROOF:
            return held.sentence == self.sentence
        return held.reach > Reach.PARAGRAPH or held.paragraph == self.paragraph

    def visible(self, place: Passage, references: Sequence[str] = ()) -> list[Fact]:
        """The nearest first. What a theorem concludes is never in sight in its own proof."""
        blocks = list(_around(place.block))
        proved = [block.proves for block in blocks if block.proves is not None]
        goals = [held.fact for block in proved for held in self._held[block] if not held.is_setting]
        owners: Sequence[Block | Section] = blocks if blocks else [place.section]
        found = [held.fact for owner in owners for held in self._current(owner)]
        given = (held for block in proved for held in reversed(self._held[block]) if held.is_setting)
        found += [held.fact for held in given if held.reach is Reach.PROOF or self._is_current(held)]
        if blocks:
            outside = self._current(place.section)
            found += [held.fact.doubted for held in outside if held.is_setting]
        own = {block.label for block in (*blocks, *proved)}
        cited = [fact for label in references if label not in own for fact in self._labelled.get(label, [])[::-1]]
        subjects = {goal.keys[0] for goal in goals} if cited else set()
        return found + [fact for fact in cited if fact.keys[0] not in subjects] + list(reversed(self._everywhere))

    def _current(self, owner: Block | Section) -> Iterator[_Held]:
        return (held for held in reversed(self._held[owner]) if self._is_current(held))

    def lapsed(self, place: Passage) -> list[Fact]:
        """What was said nearby and seems to be over. It proves nothing, but it may explain a failure."""
        held = reversed(self._held[place.block or place.section])
        return [entry.fact for entry in held if not self._is_current(entry)]


def _around(block: Block | None) -> Iterator[Block]:
    while block is not None:
        yield block
        block = block.parent


def unshadowed(facts: Iterable[Fact]) -> Iterator[Fact]:
    """Of facts that are given nearest first, those that no later value, range or meaning of a letter has replaced."""
    renamed: set[str] = set()
    valued: set[str] = set()
    seen: set[tuple[str, str, str]] = set()
    for fact in facts:
        subject, content = fact.keys[0], (*fact.keys, fact.sign)
        is_replaced = subject in renamed and fact.is_relation and fact.source != "convention"
        if content in seen or is_replaced or fact.is_rule and subject in valued:
            continue
        seen.add(content)
        is_range = fact.is_supposed and fact.left.op == "name" and fact.sign[0] in "<>" and bool(fact.right.names)
        if fact.is_rule or is_range:
            valued.add(subject)
        if fact.sign == "new":
            renamed.add(subject)
        else:
            yield fact
