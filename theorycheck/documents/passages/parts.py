"""What a document is made of."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from theorycheck.documents.source import Origin
from theorycheck.documents.source.tokens import Notice, Token, spell


@dataclass(eq=False)
class Section:
    number: str
    """Such as "2.1". It is empty for a starred section, and for the text before the first."""
    title: str
    level: int
    """0 for a chapter, 1 for a section, and so on down to 3."""


@dataclass(eq=False)
class Block:
    """A theorem, a proof, or the like. All its passages share one object."""

    kind: str
    """The printed name in lower case, whatever the environment is called: "theorem", "lemma", "definition", "proof",
    "example", "exercise", and so on. Floats are "algorithm", "figure" and "table"."""
    file: str
    line: int
    number: str = ""
    title: str = ""
    label: str = ""
    parent: "Block | None" = None
    """The block around this one, as for a claim inside a proof."""
    proves: "Block | None" = None
    """For a proof, the theorem that it names, or else the last one before it."""

    @property
    def heading(self) -> str:
        if self.proves is not None:
            return f"Proof of {self.proves.heading}"
        return f"{self.kind.title()} {self.number}".strip()


@dataclass(eq=False, kw_only=True)
class Passage:
    file: str
    line: int
    section: Section
    block: Block | None
    """The innermost one."""
    paragraph: int
    """Counts up at each blank line, list item, section, and start or end of a block."""
    item: int = 0
    """Tells apart the list items and `\\paragraph`s of its own block or section. It is 0 outside them."""


@dataclass(eq=False, kw_only=True)
class Prose(Passage):
    """The words between two formulas, as plain text. Spaces at its ends are kept, and a `\\ref` is its number."""

    text: str
    references: tuple[str, ...] = ()
    """The labels that it refers to."""


@dataclass(eq=False, kw_only=True)
class Directive(Passage):
    """A comment for theorycheck. One that stands inside a display, or on its last line, comes before the display."""

    keyword: str
    """One of "where", "define", "model" and "skip"."""
    text: str
    has_colon: bool = True
    """Without one, it may be a sentence that was commented out."""


@dataclass(eq=False, kw_only=True)
class Formula(Passage):
    """Mathematics without its delimiters. The author's macros are expanded, and LaTeX's own commands are left."""

    tokens: tuple[Token, ...]
    problem: str = ""
    """Why it cannot be read, if it is never closed or a macro in it runs away."""

    @cached_property
    def text(self) -> str:
        return spell(self.tokens)

    @cached_property
    def references(self) -> tuple[str, ...]:
        """The labels that it refers to, as in a reason beside a row."""
        return tuple(re.findall(r"\\[a-zA-Z]*ref *\{([^{}]*)\}", self.text))


@dataclass(eq=False, kw_only=True)
class Inline(Formula):
    """Mathematics within a sentence."""


@dataclass(eq=False, kw_only=True)
class Display(Formula):
    environment: str
    """Without a star or arguments: "equation" (also for `\\[` and `$$`), "align", "eqnarray", "IEEEeqnarray" and so on.
    A line of a text file is "plain": it is in `check`'s syntax, and each character is a token."""
    last_line: int
    labels: tuple[str, ...] = ()


@dataclass(eq=False)
class Document:
    path: str
    passages: list[Passage]
    title: str = ""
    warnings: list[Notice] = field(default_factory=list)
    sources: Mapping[str, list[str]] = field(default_factory=dict)
    """The lines of each file that was read, by the name that its tokens carry."""
    missing: tuple[str, ...] = ()
    """Paths at which a file was looked for in vain."""
    origin: Origin = field(default_factory=Origin)

    def source_line(self, file: str, line: int) -> str:
        return "".join(self.sources.get(file, [])[line - 1 : line]).strip()
