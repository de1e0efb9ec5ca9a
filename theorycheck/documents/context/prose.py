"""Reads each sentence for what it supposes, defines and asserts, and files that in the scope."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from theorycheck.documents.context.declarations import declare, survey
from theorycheck.documents.context.facts import Fact
from theorycheck.documents.context.ranges import described, link_facts, subjects_of
from theorycheck.documents.context.scope import STATEMENTS, Reach, Scope
from theorycheck.documents.context.sentences import Mood, Sentence, mood_of
from theorycheck.documents.notation import vocabulary as words
from theorycheck.documents.notation.brackets import paired
from theorycheck.documents.notation.chains import Chain, Link, bare, chains_in
from theorycheck.documents.notation.items import Items, read_items, split, walk
from theorycheck.documents.notation.operators import read_side
from theorycheck.documents.notation.symbols import Symbols, Usage, letters_in, stem_of
from theorycheck.documents.passages import Block, Display, Formula, Inline, Passage, Section
from theorycheck.documents.quantities.opaque import is_lone
from theorycheck.errors import InputError
from theorycheck.formulas.tree import ORDERS, Node, name, number

MAX_TOKENS = 20_000

_FLOATS = ("algorithm", "figure", "table")
_NEW_CASE = re.compile(
    r"(?i)\W*(?:otherwise|conversely|on the other hand|in the (?:other|second|remaining) case|case\b)"
)
_MOVES_ON = re.compile(r"(?i)\W*(?:now|next|finally|similarly|in general)\b|.*\binducti(?:on|ve) step")
_CASE_WORD = re.compile(r"(?i)\b(?:if|when|whenever|provided|unless|case|conditioned|for example|e\.g)\b")
_DISMISSES = re.compile(r"(?i)\b(?:trivial|clear|obvious|immediate|easy|holds|true|nothing|base case|example|instance)")
_GLOBAL = re.compile(r"(?i)\b(?:throughout|in this (?:paper|work|chapter|article)|from now on|henceforth|always)\b")
_TRAILS = re.compile(
    r"(?i)[\s,(]*(?:where|for|with|if|when|whenever|provided|since|as|because|using|valid|which holds|holds)\b"
)


@dataclass
class Phrase:
    """A formula in its sentence."""

    formula: Formula
    place: int
    symbols: Symbols
    items: Items = ()
    problem: str = ""
    chains: list[Chain] = field(default_factory=list)
    mood: Mood = Mood.ASSERTED
    before: str = ""
    after: str = ""
    nearby: Usage = field(default_factory=Usage)
    trailing: tuple[Fact, ...] = ()
    """The conditions that follow it in its sentence, as in "..., where n >= 2"."""
    neighbours: Sequence[Items] = ()
    """The formulas of its sentence."""
    references: Sequence[str] = ()
    is_global: bool = False
    opens_sentence: bool = False
    sets_scene: bool = False
    """It is a case that opens its sentence, or that no relation in its sentence is about."""
    is_dismissed: bool = False
    """Its sentence disposes of a case, as "for n = 1 this is clear" does."""
    general: frozenset[str] = frozenset()
    """The letters that its sentence says "for all" of."""
    is_trailing: bool = False
    has_unread_case: bool = False
    in_case: Sequence[Fact] = ()
    _read: dict[Items, Node] = field(default_factory=dict)

    def read(self, items: Items) -> Node:
        if items not in self._read:
            self._read[items] = read_side(items, self.symbols, self.nearby)
        return self._read[items]

    def facts(self) -> Iterator[Fact]:
        for link in (link for chain in self.chains for link in chain.links):
            yield from link_facts(link, self.read)


def _owner(place: Passage) -> Block | Section:
    return place.block or place.section


class Reading:
    """All that has been read so far, and what one pass over the whole document shows about its notation."""

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self.symbols, self.scope = Symbols(), Scope()
        self.items: dict[Formula, Items | str] = {}
        self.growing: set[str] = set()
        self._discussed: Counter[str] = Counter()
        self._asymptotic: set[Block | Section] = set()
        self._worded: set[Block | Section] = set()
        self._sums: dict[Block | Section, dict[str, list[Fact]]] = defaultdict(dict)
        self._section: Section | None = None
        survey(sentences, self.symbols)
        formulas = [part for sentence in sentences for part in sentence.parts if isinstance(part, Formula)]
        for formula in formulas:
            self._survey(formula)
        bases = ("log2", "ln") if any("\\ln" in formula.text for formula in formulas) else ("ln", "log2")
        self.log_bases = (self.symbols.log_base,) if self.symbols.log_base else bases

    def _survey(self, formula: Formula) -> None:
        try:
            if formula.problem or len(formula.tokens) > MAX_TOKENS:
                raise InputError(formula.problem or f"The formula is longer than {MAX_TOKENS:,} characters. Split it.")
            items = self.items[formula] = paired(read_items([token.text for token in formula.tokens]))
        except (InputError, RecursionError) as error:
            self.items[formula] = str(error) if isinstance(error, InputError) else "The formula nests too deeply."
            return
        self.symbols.usage.add(items)
        if isinstance(formula, Inline):
            self._discussed.update(set(letters_in(items)))
        for row in (items, *(item.items for item in walk(items) if item.items)):
            for head, item in zip(row, row[1:], strict=False):
                if item.kind == "group" and stem_of(head) in ORDERS:
                    self.growing.update(letters_in(item.items))
                    self._asymptotic.add(_owner(formula))
                elif item.kind == "group" and stem_of(head) in words.EXPECTATIONS and len(item.items) == 1:
                    self.symbols.random.add(stem_of(item.items[0]))

    def is_discussed(self, label: str, formula: Formula) -> bool:
        """Whether the name stands in the running text, other than in this formula."""
        return self._discussed[label.rstrip("'")] > isinstance(formula, Inline)

    def has_prose(self, place: Passage) -> bool:
        return bool({_owner(place), place.section, place.block and place.block.proves} & self._worded)

    def is_asymptotic(self, place: Passage) -> bool:
        return bool({_owner(place), place.block and place.block.proves} & self._asymptotic)

    def index_ranges(self, place: Passage) -> list[Fact]:
        """A letter that a nearby sum runs over has that range where it stands alone, too."""
        owners = (_owner(place), *([place.block.proves] if place.block and place.block.proves else []))
        ranges = {index: facts for owner in owners[::-1] for index, facts in self._sums[owner].items()}
        return [fact for facts in ranges.values() for fact in facts]

    def begin(self, sentence: Sentence) -> None:
        said, first = sentence.words, sentence.first
        self.scope.sentence += 1
        self.scope.paragraph += bool(sentence.starts_paragraph or _NEW_CASE.match(said) or _MOVES_ON.match(said))
        if first is None:
            return
        if _NEW_CASE.match(said) and not (first.block and first.block.kind in STATEMENTS):
            self.scope.end_case(first)
        if first.section is not self._section:
            self._section = first.section
            self.symbols.variables.discard("e")
        if re.search("[A-Za-z]{2}", said):
            self._worded.add(_owner(first))
        if re.search(r"(?i)\b(?:sufficiently large|large enough|eventually|asymptotic)", said):
            self._asymptotic.add(_owner(first))

    def enter(self, phrase: Phrase) -> None:
        """Take in the words that describe a formula, before its relations are read."""
        formula = phrase.formula
        if isinstance(formula, Display) or phrase.mood is Mood.MENTIONED and phrase.chains:
            return
        for subject in subjects_of(bare(phrase.items), phrase.read):
            is_new = re.match(r"\s*(?:be|denotes?)\b", phrase.after) and phrase.mood is Mood.DEFINED
            facts = [Fact(subject, "new")] if is_new and subject.op == "name" else []
            for fact in (*facts, *described(subject, phrase.before, phrase.after)):
                is_case = phrase.mood is Mood.CASE and fact.left != subject
                is_lasting = formula.block is None and fact.left == subject and fact.sign != "large"
                reach = Reach.PARAGRAPH if is_case else Reach.DOCUMENT if is_lasting else Reach.BLOCK
                self.scope.add(
                    replace(fact, line=formula.line, is_supposed=is_case, general=fact.names),
                    formula,
                    reach,
                    is_setting=True,
                )

    def learn(self, facts: Sequence[Fact], phrase: Phrase, link: Link, conditions: Sequence[Fact]) -> None:
        """File what one relation says, under the conditions that stand beside it."""
        formula, mood = phrase.formula, phrase.mood
        for part in (part for fact in facts for part in _outer_sums(fact.left - fact.right)):
            self._sums[_owner(formula)].setdefault(part.text, list(_index_range(part)))
        if mood in (Mood.MENTIONED, Mood.CLAIMED) or formula.block and formula.block.kind in _FLOATS:
            return
        if re.search(r"(?:at most|at least|than|probability of)\s*$", phrase.before):
            facts = [fact for fact in facts if fact.left.op != "name"]
        is_defining = link.sign.is_sign(words.DEFINING, words.DEFINED_BY)
        if (
            mood is Mood.CASE
            and phrase.is_trailing
            and not is_defining
            or any(x.is_value and x.is_supposed for x in phrase.trailing)
        ):
            facts = [fact for fact in facts if not fact.is_rule]
        is_guarded = bool(link.clause)
        guards = tuple(
            fact.relation for fact in (*conditions, *phrase.in_case) if fact.is_relation and not fact.is_growth
        )
        general = phrase.general.union(*(fact.left.names for fact in conditions if not link.is_case))
        is_in_case = bool(phrase.in_case) or phrase.has_unread_case
        for fact in facts:
            if link.sign.is_sign(words.DEFINED_BY) and is_lone(fact.right):
                fact = replace(fact, left=fact.right, right=fact.left)
            if link.is_case:
                fact = Fact(fact.left, "new", line=fact.line) if fact.is_rule else fact
            is_definition = fact.is_rule and (is_defining or mood is Mood.DEFINED)
            is_displayed = isinstance(formula, Display)
            fact = replace(
                fact,
                source="stated" if is_defining and is_displayed else "earlier" if is_displayed else "prose",
                is_definition=is_definition,
                general=general,
                guards=guards,
                is_supposed=mood.is_hypothesis and not is_definition,
                is_doubtful=not (mood.is_hypothesis or is_defining) and (is_guarded or is_in_case),
            )
            if not (link.is_case and fact.is_relation):
                is_setting = mood.is_hypothesis or is_definition or fact.sign == "constant"
                self.scope.add(fact, formula, _reach(fact, phrase, is_guarded), is_setting=is_setting)
                if not mood.is_hypothesis and not is_guarded:
                    is_result = formula.block is not None and formula.block.kind in STATEMENTS
                    self.scope.label([formula.block.label] if formula.block and is_result else [], fact)
                    self.scope.label(formula.labels if isinstance(formula, Display) else (), fact)


def _outer_sums(node: Node) -> Iterator[Node]:
    if node.op == "sum" and not node.args[2].has("infinity", "call"):
        yield node
    inner = (part for arg in node.args for part in _outer_sums(arg))
    yield from (part for part in inner if node.op != "sum" or node.text not in (part.args[1] - part.args[2]).names)


def _index_range(series: Node) -> Iterator[Fact]:
    index, (_, low, high) = name(series.text), series.args
    yield Fact(index, "integer", source="convention")
    yield from (Fact(index, sign, end, "convention") for sign, end in ((">=", low), ("<=", high)))
    if high.op == "name":
        yield from (Fact(high, "integer", source="convention"), Fact(high, ">=", number(1), "convention"))


def _reach(fact: Fact, phrase: Phrase, is_guarded: bool) -> Reach:
    """A value for a letter is the shortest-lived, since a stale one would prove false steps."""
    block, mood = phrase.formula.block, phrase.mood
    in_statement = block is not None and block.kind in STATEMENTS
    is_letter_value = fact.is_rule and fact.left.op == "name"
    if fact.source == "stated" or fact.sign == "new" and fact.left.op != "name":
        return Reach.DOCUMENT
    if phrase.is_global and mood.is_hypothesis and block is None:
        return Reach.DOCUMENT
    if fact.is_value and phrase.is_dismissed:
        return Reach.SENTENCE
    if mood is Mood.CASE and not fact.is_definition:
        if fact.is_rule and not fact.is_growth:
            is_taken_up = re.search(r"(?i)\b(?:consider|treat|start|begin|turn)", phrase.before) or not fact.is_value
            return Reach.PARAGRAPH if phrase.sets_scene and is_taken_up else Reach.SENTENCE
        return Reach.BLOCK if in_statement else Reach.PARAGRAPH if phrase.sets_scene else Reach.SENTENCE
    if any(case.is_rule for case in phrase.in_case) or is_guarded and fact.left.op == "name":
        return Reach.SENTENCE
    if fact.is_value and is_letter_value and not (in_statement and mood.is_hypothesis):
        return Reach.PARAGRAPH
    if fact.is_definition and (block is None or block.kind == "definition" or in_statement and not is_letter_value):
        return Reach.DOCUMENT
    is_passing = (
        is_letter_value and not mood.is_hypothesis and isinstance(phrase.formula, Inline) and not fact.is_definition
    )
    return Reach.PARAGRAPH if is_passing and not in_statement else Reach.BLOCK


def phrases_in(sentence: Sentence, reading: Reading) -> list[Phrase]:
    reading.begin(sentence)
    phrases: list[Phrase] = []
    cases: list[Fact] = []
    said = sentence.words
    is_global = bool(_GLOBAL.search(said))
    for place, part in enumerate(sentence.parts):
        if isinstance(part, str):
            continue
        items = reading.items[part]
        before, after = (
            "".join(x for x in sentence.parts[max(k, 0) : k + 1] if isinstance(x, str)) for k in (place - 1, place + 1)
        )
        phrase = Phrase(part, place, reading.symbols, before=before, after=after, references=sentence.references)
        if isinstance(items, str):
            phrase.problem = items
        elif not (isinstance(part, Display) and part.environment == "plain"):
            phrase.items, phrase.chains = items, chains_in(items, inline=isinstance(part, Inline))
            phrase.nearby.add(items)
            declare(bare(items), before, after, said, reading.symbols)
        previous = phrases[-1].mood if phrases else Mood.ASSERTED
        phrase.mood = mood_of(before, after, previous, is_display=isinstance(part, Display))
        if phrase.mood is Mood.CASE and before.strip() == "," and _is_self_contained(phrase.items):
            phrase.mood = Mood.ASSERTED
        phrase.is_global = is_global
        is_opening = not phrases and bool(
            re.match(r"(?i)\W*(?:\w+,? )?(?:if|when|for|in (?:the )?case|case)\b", before)
        )
        phrase.opens_sentence = is_opening or bool(phrases) and phrases[-1].opens_sentence and phrase.mood is previous
        phrase.in_case = tuple(cases)
        facts = list(phrase.facts()) if phrase.mood is Mood.CASE else []
        is_unread = (
            len(_CASE_WORD.findall(before)) > bool(facts)
            or phrase.mood is Mood.CASE
            and bool(phrase.chains)
            and not facts
        )
        phrase.has_unread_case = is_unread or bool(phrases) and phrases[-1].has_unread_case
        cases += facts
        phrases.append(phrase)
    _share_descriptions(phrases)
    asserts = any(phrase.chains and not phrase.mood.is_hypothesis for phrase in phrases)
    neighbours = [phrase.items for phrase in phrases if isinstance(phrase.formula, Inline)]
    quantified = (x for x in phrases if re.search(r"(?i)\bfor (?:all|every|each|any)\b[\w -]{0,30}$", x.before))
    general = frozenset().union(*(subject.names for x in quantified for subject in subjects_of(bare(x.items), x.read)))
    for place, phrase in enumerate(phrases):
        phrase.general, phrase.neighbours = general, neighbours
        phrase.is_dismissed = bool(_DISMISSES.search(said))
        phrase.sets_scene = phrase.opens_sentence or not asserts
        if phrase.chains and _TRAILS.match(phrase.after):
            phrase.trailing = tuple(_trailing(phrases[place + 1 :]))
            phrase.has_unread_case |= bool(_CASE_WORD.search(phrase.after)) and not phrase.trailing
            for other in phrases[place + 1 : place + 2]:
                other.is_trailing = not phrase.mood.is_hypothesis
            phrase.in_case = (*phrase.in_case, *(fact for fact in phrase.trailing if fact.is_supposed))
    return phrases


def _is_self_contained(items: Items) -> bool:
    sides = [set(letters_in(side)) for side in split(items, *words.RELATIONS)]
    return len(sides) > 1 and bool(sides[0] & sides[1])


def _share_descriptions(phrases: list[Phrase]) -> None:
    """In "let a and b be integers" and "integers a and b", the word describes both."""
    pairs = [
        (one, other)
        for one, other in zip(phrases, phrases[1:], strict=False)
        if re.fullmatch(r"\W*(and)?\s*", one.after)
    ]
    for one, other in pairs:
        if re.search(r"(?:integers|numbers|constants|reals)\s*$", one.before):
            other.before = one.before
    for one, other in pairs[::-1]:
        if re.match(r"\s*(?:be|are)\b.{0,30}(?:integers|numbers|constants|reals)", other.after):
            one.after = other.after


def _trailing(phrases: Sequence[Phrase]) -> Iterator[Fact]:
    """Hypotheses and ranges only: a reason such as "since 1 + x <= e^x" is a step of its own."""
    for count, phrase in enumerate(phrases):
        if count and not re.match(
            r"[\s,]*(?:$|(?:is|are|be|and|with|where)\b(?! +(?:if|for|when|so|thus|hence)))", phrase.before
        ):
            return
        if phrase.mood in (Mood.MENTIONED, Mood.CLAIMED):
            return
        subjects = subjects_of(bare(phrase.items), phrase.read)
        facts = [fact for subject in subjects for fact in described(subject, phrase.before, phrase.after)]
        facts += [
            f
            for f in phrase.facts()
            if phrase.mood.is_hypothesis or is_lone(f.left) and not f.left.names & f.right.names or f.is_rule
        ]
        for fact in facts:
            is_definition = fact.is_rule and phrase.mood is not Mood.CASE
            is_supposed = phrase.mood is Mood.CASE and fact.is_relation
            yield replace(fact, line=phrase.formula.line, is_definition=is_definition, is_supposed=is_supposed)
