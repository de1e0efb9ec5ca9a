"""Text files. One with no LaTeX display has a statement on each line."""

import re
from collections.abc import Iterator

from theorycheck.documents.source.lexer import directive_in
from theorycheck.documents.source.tokens import PLAIN_END, PLAIN_START, Token
from theorycheck.documents.source.vocabulary import DISPLAYS

_COMMENT = re.compile(r"(\\.)|(?:%+|#+(?!\d))(.*)")
DISPLAY = re.compile(rf"\$\$|(?<!\\)\\\[|\\begin\s*\{{(?:{'|'.join(DISPLAYS)})\*?\}}")
_CONTINUATION = re.compile(r"\s*(?:[=<>≤≥≈≠+]|~=|!=)")


def _uncommented(text: str) -> str:
    return _COMMENT.sub(lambda match: match[1] or "", text)


def has_display(text: str) -> bool:
    return bool(DISPLAY.search(_uncommented(text)))


def text_as_latex(text: str) -> str:
    """In a text file `#` starts a comment too."""
    return _COMMENT.sub(lambda match: match[1] or f"%{match[2]}", text)


def plain_tokens(text: str, file: str) -> Iterator[Token]:
    """A line that starts with a relation or a plus sign continues the statement before it."""
    last: Token | None = None
    waiting: list[Token] = []
    for number, line in enumerate(text.split("\n"), 1):
        place = Token(" ", file, number)
        if (statement := _uncommented(line)).strip():
            if last is None or not _CONTINUATION.match(statement):
                yield from last.saying(PLAIN_END) if last else ()
                waiting += place.saying(PLAIN_START)
            yield from [*waiting, *place.saying(*statement, " ")]
            last, waiting = place, []
        comments = (directive_in(match[2]) for match in _COMMENT.finditer(line) if match[2])
        waiting += place.saying(*filter(None, comments))
    yield from last.saying(PLAIN_END) if last else ()
    yield from waiting
