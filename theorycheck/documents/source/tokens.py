"""Tokens as TeX sees them, each with the place that it came from."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple


class Token(NamedTuple):
    """One character, or one command with its backslash. A blank line is `\\par`, and a run of spaces is one space.

    What a macro's body supplies has the place of the macro's use, and its arguments keep their own.
    """

    text: str
    file: str
    line: int


@dataclass(frozen=True)
class Notice:
    """A warning about the source, such as a missing file."""

    file: str
    line: int
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: warning: {self.message}"


def spellings(tokens: Iterable[Token]) -> Iterator[str]:
    """The text of each token, with a space in front where it would run into the command before it."""
    follows_word = False
    for token in tokens:
        text = token.text
        yield " " + text if follows_word and text[0].isalnum() else text
        follows_word = text[0] == "\\" and text[-1].isalpha()


def spell(tokens: Iterable[Token]) -> str:
    """Tokens as LaTeX, on one line."""
    return "".join(spellings(tokens))
