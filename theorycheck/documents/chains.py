"""Cuts a display into chains, and a chain into its sides, remembering the line of each relation sign."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from theorycheck.errors import InputError
from theorycheck.formulas.scanner import LAYOUT, MAX_LENGTH
from theorycheck.formulas.signs import SIGNS

MAX_ROWS = 100

_SPELLINGS = sorted((text for text, tokens in SIGNS.items() if tokens[0].startswith("RELATION")), key=len, reverse=True)
_RELATION = "|".join(re.escape(text) + "(?![A-Za-z])" * text.startswith("\\") for text in _SPELLINGS)
_PIECE = re.compile(rf"(?P<relation>{_RELATION})|\\[{{}}]|\\[A-Za-z]+|\\.|[(){{}}\[\]]", re.DOTALL)
_ROW_BREAK = re.compile(r"\\\\\*?(?:\[[-\d.]+\w\w\])?")
_WRAPPER = re.compile(r"\\(?:begin|end)\{(?:aligned|split|gathered|multlined|align\*?|equation\*?)\}(?:\[\w\])?")
_OPERATOR = r"[-+−*/·×±]|\\(?:cdot|times|pm)(?![a-z])"
_WORDS = r"\\(?:text|textrm|mbox)\s*\{"
_CONDITION = re.compile(
    rf"{_WORDS}\s*\(?\s*(?:for all|for any|for every|for|if|where|when|with)\b|\\forall\b|(?<=\s)where(?=\s)"
)
_REMARK = re.compile(rf"{_WORDS}\s*[(\[]?\s*(?:by|since|as|using|because|from|see)\b.*", re.DOTALL | re.IGNORECASE)
_AND = re.compile(rf"{_WORDS}\s*and\s*\}}")
_LOGIC = re.compile(r"\\(?:Rightarrow|Leftrightarrow|Longrightarrow|Longleftrightarrow|implies|iff|exists)\b|[⇒⇔∃]|=>")
_GAP = re.compile(rf"[\w)}}\]][\s&]*(?:\\q?quad\b[\s&]*|&&\s*)+(?!\s|&|\\q?quad|{_RELATION}|{_OPERATOR}|$)")


@dataclass(frozen=True)
class Chain:
    line: int
    text: str
    conditions: str = ""
    """From words in the display, as in `\\text{for } n \\geq 2`."""


def _bare(text: str) -> str:
    return LAYOUT.sub(" ", text).strip()


def _has_relation(text: str) -> bool:
    return bool(relation_signs(text))


def relation_signs(text: str) -> list[re.Match[str]]:
    """The relation signs outside all brackets."""
    depth, found = 0, []
    for match in _PIECE.finditer(text):
        depth += (match[0] in ("(", "[", "{", "\\{")) - (match[0] in (")", "]", "}", "\\}"))
        found += [match] if match["relation"] and depth == 0 else []
    return found


def _continues(before: str, row: str) -> bool:
    if re.search(rf"(?:{_RELATION}|{_OPERATOR})$", _bare(before)) or re.match(_RELATION, _bare(row)):
        return True
    has_own_left_side = "&" in row and _bare(row.split("&")[0]) or _bare(row)[:1] in "-−" and "&" not in row
    return not _has_relation(row) or bool(re.match(_OPERATOR, _bare(row)) and not has_own_left_side)


def _columns(row: str) -> list[str]:
    """`a &= b & c &= d`, or two statements joined by "and"."""
    cells = row.split("&")
    if len(cells) >= 4 and len(cells) % 2 == 0 and all(re.match(_RELATION, _bare(cell)) for cell in cells[1::2]):
        return [left + "&" + right for left, right in zip(cells[::2], cells[1::2], strict=True)]
    return [row] if _CONDITION.search(row) else _AND.split(row)


def _trimmed(row: str) -> str:
    """Without the spacing and punctuation at its end, but with its line breaks."""
    shown = LAYOUT.sub(lambda match: " " * len(match[0]), row).rstrip()
    kept = len(shown if shown.endswith("...") else shown.rstrip(" .,;"))
    return row[:kept] + "\n" * row.count("\n", kept)


def chains_in(text: str, line: int) -> Iterator[Chain]:
    """A row that starts with a relation sign or an operator, or has no relation of its own, continues the last one."""
    text = re.sub(r"(?<![_^])\{\s*([-+=<>])\s*\}", r"\1", _WRAPPER.sub(" ", text))
    if len(text) > MAX_LENGTH or text.count("\\\\") > MAX_ROWS:
        raise InputError(f"The display has more than {MAX_LENGTH:,} characters or {MAX_ROWS} rows. Split it.")
    if found := _LOGIC.search(text) or re.search(r"\\begin\{\w+\*?\}", text):
        raise InputError(f"{found[0]} is not read. State each relation on its own, with its conditions in a comment.")
    current = Chain(line, "")
    for row in (column for whole in _ROW_BREAK.split(text) for column in _columns(whole)):
        breaks = row.count("\n")
        row, *condition = _CONDITION.split(_REMARK.sub("", row), maxsplit=1)
        words = re.sub(rf"{_WORDS}([^{{}}]*)\}}|^([^{{}}]*)\}}", r" \1\2 ", "".join(condition))
        row = _trimmed(row)
        row += "\n" * (breaks - row.count("\n"))
        if _bare(current.text) and _bare(row) and not _continues(current.text, row):
            yield current
            current = Chain(line, "")
        conditions = ", ".join(filter(None, (current.conditions, _bare(words).replace("\n", " ").rstrip(" .,"))))
        current, line = Chain(current.line, f"{current.text} {row}", conditions), line + breaks
    yield current


def refuse_side_by_side(text: str) -> None:
    """`a <= b \\quad n >= 2` must not be read as a <= b n >= 2."""
    if len(relation_signs(text)) > 1 and any(
        _GAP.search(re.sub(r"\\(?:nonumber|notag)", "", row)) for row in text.split("\n")
    ):
        raise InputError("Two formulas stand side by side. Put the condition in a comment, or after \\text{for}.")
