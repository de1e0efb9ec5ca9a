"""Finds the displays, and the comments that give their conditions, in the text of a file."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from theorycheck.documents.macros import Macro, definitions_in
from theorycheck.errors import InputError

MAX_DISPLAYS = 1_000

_ENVIRONMENTS = "equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|dmath"
_OPENING = re.compile(
    rf"\\begin\s*\{{((?:{_ENVIRONMENTS})\*?)\}}(?:\{{\d+\}})?|\$\$|\\\[|\\.|\$[^$]{{1,2000}}\$", re.DOTALL
)
_DIRECTIVE = re.compile(r"\s*(where|define|skip)\b\s*(:?)(.*)", re.DOTALL | re.IGNORECASE)
_IS_FORMAL = re.compile(r"[<>=≤≥∈]|\\[lg]e|\\in\b|\b(?:integer|even|odd|real)s?\b")
_HIDDEN = {
    "tex": re.compile(
        r"\\begin\{(verbatim|lstlisting|minted|comment)\}.*?(?:\\end\{\1\}|\Z)|\\verb(\S)[^\n]*?\2|\\end\{document\}.*"
        r"|\\iffalse\b.*?(?:\\fi\b|\Z)|\\[^\n]|%+(?P<comment>[^\n]*)",
        re.DOTALL,
    ),
    "md": re.compile(
        r"^ *```math *\n(?P<math>.*?)^ *```|^ *(```|~~~).*?(?:^ *\2|\Z)|`[^`\n]+`|<!--(?P<comment>.*?)(?:-->|\Z)"
        r"|^[ \t]*%+(?P<other>[^\n]*)",
        re.DOTALL | re.MULTILINE,
    ),
    "txt": re.compile(r"\\[^\n]|(?:%+|#+(?!\d))(?P<comment>[^\n]*)"),
}


@dataclass(frozen=True)
class Directive:
    line: int
    keyword: str
    text: str


@dataclass(frozen=True)
class Display:
    line: int
    last_line: int
    text: str
    is_latex: bool = True
    problem: str = ""
    macros: Mapping[str, Macro] = field(default_factory=dict)


def _blank(text: str) -> str:
    return "\n" * text.count("\n") or " "


def _uncomment(text: str, kind: str) -> tuple[str, list[Directive]]:
    directives, line, position = [], 1, 0

    def hide(match: re.Match[str]) -> str:
        nonlocal line, position
        line, position = line + text.count("\n", position, match.start()), match.start()
        groups = match.groupdict()
        if groups.get("math") is not None:
            return f"$$\n{groups['math']}$$"
        if len(match[0]) == 2 and match[0][0] == "\\":
            return match[0]
        if found := _DIRECTIVE.fullmatch(groups.get("comment") or groups.get("other") or ""):
            keyword, rest = found[1].lower(), found[3].strip()
            if found[2] or (not rest if keyword == "skip" else _IS_FORMAL.search(rest)):
                directives.append(Directive(line, keyword, rest))
        return _blank(match[0])

    return _HIDDEN[kind].sub(hide, text), directives


def find(text: str, kind: str) -> tuple[list[Display], list[Directive]]:
    """`kind` is tex, md or txt. A text file with no LaTeX display has a statement on each line."""
    text, directives = _uncomment(text, kind)
    displays = list(islice(_latex_displays(text), MAX_DISPLAYS + 1))
    if not displays and kind == "txt":
        displays = list(islice(_plain_lines(text), MAX_DISPLAYS + 1))
    if max(len(displays), len(directives)) > MAX_DISPLAYS:
        raise InputError(
            f"The file has more than {MAX_DISPLAYS:,} displays or conditions. Split it into smaller files."
        )
    return displays, directives


def _latex_displays(text: str) -> Iterator[Display]:
    breaks = [match.start() for match in re.finditer("\n", text)]
    waiting, macros, position = list(definitions_in(text))[::-1], dict[str, Macro](), 0
    while match := _OPENING.search(text, position):
        position = match.end()
        if waiting and waiting[-1][0] <= match.start():
            _, end, label, macro = waiting.pop()
            macros, position = {**macros, label: macro}, max(end, match.start())
        elif match[1] or match[0] in ("$$", "\\["):
            closing = rf"\end{{{match[1]}}}" if match[1] else {"$$": "$$", "\\[": "\\]"}[match[0]]
            end, line = text.find(closing, position), bisect_left(breaks, position) + 1
            if end < 0:
                yield Display(line, line, "", problem=f"The display is never closed. Add {closing}.")
                continue
            yield Display(line, bisect_left(breaks, end) + 1, text[position:end], macros=macros)
            position = end + len(closing)


def _plain_lines(text: str) -> Iterator[Display]:
    """A line that starts with a relation or a plus sign continues the line before."""
    for match in re.finditer(r"^[^\S\n]*\S.*(?:\n\s*(?:[=<>≤≥≈≠+]|~=|!=).*)*", text, re.MULTILINE):
        line = text.count("\n", 0, match.start()) + 1
        yield Display(line, line + match[0].count("\n"), match[0], is_latex=False)
