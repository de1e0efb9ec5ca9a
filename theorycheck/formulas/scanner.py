"""Characters to tokens. Plain text, LaTeX and pasted signs all come out as the same few kinds."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from theorycheck.errors import InputError, quoted
from theorycheck.formulas import signs
from theorycheck.formulas.tree import FUNCTIONS

MAX_LENGTH = 10_000
MAX_DIGITS = 1_000

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
LAYOUT = re.compile(
    r"[\s&$\u200b\u2061\ufeff]|~(?!=)|\\\\\*?(?:\[[-\d.]+\w\w\])?|\\[,;:!> \n()\[\]]|\\(?:left|right)\.|(?<![_^])\{\}"
    rf"|\\(?:{signs.HIDDEN})\*?\s*{_GROUP}|\\(?:{signs.LAYOUT})(?![A-Za-z])"
)
"""One piece of spacing, alignment or labelling."""

_THOUSANDS = r"(?:_|\{,\}|,\\!|\\,|[\u2009\u202f])"
_NUMBER = re.compile(rf"(?:[0-9]+(?:{_THOUSANDS}[0-9]{{3}}(?![0-9]))*(?:\.[0-9]+)?|\.[0-9]+)(?:[eE]([-+]?[0-9]+))?")
_FONT = re.compile(rf"\\(?:{signs.FONTS})\*?\s*(?:\{{\s*([0-9]*[A-Za-z]+)\s*\}}| ([A-Za-z]))")
_COMMAND = re.compile(r"\\([A-Za-z]+|.?)", re.DOTALL)
_WORD = re.compile(r"euler_gamma|log(?:2|10)(?![0-9])|[A-Za-z]+")
QUOTED = re.compile(r'"[^"\n]{1,300}"')
"""A name for any quantity."""
_PRIMES = re.compile(r"['′]+|\^\s*(?:\\prime(?![a-z])|\{(?:\s*\\prime)+\s*\})")
_SUFFIX = re.compile(r"[0-9]+(?![.0-9])")
_SIGN = re.compile("|".join(re.escape(s) for s in sorted(signs.SIGNS, key=len, reverse=True) if s[0] != "\\"))
_SCRIPT = re.compile(f"[{''.join(signs.SUPERSCRIPTS)}]+|[{''.join(signs.SUBSCRIPTS)}]+")
_CASES = re.compile(r"\\begin\{(d?cases\*?)\}(.*?)\\end\{\1\}", re.DOTALL)
_ROW = re.compile(r"([^&]*?)[\s,]*&(.*?)[\s,.;]*(?:\\\\(?:\[[-\d.]+\w\w\])?|\Z)", re.DOTALL)
_ROW_WORDS = re.compile(r"\\(?:text|textrm|mbox|mathrm)\s*\{([^{}]*)\}")
_MAX_PRODUCT = 5
"""In LaTeX, a run of more letters than this is taken for a word."""
KNOWN_WORDS = {*FUNCTIONS, *signs.ALIASES, *signs.GREEK, "euler_gamma", "infinity", "Pr", "Var"}


@dataclass(frozen=True)
class Token:
    kind: str
    value: str
    start: int
    end: int


class FormulaError(InputError):
    """Text that cannot be read. The message shows the place, and `reason` is its first sentence or two."""

    def __init__(self, reason: str, text: str, position: int) -> None:
        start = max(0, position - 40)
        shown = "".join(sign if sign.isprintable() else " " for sign in text[start : position + 30])
        super().__init__(f"{reason}\n  {shown}\n  {' ' * (position - start)}^")
        self.reason, self.text, self.position = reason, text, position

    def __reduce__(self) -> tuple[type, tuple[str, str, int]]:
        return FormulaError, (self.reason, self.text, self.position)


def looks_like_latex(text: str) -> bool:
    text = QUOTED.sub("", text)
    return "\\" in text or "$" in text or "^{" in text


def scan(text: str, *, latex: bool, words: Collection[str] = ()) -> list[Token]:
    """Split `text`. In LaTeX a run of letters is a product, unless it is a known name or one of `words`."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"{quoted(text, 30)} is longer than {MAX_LENGTH:,} characters. Split it into smaller steps.")
    tokens: list[Token] = []
    position = 0
    while position < len(text):
        if match := _CASES.match(text, position):
            tokens.extend(_case_tokens(match, words))
            position = match.end()
        elif (match := LAYOUT.match(text, position)) and (latex or text[position] != "~"):
            position = match.end()
        else:
            tokens.extend(_next_tokens(text, position, latex, words))
            position = tokens[-1].end
    return tokens


def _case_tokens(match: re.Match[str], words: Collection[str]) -> Iterator[Token]:
    """LaTeX's `cases` as the tokens of `cases(value if test, ..., value otherwise)`."""
    pieces = []
    for value, test in _ROW.findall(match[2]):
        test = re.sub(r"\b(?:if|for|when|is)\b|[.,;]\s*$", " ", _ROW_WORDS.sub(r" \1 ", test)).replace(",", " and ")
        pieces.append(f"{value} {test}" if re.search(r"\b(?:otherwise|else)\b", test) else f"{value} if {test}")
    if not pieces or _ROW.sub("", match[2]).strip():
        raise FormulaError("Each row of cases needs a value, '&' and a condition.", match.string, match.start())
    tokens = scan(f"cases ({', '.join(pieces)})", latex=True, words=words)
    return (Token(token.kind, token.value, match.start(), match.end()) for token in tokens)


def _word(word: str, text: str, start: int, end: int, words: Collection[str]) -> Token:
    is_label = word in words or text[:start].rstrip("{ ").endswith("_") or text[end : end + 1] == "_"
    if word in signs.KEYWORDS and not is_label:
        return Token(signs.KEYWORDS[word], word, start, end)
    if (word.lower() in signs.PROSE or word in signs.SHORT_PROSE) and not is_label:
        reason = f"The word {quoted(word)} is not understood here. Put conditions after 'where', between commas."
        raise FormulaError(reason, text, start)
    return Token("WORD", signs.ALIASES.get(word, word), start, end)


def _is_prose(match: re.Match[str]) -> bool:
    """Whether letters in LaTeX are a word, and no product."""
    word, text = match[0], match.string
    stands_apart = not text[: match.start()][-1:].strip() and not text[match.end() :][:1].strip(" \n,()")
    return stands_apart and (word in signs.KEYWORDS or word in signs.PROSE or len(word) > _MAX_PRODUCT)


def _next_tokens(text: str, start: int, latex: bool, words: Collection[str]) -> Iterator[Token]:
    def spelt(spelling: str, end: int) -> Iterator[Token]:
        for entry in signs.SIGNS[spelling]:
            kind, _, value = entry.partition(":")
            yield Token(kind, value, start, end)

    def rewritten(plain: str, end: int) -> Iterator[Token]:
        return (Token(token.kind, token.value, start, end) for token in scan(plain, latex=True))

    sign = text[start]
    if match := _NUMBER.match(text, start):
        yield _number(match, latex)
    elif match := QUOTED.match(text, start):
        yield Token("NAME", match[0].replace("#", "♯"), start, match.end())  # '#' marks the checker's own variables
    elif match := _PRIMES.match(text, start):
        yield Token("PRIME", "'" * (match[0].count("prime") or len(match[0])), start, match.end())
    elif match := _FONT.match(text, start):
        word = match[1] or match[2]
        yield _word(word, text, start, match.end(), words)
    elif match := _COMMAND.match(text, start):
        if match[0] in signs.SIGNS:
            yield from spelt(match[0], match.end())
        elif len(match[1]) > 1 and (match[1] in KNOWN_WORDS or match[1] in words):
            yield Token("WORD", signs.ALIASES.get(match[1], match[1]), start, match.end())
        else:
            raise FormulaError(f"Unknown command {match[0][:30]}. Define it or write it out.", text, start)
    elif match := _WORD.match(text, start):
        word, end = match[0], match.end()
        if latex and word not in KNOWN_WORDS and word not in words and not _is_prose(match):
            word, end = sign, start + 1
        elif not latex and signs.ALIASES.get(word, word) not in FUNCTIONS and (digits := _SUFFIX.match(text, end)):
            word, end = word + digits[0], digits.end()
        yield _word(word, text, start, end, words)
    elif text.startswith("!=", start) and start and not text[start - 1].isspace():
        raise FormulaError("'!=' is ambiguous here. Write 'n! = m' or 'n != m'.", text, start)
    elif match := _SIGN.match(text, start):
        yield from spelt(match[0], match.end())
    elif sign == "~":  # In LaTeX it is a space.
        yield Token("RELATION", "~", start, start + 1)
    elif match := _SCRIPT.match(text, start):
        mark, table = ("^", signs.SUPERSCRIPTS) if sign in signs.SUPERSCRIPTS else ("_", signs.SUBSCRIPTS)
        yield from rewritten(mark + "{" + "".join(table[small] for small in match[0]) + "}", match.end())
    elif sign in signs.LETTERS:
        yield Token("WORD", signs.LETTERS[sign], start, start + 1)
    elif sign in signs.FRACTIONS and not text[start - 1 : start].isdigit():
        yield from rewritten(f"({signs.FRACTIONS[sign]})", start + 1)
    else:
        raise FormulaError(f"Cannot read the character {sign!r}. Remove it or write it another way.", text, start)


def _number(match: re.Match[str], latex: bool) -> Token:
    digits, exponent = re.sub(_THOUSANDS, "", match[0]).lower(), match[1] or "0"
    if len(digits) > MAX_DIGITS or abs(int(exponent)) > MAX_DIGITS:
        raise FormulaError(f"This number has more than {MAX_DIGITS:,} digits. Shorten it.", match.string, match.start())
    if latex and re.fullmatch(r"[2-9]e[-+][0-9]", digits):
        reason = f"{digits} is ambiguous in LaTeX. Write a power of 10, or put a space after e."
        raise FormulaError(reason, match.string, match.start())
    return Token("NUMBER", f"0{digits}" if digits.startswith(".") else digits, match.start(), match.end())
