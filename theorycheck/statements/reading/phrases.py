"""Cutting conditions and statements into phrases at their commas and words, outside brackets and quoted names.

No word is reserved. A word is a keyword only where it stands as one, so `large` is a variable in `large > 1`.
"""

import re
from collections.abc import Collection
from functools import lru_cache

from theorycheck.errors import InputError, quoted
from theorycheck.formulas.reading.lexer import QUOTED
from theorycheck.formulas.signs import PROSE

RELATION = re.compile(r"[=<>≤≥≠⩽⩾≦≧≈~∼]|\\(?:[lg]eqq?|[lg]eqslant|[lg][et]|neq?|approx|sim)(?![a-z])")
COMMA = re.compile(r"(?<!\\)[,;](?!\\!)|\n|\bsuch that\b|\bwith\b|\bwhere\b")
AND = re.compile(r"\band\b|&&|∧|\\(?:land|wedge)(?![a-z])")
OR = re.compile(r"\bor\b|\|\|(?=\s)(?<=\s..)|∨|\\(?:lor|vee)(?![a-z])")
TENDS = re.compile(r"->|→|\\(?:to|rightarrow)(?![a-z])|\b(?:tends|goes) to\b")
KIND = (
    r"integer|even|odd|real|constant|fixed|varying|positive|negative|non-?negative|non-?zero|natural|whole|large|number"
)
_KIND_WORD = rf"(?:{KIND}|sufficiently|enough|arbitrary|but)s?"
KINDS = rf"(?:\b{_KIND_WORD}\b(?!\()\s*)+"
IS = r"\s+(?:(?:is|are|be)\s+)?(?:an?\s+)?"

_WORD = re.compile(r"(?<![\w\\])[A-Za-z]{2,}\b")
_WANTS_OPERAND = re.compile(r"(?:(?:[*/^·×<≤≥≠=]|(?<!=)>|\s[-+−])\s*|(?<!non)[-+−])$")
_FOLLOWS_OPERAND = re.compile(r"\s*(?:[*/^·×>≤≥≠∈≔'!~→]|<(?!==?>)|=(?!=?>)|:=|->|\\(?:[lg]eq?|in)\b)")
_IS_SUBJECT = re.compile(rf"(?:{IS}{KINDS}|\s+in\s.*|\s*)(?:[,;]|$|\band\b)|\s*[-+−]\s|[-+−]")
_STARTS_ITEM = re.compile(r"(?:^|[,;]|\band\b)\s*$")
_CONTEXT = 40
"""So many characters before a word show what it follows."""
_WORDS = r"(?:and|or|not|if|iff|then|only|implies|for|all|every|each|any|some|as|is|are|an|such|that|where|with)"
_OTHER_WORDS = r"(?:let|when|whenever|assume|given|suppose|exists?|divides|lim|limit)"
_KEYWORD = re.compile(rf"{_WORDS}|{_OTHER_WORDS}|{_KIND_WORD}")
_PROSE = re.compile(rf"\\(?:text|textrm|mbox|mathrm)\s*\{{((?:[\s,]*\b(?:{_WORDS}|{_KIND_WORD})\b)+[\s,]*)\}}")
_CASES = re.compile(r"(?<=\\begin)\{q+\}.*?\\end\{q+\}", re.DOTALL)
_SPACE = re.compile(r"\\q?quad(?![a-z])")


def _is_operand(word: re.Match[str]) -> bool:
    """Whether a word stands beside an operator or a relation, alone, or as the subject of a declaration."""
    text = word.string
    before = text[max(0, word.start() - _CONTEXT) : word.start()]
    if word[0] == "and":
        return False
    if _WANTS_OPERAND.search(before) or _FOLLOWS_OPERAND.match(text, word.end()):
        return True
    return bool(_STARTS_ITEM.search(before) and _IS_SUBJECT.match(text, word.end()))


def operands(text: str) -> set[str]:
    """The words that are certainly variables."""
    return {word[0] for word in _WORD.finditer(text) if _is_operand(word)}


@lru_cache(maxsize=4096)
def masked(text: str) -> str:
    """The text with names and whatever is inside brackets blanked out. Every character keeps its place."""
    text = QUOTED.sub(lambda match: "q" * len(match[0]), text)
    text = _WORD.sub(lambda word: "q" * len(word[0]) if _is_operand(word) else word[0], text)
    signs, depth = [], 0
    for sign in text:
        depth -= depth > 0 and sign in ")]}"
        signs.append("q" if depth else sign)
        depth += sign in "([{"
    return _CASES.sub(lambda match: "q" * len(match[0]), "".join(signs))


def bracketed(text: str, variables: Collection[str]) -> str:
    """With each variable that could pass for a keyword in brackets, as in `x > 2 (large)`."""
    hidden = masked(text)

    def protected(word: re.Match[str]) -> str:
        shown = hidden[word.start() : word.end()]
        if word[0] not in variables or not (_KEYWORD.fullmatch(shown) or shown in PROSE):
            return word[0]
        phrase = re.split("[,;]", hidden[: word.start()])[-1] + re.split("[,;]", hidden[word.end() :])[0]
        return f"({word[0]})" if RELATION.search(phrase) else word[0]

    return _WORD.sub(protected, text)


def as_words(text: str) -> str:
    r"""Turn `\text{ for all }` into plain words. Those inside `cases` are left for the formula's parser."""
    hidden = masked(text)

    def bare(match: re.Match[str]) -> str:
        is_outside = hidden[match.start()] == "\\"
        return f" {match[1] if match.lastindex else ''} " if is_outside else match[0]

    text = _PROSE.sub(bare, text)
    hidden = masked(text)
    return _SPACE.sub(bare, text)


def split(text: str, separator: re.Pattern[str], most: int | None = None) -> list[str]:
    """The phrases between separators, without the spaces around them. Some may be empty."""
    found = list(separator.finditer(masked(text)))[:most]
    for match in found:
        if match[0] == "," and re.match(r"\d,\d{3}\b", text[max(0, match.start() - 1) :]):
            raise InputError(f"The comma in {quoted(text[: match.end() + 3][-20:])} is ambiguous. Write 1_000.")
    starts, ends = [0, *(match.end() for match in found)], [*(match.start() for match in found), len(text)]
    return [text[start:end].strip(" \t\r\n$") for start, end in zip(starts, ends, strict=True)]


def groups(pattern: re.Pattern[str], text: str) -> list[str] | None:
    """The groups of a pattern that matches all of the text, with no regard to what is inside brackets."""
    match = pattern.fullmatch(masked(text))
    return match and [text[slice(*match.span(k))].strip() for k in range(1, pattern.groups + 1)]


def inside_brackets(text: str) -> str | None:
    """What is inside, if one pair of round brackets holds the whole text."""
    return text[1:-1] if re.fullmatch(r"\(q*\)", masked(text)) else None
