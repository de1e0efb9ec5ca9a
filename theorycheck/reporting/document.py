"""The page for a document: its own formulas by section and theorem, with each relation sign coloured by its verdict."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import resources
from itertools import groupby
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from theorycheck.claims.relations import FINDINGS, RelationResult, coverage, role_counts
from theorycheck.claims.verification import Verification
from theorycheck.documents.passages import Block, Display, Document, Formula, Passage, Prose, Section
from theorycheck.documents.source.vocabulary import words
from theorycheck.reporting.typesetting import typeset, typeset_latex

MEANINGS = {
    "refuted": "false, whatever the text around it says",
    "suspect": "fails in every reading; check the assumptions",
    "proved": "true under the assumptions shown",
    "supported": "no counterexample was found, and no proof",
    "undecided": "a calculation that was not settled",
    "unread": "its notation was not understood",
    "premise": "assumed, and not checked",
    "definition": "gives something a name",
}
_WORST_FIRST = ("refuted", "suspect", "unread", "undecided", "premise", "definition", "supported", "proved")
"""A sign that several relations share takes the first of these that applies."""
_SHOWN_WHOLE = words("theorem lemma corollary proposition claim")
_SENTENCE_END = re.compile(r"(?<=[.?!])(?<![A-Z]\.)(?<!\.[a-z]\.)\s+(?=[A-Z])")


@dataclass(eq=False)
class Sign:
    """One place to click, with the relations that it stands for."""

    number: int
    relations: list[RelationResult] = field(default_factory=list)

    @property
    def standing(self) -> str:
        return min((relation.standing for relation in self.relations), key=_WORST_FIRST.index)

    def link(self, content: Markup) -> Markup:
        return Markup('<a class="sign {0}" id="sign-{1}" href="#why-{1}" title="{0}">{2}</a>').format(
            self.standing, self.number, content
        )


@dataclass
class Piece:
    """Some words, or a formula."""

    passage: Passage
    html: Markup
    signs: Sequence[Sign] = ()

    @property
    def is_display(self) -> bool:
        return isinstance(self.passage, Display)


@dataclass
class Part:
    """The sentences of a theorem, a proof, or the text between them."""

    block: Block | None
    sentences: list[list[Piece]]

    @property
    def signs(self) -> list[Sign]:
        return [sign for sentence in self.sentences for piece in sentence for sign in piece.signs]

    @property
    def coverage(self) -> str:
        """How much of a proof was checked."""
        relations = [relation for sign in self.signs for relation in sign.relations if relation.in_proof]
        return coverage(relations) if relations else ""


Signs = Mapping[Formula | None, Mapping[range | None, Sign]]


def _signs(relations: Sequence[RelationResult]) -> Signs:
    signs: dict[Formula | None, dict[range | None, Sign]] = defaultdict(dict)
    for number, relation in enumerate(relations, 1):
        entry = relation.entry
        signs[entry.formula].setdefault(entry.sign or None, Sign(number)).relations.append(relation)
    return dict(signs)


def _sentences(passages: Sequence[Passage]) -> Iterator[list[Formula | tuple[Prose, str]]]:
    sentence: list[Formula | tuple[Prose, str]] = []
    last: Passage | None = None
    for passage in passages:
        if not isinstance(passage, Prose | Formula):
            continue
        is_new_paragraph = last is not None and last.paragraph != passage.paragraph and not isinstance(passage, Display)
        starts_anew = isinstance(passage, Prose) and isinstance(last, Display) and passage.text.strip()[:1].isupper()
        if is_new_paragraph or starts_anew:
            yield sentence
            sentence = []
        if isinstance(passage, Formula):
            sentence.append(passage)
        else:
            *whole, rest = _SENTENCE_END.split(passage.text)
            for text in whole:
                yield [*sentence, (passage, text)]
                sentence = []
            sentence.append((passage, rest))
        last = passage
    yield sentence


def _piece(item: Formula | tuple[Prose, str], signs: Signs) -> Piece:
    if isinstance(item, tuple):
        return Piece(item[0], escape(item[1]))
    own = signs.get(item, {})
    html = typeset(item, {place: sign.link for place, sign in own.items() if place is not None})
    lost = (sign for sign in own.values() if f'id="sign-{sign.number}"' not in html)
    return Piece(item, html + Markup().join(sign.link(escape(sign.standing)) for sign in lost), list(own.values()))


def _part(block: Block | None, passages: Sequence[Passage], signs: Signs) -> Part:
    """A theorem is shown whole. Of other text, only the sentences with a display or a verdict are."""
    is_whole = block is not None and block.kind in _SHOWN_WHOLE
    kept = (
        sentence
        for sentence in _sentences(passages)
        if is_whole
        or any(isinstance(item, Display) or isinstance(item, Formula) and item in signs for item in sentence)
    )
    return Part(block, [[_piece(item, signs) for item in sentence] for sentence in kept])


def _outline(document: Document, signs: Signs) -> Iterator[tuple[Section, list[Part]]]:
    for section, inside in groupby(document.passages, lambda passage: passage.section):
        parts = (_part(block, list(passages), signs) for block, passages in groupby(inside, lambda p: p.block))
        if shown := [part for part in parts if part.sentences]:
            yield section, shown


def document_page(verification: Verification, command: str, versions: Mapping[str, str]) -> str:
    """One page that needs no network and no script. `command` is what makes it again."""
    relations, signs = verification.relations, _signs(verification.relations)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["typeset"] = typeset_latex
    environment.filters["place"] = partial(_short_place, [document.path for document in verification.documents])
    template = environment.from_string(resources.files(__package__).joinpath("document.html").read_text("utf-8"))
    every_sign = [sign for own in signs.values() for sign in own.values()]
    return template.render(
        documents=[
            (document.title or Path(document.path).name, list(_outline(document, signs)))
            for document in verification.documents
        ],
        summary=role_counts(relations),
        counts=Counter(relation.standing for relation in relations),
        meanings=MEANINGS,
        signs=every_sign,
        findings=[sign for standing in FINDINGS for sign in every_sign if sign.standing == standing],
        needing=[sign for sign in every_sign if sign.standing == "undecided" and sign.relations[0].holds_if],
        accusing=FINDINGS,
        warnings=verification.warnings,
        origin_notes=verification.notes,
        command=command,
        versions=versions,
    )


def _short_place(roots: Sequence[str], file: str) -> str:
    """A page gets passed on, so it names files from the document's folder and says nothing of the way there."""
    folders = [Path(root).parent for root in roots]
    return os.path.relpath(file, next((x for x in folders if Path(file).is_relative_to(x)), folders[0]))
