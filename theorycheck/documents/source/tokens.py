"""Tokens as TeX sees them, each with the place that it came from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

# A percent sign never survives as a token, so it starts those that carry a message from this stage to the next.
DIRECTIVE = "%directive "
PROBLEM = "%problem "
PLAIN_START, PLAIN_END = "%plain", "%end"


class Token(NamedTuple):
    """One character, or one command with its backslash. A blank line is `\\par`, and a run of spaces is one space.

    What a macro's body supplies has the place of the macro's use, and its arguments keep their own.
    """

    text: str
    file: str
    line: int

    def saying(self, *texts: str) -> list["Token"]:
        """Other tokens at the same place."""
        return [Token(text, self.file, self.line) for text in texts]


@dataclass(frozen=True)
class Notice:
    """A warning about the source, such as a missing file."""

    file: str
    line: int
    message: str
    unread: str = ""
    """The name of the file that was not read, if that is what it says."""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: warning: {self.message}"


def spell(tokens: Iterable[Token]) -> str:
    """Tokens as LaTeX, on one line, with a space where one would run into the command before it."""
    parts, follows_word = [], False
    for token in tokens:
        text = token.text
        parts.append(" " + text if follows_word and text[0].isalnum() else text)
        follows_word = text[0] == "\\" and text[-1].isalpha()
    return "".join(parts)
