"""Characters to tokens, by TeX's rules. Comments and verbatim text end here."""

import re
from collections.abc import Collection, Iterator

from theorycheck.documents.source.tokens import DIRECTIVE, Token

COMMENT_MARK = "\0"
"""No text file holds this character. A pair of them encloses a comment that ends within its line, as Markdown's do."""

_PIECES = (
    r"(?P<run>[^\\%\s\0]+(?: [^\\%\s\0]+)*)|(?P<word>\\[A-Za-z{}]+)|(?P<space>[^\S\n]+)|(?P<newline>\n)"
    r"|%+(?P<comment>[^\n]*)\n?|\0(?P<aside>[^\0\n]*)\0?|(?P<symbol>\\[^\n\0]?)"
)
_PLAIN, _WITH_AT, _EXPL3 = (re.compile(_PIECES.format(letters)) for letters in ("", "@", "@_:"))
_SWITCHES = {r"\makeatletter": _WITH_AT, r"\makeatother": _PLAIN, r"\ExplSyntaxOn": _EXPL3, r"\ExplSyntaxOff": _WITH_AT}

_BRACED = r"\{(?:[^{}\n]|\{[^{}\n]*\})*\}"
_FENCED = r"([^\sA-Za-z{}\\\[])[^\n]*?\1"
_OPTIONS = r"(?:\[[^\]\n]*\])?"
_VERBATIM_ARGUMENTS = {
    r"\verb": re.compile(r"\*?([^\s}])[^\n]*?\1"),
    r"\Verb": re.compile(rf"\*?{_OPTIONS}{_FENCED}"),
    r"\lstinline": re.compile(rf"{_OPTIONS}(?:{_BRACED}|{_FENCED})"),
    r"\mintinline": re.compile(rf"{_OPTIONS}{_BRACED}(?:{_BRACED}|{_FENCED})"),
    r"\url": re.compile(_BRACED),
    r"\href": re.compile(_BRACED),
}
_ENVIRONMENT = re.compile(r" *\{(([A-Za-z0-9]+)\*?)\}")

_DIRECTIVE = re.compile(r"\s*(where|define|model|skip)\b\s*(:?)(.*)", re.DOTALL | re.IGNORECASE)
_IS_FORMAL = re.compile(r"[<>=≤≥∈]|\\[lg]e|\\in\b|\b(?:integer|even|odd|real)s?\b")


def directive_in(comment: str) -> str | None:
    """The text of the token for a comment that speaks to theorycheck: its keyword, any colon, a space and the rest."""
    if not (found := _DIRECTIVE.fullmatch(comment)):
        return None
    keyword, colon, rest = found[1].lower(), found[2], found[3].strip()
    if keyword == "model":
        is_meant = bool(colon) and "=" in rest
    else:
        is_meant = bool(colon or (not rest if keyword == "skip" else _IS_FORMAL.search(rest)))
    return f"{DIRECTIVE}{keyword}{colon} {rest}" if is_meant else None


class _Line(dict[str, Token]):
    """Equal tokens on a line are one object, which saves most of the time and memory."""

    def __init__(self, file: str, number: int) -> None:
        self.file, self.number = file, number

    def __missing__(self, text: str) -> Token:
        token = self[text] = Token(text, self.file, self.number)
        return token


def tokenise(text: str, file: str, verbatim: Collection[str] = (), *, is_package: bool = False) -> Iterator[Token]:
    """`verbatim` names the environments to leave out. It may grow while the tokens are being taken."""
    pieces = _WITH_AT if is_package else _PLAIN
    line, position = _Line(file, 1), 0
    is_blank = skips_spaces = True
    unclosed: set[str] = set()
    while match := pieces.match(text, position):
        kind, piece, position = match.lastgroup, match[0], match.end()
        if kind == "run":
            yield from map(line.__getitem__, piece)
            is_blank = skips_spaces = False
        elif kind == "space":
            if not skips_spaces:
                yield line[" "]
            skips_spaces = True
        elif kind == "aside":
            if directive := directive_in(match["aside"]):
                yield line[directive]
            is_blank = False
        elif kind in ("newline", "comment"):
            if kind == "comment":
                if directive := directive_in(match["comment"]):
                    yield line[directive]
            elif is_blank or not skips_spaces:
                yield line[r"\par" if is_blank else " "]
            line, is_blank, skips_spaces = _Line(file, line.number + 1), True, True
        elif (end := _verbatim_end(text, piece, position, verbatim, unclosed)) is not None:
            line, position = _Line(file, line.number + text.count("\n", position, end)), end
            is_blank = skips_spaces = False
        else:
            piece = piece if piece[1:].strip() else "\\ "
            if piece in _SWITCHES:
                pieces = _SWITCHES[piece]
            else:
                yield line[piece]
            is_blank, skips_spaces = False, kind == "word" or piece == "\\ "


def _verbatim_end(text: str, command: str, start: int, verbatim: Collection[str], unclosed: set[str]) -> int | None:
    """Where verbatim text that starts with this command ends. If it never does, it is read as ordinary text."""
    if command in _VERBATIM_ARGUMENTS:
        match = _VERBATIM_ARGUMENTS[command].match(text, start)
        return match.end() if match else None
    if command == r"\begin" and (match := _ENVIRONMENT.match(text, start)) and match[2] in verbatim:
        closing = re.compile(rf"\\end *\{{{re.escape(match[1])}\}}")
        if match[1] not in unclosed and (found := closing.search(text, start)):
            return found.end()
        unclosed.add(match[1])
    return None
