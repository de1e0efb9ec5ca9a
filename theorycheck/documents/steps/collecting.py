"""Walks through a document, and makes a step of each relation from what is known at that point."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from theorycheck.documents.context.comments import Comments
from theorycheck.documents.context.facts import Fact, Kind, bearing_on, joined
from theorycheck.documents.context.phrases import MAX_NEIGHBOURS, Phrase, conditions_in
from theorycheck.documents.context.ranges import clause_facts, link_facts
from theorycheck.documents.context.reading import Context
from theorycheck.documents.context.scope import owner_of
from theorycheck.documents.context.sentences import Mood, Sentence, sentences_in
from theorycheck.documents.entries import FAULTS, Role, reason_for
from theorycheck.documents.notation.chains import Chain, Link
from theorycheck.documents.notation.missed import missed_relation
from theorycheck.documents.notation.opaque import is_lone, is_object
from theorycheck.documents.passages import Directive, Display, Document, Formula, Inline
from theorycheck.documents.steps.plain_text import plain_relations
from theorycheck.documents.steps.readings import Meanings
from theorycheck.documents.steps.relations import relations_of
from theorycheck.documents.steps.roles import may_be_calculation, unchecked_role
from theorycheck.documents.steps.step import Judgement, Step, unchecked
from theorycheck.documents.steps.surroundings import in_context
from theorycheck.errors import InputError
from theorycheck.formulas import signs
from theorycheck.formulas.polynomials import key
from theorycheck.formulas.reading.items import Items, bare, spell
from theorycheck.formulas.tree import Relation

MAX_RELATIONS = 20_000

_REFERS_BACK = re.compile(r"(?i)(?:this|here|(?:in )?the (?:\w+ )?(?:step|inequality|equality|line|bound))\b")
_CONCLUDES = re.compile(r"(?i)\b(?:implies|shows|gives|yields|means|proves|forces|leads to)\b")


@dataclass
class Found:
    formula: Formula
    sign: range | None
    content: Step | Judgement
    """The judgement, for a relation that is not put to `check`."""


def collect(document: Document) -> tuple[list[Found], Meanings]:
    _refuse_excess(document, sum(_comparisons(x) for x in document.passages if isinstance(x, Formula)))
    sentences = sentences_in(document.passages)
    collector = _Collector(Context(sentences))
    for sentence in sentences:
        collector.take(sentence)
        _refuse_excess(document, len(collector.found))
    collector.hold_theorems_against_proofs(document)
    return collector.found, _meanings(collector.context)


def _refuse_excess(document: Document, relations: int) -> None:
    if relations > MAX_RELATIONS:
        raise InputError(f"{document.path} has more than {MAX_RELATIONS:,} relations. Check it chapter by chapter.")


def _comparisons(formula: Formula) -> int:
    """Its comparison signs outside braces, counted without reading it. An inline one needs some arithmetic to count."""
    if isinstance(formula, Inline) and signs.ARITHMETIC.isdisjoint(token.text for token in formula.tokens):
        return 0
    count, depth, before = 0, 0, ""
    for token in formula.tokens:
        depth += (token.text == "{") - (token.text == "}")
        count += depth == 0 and token.text in signs.COMPARISONS and before not in signs.COMPARISONS
        before = token.text
    return count


def _meanings(context: Context) -> Meanings:
    """Where `\\ln` is written too, `\\log` is likelier to be binary."""
    options = {"log": ("log2", "ln") if context.has_ln else ("ln", "log2"), "H": ("H", "call")}
    said = {"log": context.symbols.log_base, "H": "H" * context.symbols.has_harmonic_numbers}
    return Meanings(options, {op: (meaning, None) for op, meaning in said.items() if meaning})


class _Collector:
    def __init__(self, context: Context) -> None:
        self.context, self.comments = context, Comments()
        self.found: list[Found] = []
        self._is_skipping = False
        self._last_side: Items = ()
        self._last_sentence: list[Found] = []

    def take(self, sentence: Sentence) -> None:
        phrases, start = self.context.phrases(sentence), len(self.found)
        self._look_back(sentence, list(phrases.values()))
        for place in range(len(sentence.parts) + 1):
            self._comments(sentence.comments.get(place, []))
            if phrase := phrases.get(place):
                try:
                    self.context.enter(phrase)
                    self._formula(phrase)
                except (InputError, *FAULTS) as error:
                    self._add(phrase.formula, None, unchecked(Role.UNREAD, reason_for(error), phrase.formula.text))
        self._last_sentence = self.found[start:]
        self._add_afterwards(list(phrases.values()), is_near=False)

    def hold_theorems_against_proofs(self, document: Document) -> None:
        """What a theorem says of a quantity has to follow from the last that its proof says of it."""
        proofs = {
            x.block.proves: x.block for x in document.passages if x.block and x.block.proves and x.block.parent is None
        }
        for found in self.found:
            step, proof = found.content, found.formula.block and proofs.get(found.formula.block)
            if isinstance(step, Step) and proof is not None and step.place == 0 and step.mood is Mood.ASSERTED:
                last = self.context.scope.last_result(proof, key(step.relation.left))
                if last is not None and (is_lone(last.left) or last.left.has("call", "expect")):
                    found.content = replace(step, near=(last, *step.near), restates=last)

    def _add(self, formula: Formula, sign: range | None, content: Step | Judgement) -> None:
        self.found.append(Found(formula, sign or None, content))

    def _comments(self, directives: Sequence[Directive]) -> None:
        if directives:
            self.comments = self.comments.after(directives)
            self._is_skipping |= any(directive.keyword == "skip" for directive in directives)
            stated, symbols = self.comments.conditions, self.context.symbols
            symbols.variables |= (stated.mentioned | set(stated.definitions)) - set("eH")
            symbols.functions |= {label for label, value in stated.definitions.items() if value.parameters}
            symbols.functions |= {label for label, sort in stated.sorts.items() if "function" in sort}

    def _look_back(self, sentence: Sentence, phrases: Sequence[Phrase]) -> None:
        """The next sentence may give a step's conditions. They are near only if it says that it does."""
        if phrases and not sentence.starts_paragraph:
            is_reason = bool(_REFERS_BACK.match(sentence.words)) and not _CONCLUDES.search(phrases[0].before)
            self._add_afterwards(phrases, is_near=is_reason)

    def _add_afterwards(self, phrases: Sequence[Phrase], *, is_near: bool) -> None:
        inline = [phrase for phrase in phrases if isinstance(phrase.formula, Inline)]
        for found in self._last_sentence if inline else ():
            step = found.content
            later = [x for x in inline if x.formula.line >= found.formula.line and x.formula is not found.formula]
            if isinstance(step, Step) and later and owner_of(found.formula) is owner_of(later[0].formula):
                facts = [
                    fact
                    for phrase in later[:MAX_NEIGHBOURS]
                    for fact in conditions_in([phrase])
                    if phrase.mood.is_hypothesis or not fact.is_relation or is_near
                ]
                facts = [x for x in bearing_on((step.relation.left, step.relation.right), facts) if x.sign != "new"]
                if is_near and not step.is_inline:
                    found.content = replace(step, near=(*facts, *step.near))
                else:
                    found.content = replace(step, far=(*facts, *step.far))

    def _formula(self, phrase: Phrase) -> None:
        formula = phrase.formula
        if isinstance(formula, Display) and not self._begin_display(phrase, formula):
            return
        is_supposed = any(chain.follows in signs.LOGIC for chain in phrase.chains)
        is_option = any(re.search(r"\b(?:or|not|exists)\b", chain.follows) for chain in phrase.chains)
        for before, chain in zip([None, *phrase.chains], phrase.chains, strict=False):
            if isinstance(formula, Display):
                self._join(chain)
            is_implied = before is not None and chain.follows in signs.IMPLIES | signs.EQUIVALENT
            given = (
                [fact for link in before.links for fact in link_facts(link, phrase.read)]
                if before and is_implied
                else []
            )
            is_mentioned = is_supposed and not given or is_option
            self._chain(
                chain,
                replace(phrase, mood=Mood.MENTIONED) if is_mentioned else phrase,
                given,
                is_learnt=not is_supposed,
            )
            if before and chain.follows in signs.EQUIVALENT and len(before.links) == len(chain.links) == 1:
                self._converse(before.links[0], chain.links[0], phrase)

    def _begin_display(self, phrase: Phrase, display: Display) -> bool:
        """Whether it has chains that are left to read."""
        self.comments = replace(self.comments, is_used=True)
        is_skipped, self._is_skipping = self._is_skipping, False
        if is_skipped:
            return False
        if display.environment == "plain":
            for sign, content in plain_relations(display, self.comments):
                if isinstance(content, Comments):
                    self.comments = content
                    self._add(display, sign, unchecked(Role.DEFINITION, "It defines a name.", display.text))
                elif isinstance(content, str):
                    self._add(display, sign, unchecked(Role.UNREAD, content, display.text))
                else:
                    self._add(display, sign, content)
            return False
        if problem := phrase.problem or not phrase.chains and missed_relation(phrase.items):
            self._add(display, None, unchecked(Role.UNREAD, problem, display.text))
        if not phrase.chains:
            self._last_side = bare(phrase.items)
        return True

    def _join(self, chain: Chain) -> None:
        """A display that starts with a relation sign goes on from where the one before it ended."""
        if not chain.links[0].left:
            chain.links[0] = replace(chain.links[0], left=self._last_side)
        last = chain.links[-1]
        self._last_side = last.right or last.left
        if last.left and not last.right:
            chain.links.pop()

    def _chain(self, chain: Chain, phrase: Phrase, given: Sequence[Fact], *, is_learnt: bool) -> None:
        """No link rests on another of its chain, so facts are filed at the end."""
        links = [x for link in chain.links if (x := _usable(link, phrase))]
        cases: list[list[Fact]] = []
        head: Fact | None = None
        place, learnt = -1, []
        for count, link in enumerate(chain.links):
            if not count or link.sign.at != chain.links[count - 1].sign.at or not link.is_case:
                place, cases = place + 1, []
            conditions, is_understood = clause_facts(link.clause, phrase.read, cases)
            is_understood |= not link.has_condition  # What is unread in a reason restricts nothing.
            cases.append(conditions)
            line, start = _line(phrase.formula, link), len(self.found)
            stated = _stated([*conditions, *given], line)
            is_excused = link.has_remark or not is_understood or any(x.sign == "in" for x in conditions)
            self._link(
                link, phrase, links, place=place, conditions=stated, is_implied=bool(given), is_excused=is_excused
            )
            rests_on = tuple(range(start, len(self.found)))
            facts = [replace(fact, line=line, rests_on=rests_on) for fact in link_facts(link, phrase.read)]
            head = _extended(head, _usable(link, phrase), line, rests_on, is_first=not place)
            facts = _of_later_link(facts, head, phrase) if place else facts
            learnt += [(x, link, stated if is_understood else None) for x in facts]
        for fact, link, beside in learnt if is_learnt else ():
            self.context.learn(fact, phrase, link, beside)

    def _converse(self, first: Link, second: Link, phrase: Phrase) -> None:
        """For `A iff B`, the step from B back to A."""
        if given := _stated(link_facts(second, phrase.read), _line(phrase.formula, second)):
            start = len(self.found)
            self._link(first, replace(phrase, mood=Mood.ASSERTED), (), is_implied=True, conditions=given)
            self.found[start:] = [found for found in self.found[start:] if isinstance(found.content, Step)]

    def _link(self, link: Link, phrase: Phrase, chain: Sequence[Relation], **details: object) -> None:
        """An inline relation is listed only if it may be a calculation."""
        formula, is_inline = phrase.formula, isinstance(phrase.formula, Inline)
        written, is_defining = (
            spell([*link.left, link.sign, *link.right]),
            link.sign.is_sign(signs.DEFINING, signs.DEFINED_BY),
        )
        try:
            relations = list(relations_of(link, phrase))
        except InputError as error:
            if not is_inline or link.looks_like_calculation:
                reason = (Role.DEFINITION, "It defines a name.") if is_defining else (Role.UNREAD, str(error))
                self._add(formula, link.sign.at, unchecked(*reason, written))
            return
        if not relations and not is_inline:
            self._add(
                formula, link.sign.at, unchecked(Role.PREMISE, f"No calculation decides {link.sign.text}.", written)
            )
        for relation in relations:
            step = Step(relation=relation, mood=phrase.mood, is_inline=is_inline, comments=self.comments, **details)  # type: ignore[arg-type]
            if is_inline and not may_be_calculation(step):
                continue
            step = in_context(step, phrase, self.context, chain)
            if (role := unchecked_role(step, is_defining=is_defining)) is None:
                self._add(formula, link.sign.at, step)
            elif not is_inline:
                self._add(formula, link.sign.at, unchecked(*role, step.written))


def _line(formula: Formula, link: Link) -> int:
    return formula.tokens[link.sign.at.start].line if link.sign.at else formula.line


def _stated(facts: Sequence[Fact], line: int) -> tuple[Fact, ...]:
    return tuple(replace(fact, source="stated", line=line, kind=Kind.HYPOTHESIS) for fact in facts)


def _usable(link: Link, phrase: Phrase) -> Relation | None:
    """The link as one that a chain can be followed through."""
    try:
        (relation,) = relations_of(link, phrase)
    except (InputError, ValueError):
        return None
    return (
        relation if relation.sign not in ("~=", "!=") and not link.is_case and not is_object(relation.right) else None
    )


def _of_later_link(facts: list[Fact], head: Fact | None, phrase: Phrase) -> list[Fact]:
    """What is kept of it: what it says of one quantity, and of the chain's start. Only inline is a last name new."""
    if not phrase.mood.is_hypothesis:
        is_inline = isinstance(phrase.formula, Inline)
        facts = [x for x in facts if is_lone(x.left) and (is_inline or x.sign != "=" or x.left.op != "name")]
    return [*facts, head.oriented()] if head else facts


def _extended(
    head: Fact | None, link: Relation | None, line: int, rests_on: tuple[int, ...], *, is_first: bool
) -> Fact | None:
    """What the chain so far says of the quantity at its start."""
    if link is not None and is_first:
        return Fact(link.left, link.sign, link.right, line=line, rests_on=rests_on)
    if head is None or link is None or (sign := joined(head.sign, link.sign)) is None:
        return None
    return replace(head, sign=sign, right=link.right, line=line, rests_on=head.rests_on + rests_on)
