"""Reads each sentence for what it supposes, defines and asserts, and files that in the scope."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

from theorycheck.documents.context.declarations import survey
from theorycheck.documents.context.facts import Fact, Kind, convention, parameters
from theorycheck.documents.context.moods import phrases_in
from theorycheck.documents.context.phrases import Phrase
from theorycheck.documents.context.ranges import is_hedged, is_plain
from theorycheck.documents.context.reach import (
    BY_INDUCTION,
    CONDITIONAL,
    FOR_ARGUMENT,
    guarded,
    reach_of,
    reach_of_description,
)
from theorycheck.documents.context.scope import Reach, Scope, blocks_around, is_statement, owner_of
from theorycheck.documents.context.sentences import Mood, Sentence
from theorycheck.documents.entries import FAULTS, reason_for
from theorycheck.documents.notation.chains import Link
from theorycheck.documents.notation.opaque import is_lone, stem
from theorycheck.documents.notation.printed import printed_items
from theorycheck.documents.notation.symbols import Symbols
from theorycheck.documents.passages import Block, Display, Formula, Passage, Section
from theorycheck.documents.source.vocabulary import FLOATS
from theorycheck.errors import InputError
from theorycheck.formulas import signs
from theorycheck.formulas.reading.items import Items, letters_in, stem_of, walk
from theorycheck.formulas.tree import name

MAX_TOKENS = 10_000
MAX_EQUATIONS = 500
"""The most that are remembered beyond their reach, so that time grows only with length."""

_LIMITS = re.compile(r"(?i)\b(?:if|when\w*|for|every|each|any|all|given|provided|unless|under|assuming|that|which)\b")
_OTHER_ARITHMETIC = re.compile(r"(?i)characteristic (?:two|2|\$)|(?:finite|galois|binary) field")


class Context:
    """All that has been read so far, and what one pass over the whole document shows about its notation."""

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self.symbols, self.scope = Symbols(), Scope()
        self._items: dict[Formula, Items | str] = {}
        self._worded: set[Block | Section] = set()
        self._section: Section | None = None
        self._guesses: dict[Block | Section, list[Fact]] = {}
        self.has_other_arithmetic = False
        """Whether this section has spoken of a finite field."""
        self._limits: dict[Block | Section, dict[Items, set[Items]]] = defaultdict(dict)
        self._first: dict[str, Formula] = {}
        """Where each letter first occurs."""
        self.equations: deque[Fact] = deque(maxlen=MAX_EQUATIONS)
        """Those of the whole document so far, the latest first."""
        survey(sentences, self.symbols)
        formulas = [part for sentence in sentences for part in sentence.parts if isinstance(part, Formula)]
        texts = [" ", *(token.text for formula in formulas for token in formula.tokens), " "]
        triples = zip(texts, texts[1:], texts[2:], strict=False)
        apart = {text for before, text, after in triples if len(text) > 1 or not (before.isalpha() or after.isalpha())}
        self._shapes = {shape: shape.title() for shape, twin in signs.TWINS.items() if twin in apart}
        self.has_ln = "\\ln" in apart
        for formula in formulas:
            self._survey(formula)

    def _survey(self, formula: Formula) -> None:
        try:
            if formula.problem or len(formula.tokens) > MAX_TOKENS:
                raise InputError(formula.problem or f"The formula is longer than {MAX_TOKENS:,} characters. Split it.")
            is_plain = isinstance(formula, Display) and formula.environment == "plain"
            texts = [] if is_plain else [self._shapes.get(token.text, token.text) for token in formula.tokens]
            items = self._items[formula] = printed_items(texts)
        except (InputError, *FAULTS) as error:
            self._items[formula] = reason_for(error)
            return
        self.symbols.usage.add(items)
        self._first |= {letter: formula for letter in letters_in(items) if letter not in self._first}
        self.symbols.random.update(_averaged(items))

    def has_prose(self, place: Passage) -> bool:
        """Whether any words stand before it in its proof or section."""
        return bool({owner_of(place), place.section, place.block and place.block.proves} & self._worded)

    def guesses(self, place: Passage) -> list[Fact]:
        """In a proof by induction, what it is to show. An O() is no guess, as its constant may grow with each step."""
        found = self._guesses.get(owner_of(place))
        claims = () if found is None else (*found[::-1], *self.scope.concluded(place, is_outright=True))
        return [x for x in claims if x.is_relation and not x.is_growth]

    def phrases(self, sentence: Sentence) -> dict[int, Phrase]:
        """Move on to the next sentence."""
        if (first := sentence.first) is not None:
            if first.section is not self._section:
                self._section = first.section
                self.symbols.variables.discard("e")
                self.has_other_arithmetic = False
            self.has_other_arithmetic |= bool(_OTHER_ARITHMETIC.search(sentence.words))
            self.symbols.limits = self._limits[owner_of(first)]
            if re.search("[A-Za-z]{2}", sentence.words):
                self._worded.add(owner_of(first))
            if BY_INDUCTION.search(sentence.words):
                self._guesses.setdefault(owner_of(first), [])
        phrases = phrases_in(sentence, self._items, self.symbols)
        is_read = all(phrase.is_read for phrase in phrases.values())
        clauses = re.split(r",|\bthen\b", sentence.words)
        limits = (x for x in clauses if sentence.is_setting or "$" not in x or _LIMITS.search(x))
        is_unrestricted = is_read and all(map(is_plain, limits))
        self.scope.begin(sentence, is_read=is_read and is_plain(sentence.words), is_unrestricted=is_unrestricted)
        return phrases

    def enter(self, phrase: Phrase) -> None:
        """Take in the words that describe a formula, before its relations are read."""
        formula, facts = phrase.formula, phrase.descriptions()
        is_of_family = any(fact.general for fact in facts)
        if phrase.mood is Mood.MENTIONED and (phrase.chains or is_of_family or phrase.sentence.is_option):
            return
        special = self.scope.special(formula) - phrase.general() if facts and not phrase.is_named else frozenset()
        for fact in (replace(fact, special=special) for fact in facts):
            reach, is_case = reach_of_description(fact, phrase)
            self.scope.add(replace(fact, general=fact.general or parameters(fact)), formula, reach, is_case=is_case)
        for subject in (fact.left for fact in facts if fact.sign == "named" and not phrase.chains):
            ranges = [x for x in facts if x.left == subject and x.is_testable and _is_for_all(formula)]
            self.scope.define(subject, [replace(x, general=parameters(x)) for x in ranges])

    def learn(self, fact: Fact, phrase: Phrase, link: Link, conditions: Sequence[Fact] | None) -> None:
        """File what one relation says, under the conditions beside it. With None, they were not understood."""
        formula = phrase.formula
        if phrase.mood is Mood.MENTIONED or formula.block and formula.block.kind in FLOATS or is_hedged(link.clause):
            return
        self._learn_indices(fact, formula)
        if link.sign.is_sign(signs.DEFINED_BY) and is_lone(fact.right):
            fact = replace(fact, left=fact.right, right=fact.left)
        first = self._first.get(stem(fact.left))
        fact = _classified(fact, phrase, link, is_first=first is formula)
        if fact.kind is Kind.RESULT and not fact.tells_something or not _is_about_its_subject(fact, phrase):
            return
        fact = guarded(fact, phrase, conditions or (), self.scope)
        if conditions is None and (fact.kind is not Kind.DEFINITION or link.is_case):
            self.scope.recall(fact, formula)
        else:
            self._file(fact, phrase, is_original=first is not None and first.block is formula.block)

    def _file(self, fact: Fact, phrase: Phrase, *, is_original: bool) -> None:
        formula = phrase.formula
        reach, is_case = reach_of(fact, phrase, self.scope)
        self.scope.add(fact, formula, reach, is_case=is_case)
        if BY_INDUCTION.search(phrase.sentence.words) and fact.kind in (Kind.GOAL, Kind.RESULT):
            self._guesses.get(owner_of(formula), []).append(fact)
        if fact.sign == "=" and fact.kind is not Kind.GOAL and len(fact.marks[0] | fact.marks[1]) > 1:
            self.equations.appendleft(replace(fact, guards=()))
        labels = formula.labels if isinstance(formula, Display) else ()
        if fact.kind is Kind.RESULT and reach is Reach.BLOCK:
            self.scope.publish(fact, formula, labels, is_original=is_original)
        elif fact.kind is Kind.DEFINITION:
            self._learn_definition(fact, phrase, labels)

    def _learn_definition(self, fact: Fact, phrase: Phrase, labels: Sequence[str]) -> None:
        formula = phrase.formula
        if labels and not is_statement(formula.block):
            self.scope.publish(fact, formula, labels)
        kinds = {block.kind for block in blocks_around(formula)}
        if "proof" not in kinds:
            is_called_one = "definition" in kinds or bool(re.search("(?i)defin|denot", phrase.sentence.words))
            is_explicit = is_called_one or ":=" in formula.text or isinstance(formula, Display)
            is_lasting = is_explicit and (_is_for_all(formula) or is_statement(formula.block))
            self.scope.define(fact.left, [fact] if is_lasting else [], is_final=fact.source == "stated")

    def _learn_indices(self, fact: Fact, place: Passage) -> None:
        """A letter that a sum runs over probably has that range where it stands alone too. That is a far fact."""
        for series in (x for side in (fact.left, fact.right) for x in side.walk() if x.op == "sum"):
            index, (_, low, high) = name(series.text), series.args
            if not (high - low).has("infinity", "call"):
                for end in (convention(index, "integer"), convention(index, ">=", low), convention(index, "<=", high)):
                    self.scope.recall(end, place)


def _averaged(items: Items) -> Iterator[str]:
    """The letters that stand alone in an expectation, as X does in E[X_t]."""
    for row in (items, *(item.items for item in walk(items) if item.items)):
        for head, item in zip(row, row[1:], strict=False):
            is_mean = item.kind == "group" and item.items and stem_of(head) in signs.EXPECTATIONS
            if is_mean and all(script.kind == "_" for script in item.items[1:]):
                yield stem_of(item.items[0])


def _is_for_all(place: Passage) -> bool:
    """Whether what is introduced here is meant for the whole document."""
    return place.block is None or place.block.kind in ("definition", "assumption")


def _classified(fact: Fact, phrase: Phrase, link: Link, *, is_first: bool) -> Fact:
    """A formula that is given in passing for a name that has not occurred before defines it."""
    is_defining = link.sign.is_sign(signs.DEFINING, signs.DEFINED_BY)
    is_in_passing = phrase.mood is Mood.SUPPOSED and not FOR_ARGUMENT.search(phrase.sentence.words)
    is_introduced = is_first and is_in_passing and not fact.is_value
    is_assumed = phrase.formula.block is not None and phrase.formula.block.kind == "assumption"
    is_assumed &= not CONDITIONAL.search(phrase.sentence.words)
    if fact.is_rule and (is_defining or is_introduced or phrase.mood is Mood.DEFINED):
        kind = Kind.DEFINITION
    elif phrase.mood.is_hypothesis or is_assumed and not fact.is_rule and fact.left.op == "name":
        kind = Kind.HYPOTHESIS
    else:
        kind = Kind.GOAL if phrase.mood is Mood.CLAIMED else Kind.RESULT
    source = "prose" if not isinstance(phrase.formula, Display) else "stated" if is_defining else "earlier"
    return replace(fact, kind=kind, source=source)


def _is_about_its_subject(fact: Fact, phrase: Phrase) -> bool:
    """False for what holds only for some i, and for the first relation in "with probability at least p >= 1/2"."""
    if fact.left.op == "name":
        return not re.search(r"(?:at most|at least|than|probability of)\s*$", phrase.before)
    special = fact.left.names & phrase.special()
    return not (special & fact.right.names if fact.sign == "=" else special)
