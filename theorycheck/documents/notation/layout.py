"""Tokens become items: commands take their arguments, digits join, and layout is removed."""

import re
from collections.abc import Sequence
from dataclasses import replace

from theorycheck.documents.notation import vocabulary as words
from theorycheck.documents.notation.items import Item, Items
from theorycheck.errors import InputError
from theorycheck.formulas.signs import FRACTIONS, SUBSCRIPTS, SUPERSCRIPTS
from theorycheck.formulas.tree import MAX_DEPTH

_JOINED = {":=", "=:", "<=", ">=", "=>", "==", "\\not=", "..", "..."}
_ROW_ENVIRONMENTS = {
    "aligned",
    "split",
    "gathered",
    "multlined",
    "align",
    "alignedat",
    "equation",
    "gather",
    "subarray",
}
_WITH_COLUMNS = {"array", "alignedat", "subarray", "IEEEeqnarraybox"}
_PLAIN_WORDS = re.compile(
    r"(?i)(if|for|and|or|where|when|with|otherwise|else|since|as|by|so|then|iff|is|hence|thus|whenever|even|odd|because)"
)
_NAME = re.compile(r"[A-Za-z0-9]*[A-Za-z][A-Za-z0-9]*(?:[-.][A-Za-z][A-Za-z0-9]+)*")
_SPACES = words.LAYOUT - {"\\!"}
_WIDE = 4
"""So many spaces in a row are about as wide as \\quad."""
_LENGTH = re.compile(r"\s*=?-?[\d.]+\s*(?:mu|pt|em|ex|cm|mm|in)")


def read_items(tokens: Sequence[str]) -> Items:
    return _Reader(tokens).until(None)


class _Reader:
    def __init__(self, tokens: Sequence[str]) -> None:
        self.tokens = [words.SYNONYMS.get(token, token) for token in tokens]
        self.place, self.depth = 0, 0

    def _peek(self) -> str:
        while self.place < len(self.tokens) and self.tokens[self.place].isspace():
            self.place += 1
        return self.tokens[self.place] if self.place < len(self.tokens) else ""

    def _accept(self, token: str) -> bool:
        is_next = self._peek() == token
        self.place += is_next
        return is_next

    def _raw(self, opening: str = "{", closing: str = "}") -> list[str]:
        """The tokens of an argument, unread."""
        if not self._accept(opening):
            self.place += 1
            return self.tokens[self.place - 1 : self.place]
        start, depth = self.place, 1
        while depth and self.place < len(self.tokens):
            depth += (self.tokens[self.place] == opening) - (self.tokens[self.place] == closing)
            self.place += 1
        return self.tokens[start : self.place - 1]

    def _skip_option(self) -> None:
        if self.tokens[self.place : self.place + 1] == ["["]:
            self._raw("[", "]")

    def until(self, closing: str | None) -> Items:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise InputError(f"The formula nests more than {MAX_DEPTH} groups deep.")
        items: list[Item] = []
        while True:
            before = self.place
            token = self._peek()
            if not token or token == closing:
                break
            is_spaced = self.place > before or self.tokens[before - 1] in _SPACES
            if token in words.SWITCHES:
                self.place += 1
                self.depth -= 1
                return _joined([*items, *_in_font(token, self.until(closing))])
            for item in self._next(items):
                items.append(replace(item, spaced=True) if is_spaced else item)
                is_spaced = False
        self.place, self.depth = self.place + 1, self.depth - 1
        return _joined(items)

    def _argument(self) -> Items:
        if self._accept("{"):
            return self.until("}")
        if self._peek() in ("", "}"):
            raise InputError("A command lacks its argument.")
        return _joined(self._next([]))

    def _next(self, before: list[Item]) -> Sequence[Item]:
        token, at = self.tokens[self.place], range(self.place, self.place + 1)
        self.place += 1
        if token == "{":
            return self._braces(before)
        if token in ("^", "_"):
            return [Item(token, items=self._argument())]
        if token in words.PAIRS:
            return [Item(words.PAIRS[token], items=tuple(Item("brace", items=self._argument()) for _ in range(2)))]
        if token == "\\sqrt":
            degree = (Item("brace", items=self.until("]")),) if self._accept("[") else ()
            return [Item("root", items=(Item("brace", items=self._argument()), *degree))]
        if token in words.ACCENTS:
            return [Item("accent", words.ACCENTS[token], self._argument())]
        if token in words.UPRIGHT | words.BOLD | words.ALPHABETS:
            self._accept("*")
            return _in_font(token, self._argument())
        if token in words.TEXT:
            return self._text()
        if token in ("\\intertext", "\\shortintertext"):
            return [Item("break"), Item("text", "\\intertext"), *self._text(), Item("break")]
        if token == "\\begin":
            return self._environment()
        if token == "#" and "#" in self.tokens[self.place :]:
            start, self.place = self.place, self.tokens.index("#", self.place) + 1
            return _in_font("\\mathtt", _Reader(self.tokens[start : self.place - 1]).until(None))
        if token in SUPERSCRIPTS or token in SUBSCRIPTS:
            kind, table = ("^", SUPERSCRIPTS) if token in SUPERSCRIPTS else ("_", SUBSCRIPTS)
            small = [table[token]]
            while self._peek() in table:
                small += table[self._raw()[0]]
            return [Item(kind, items=read_items(small))]
        if token in FRACTIONS:
            return read_items(["\\frac", *FRACTIONS[token].split("/")])
        layout = self._layout(token)
        return [Item("sign", token, at=at)] if layout is None else layout

    def _layout(self, token: str) -> Sequence[Item] | None:
        """What is left of a command that only arranges things, or None for any other token."""
        if token in words.SIZES:
            return self._delimiter(token)
        if token == "\\\\":
            self.place += self.tokens[self.place : self.place + 1] == ["*"]
            self._skip_option()
            return [Item("break")]
        if token == "&":
            return [Item("cell")]
        if token in words.GAPS or _is_run_of_spaces(self.tokens[self.place - 1 : self.place + 2 * _WIDE]):
            return [Item("gap")]
        if token in words.DROPPED:
            self._accept("*")
            self._skip_option()
            self._raw()
            return [Item("gap")] if token == "\\hspace" else []
        if token in ("\\kern", "\\mkern", "\\hskip", "\\mskip"):
            length = _LENGTH.match("".join(part[0] for part in self.tokens[self.place : self.place + 12]))
            self.place += length.end() if length else 0
            return []
        if token in ("\\eqno", "\\leqno"):
            self.place = len(self.tokens)
            return []
        if token in words.ANNOTATED:
            self._skip_option()
            note = "".join(self._raw())
            if token == "\\IEEEeqnarraymulticol":
                self._raw()
            return _annotated(token, note, self._argument())
        if token in words.TRANSPARENT | words.BRACES:
            self._skip_option()
            inner = self._argument()
            while token in words.BRACES and (self._accept("_") or self._accept("^")):
                self._raw()
            return (Item("sign", "("), *inner, Item("sign", ")")) if token in words.BRACES else inner
        if token in ("\\displaybreak", "\\MoveEqLeft"):
            self._skip_option()
        return [] if token in words.LAYOUT else None

    def _delimiter(self, size: str) -> Sequence[Item]:
        """After \\left or \\right, a bar is known to open or to close, and a full stop is no bracket at all."""
        if self._accept("."):
            return []
        side = "l" if size.endswith(("left", "l")) else "r" if size.endswith(("right", "r")) else ""
        if side and self._peek() in ("|", "\\|", "<", ">"):
            bracket = {"|": "vert", "\\|": "Vert"}.get(self._raw()[0], "angle")
            return [Item("sign", f"\\{side}{bracket}")]
        return [Item("sign", "\\mid")] if size.endswith(("middle", "m")) and self._accept("|") else []

    def _braces(self, before: list[Item]) -> Sequence[Item]:
        """Braces do not show in print, so they are kept only where they may be the argument of a command."""
        inner = self.until("}")
        last = before[-1] if before else Item("break")
        is_command = last.kind == "sign" and last.text[1:].isalpha() and not last.is_letter
        is_known = last.is_sign(words.RELATIONS, words.ARITHMETIC, words.CLOSERS, words.SERIES, words.DOTS, words.LOGIC)
        if inner and (last.kind == "brace" or is_command and not is_known and not last.text.startswith("\\r")):
            return [Item("brace", items=inner)]
        return [replace(inner[0], text="{,}")] if len(inner) == 1 and inner[0].text == "," else inner

    def _text(self) -> Sequence[Item]:
        """One word is a name. Anything longer is prose, which may hold mathematics between dollar signs."""
        items: list[Item] = []
        raw = ["$" if token in ("\\(", "\\)") else token for token in self._raw()]
        prose = "".join(token if len(token) == 1 else " " for token in raw if token not in "{}")
        is_spaced = prose.endswith(" ") and prose.islower() and raw[-1].isspace()
        if _NAME.fullmatch(prose.strip()) and not _PLAIN_WORDS.fullmatch(prose.strip()) and not is_spaced:
            return [Item("sign" if len(prose.strip()) == 1 else "word", prose.strip())]
        start = self.place - 1 - len(raw)
        ends = [place for place, token in enumerate(raw) if token == "$"]
        for count, (low, high) in enumerate(zip([-1, *ends], [*ends, len(raw)], strict=True)):
            if count % 2:
                items += _Reader([" "] * (start + low + 1) + raw[low + 1 : high]).until(None)
            elif said := "".join(t if len(t) == 1 else " " for t in raw[low + 1 : high] if t not in "{}").strip():
                items.append(Item("sign", said) if said in (".", ",", ";") else Item("text", said.replace("~", " ")))
        return items or [Item("gap")]

    def _environment(self) -> Sequence[Item]:
        label = "".join(self._raw()).rstrip("*")
        if label in _ROW_ENVIRONMENTS | _WITH_COLUMNS:
            self._skip_option()
        if label in _WITH_COLUMNS:
            self._raw()
        inner = self.until("\\end")
        self._raw()
        return [Item("environment", "rows" if label in _ROW_ENVIRONMENTS else label, inner)]


def _is_run_of_spaces(tokens: Sequence[str]) -> bool:
    written = [token for token in tokens if not token.isspace()][:_WIDE]
    return len(written) == _WIDE and set(written) <= {"\\ ", "~", "\\;"}


def _annotated(command: str, note: str, inner: Items) -> Items:
    """A note above a relation sign is a comment, unless it says "def" or "?". Above a letter it is part of the name."""
    if command not in ("\\stackrel", "\\overset", "\\underset") or not inner:
        return inner
    if inner[0].is_sign(words.RELATIONS, words.LOGIC):
        is_defining = inner[0].text == "=" and re.search("def|Delta|triangle", note)
        if note.strip() in ("?", "!") and inner[0].is_sign(words.RELATIONS):
            return (replace(inner[0], text="≟"),)
        return (replace(inner[0], text=":="),) if is_defining else inner
    if command == "\\underset" and inner[0].text.lstrip("\\") in words.EXTREMES | words.EXPECTATIONS:
        return (*inner, Item("_", items=read_items(re.findall(r"\\[A-Za-z]+|\\?.", note))))
    return (Item("accent", re.sub(r"\W", "", note) or "marked", inner),)


def _in_font(font: str, inner: Items) -> Items:
    letters = "".join(item.text if item.kind in ("sign", "number") else "?" for item in inner)
    if font in words.UPRIGHT:
        if _PLAIN_WORDS.fullmatch(letters):
            return (Item("text", letters),)
        if len(letters) > 1 and _NAME.fullmatch(letters):
            return (Item("word", letters),)
        head = re.match(r"[A-Za-z]{2,}", letters)
        return (Item("word", head[0]), *inner[head.end() :]) if head else inner
    label = "bf" if font in words.BOLD else "cal" if font in ("\\mathcal", "\\mathscr", "\\cal") else "bb"
    if label == "cal" and letters in ("O", "o"):
        return inner
    return (Item("accent", "frak" if font == "\\mathfrak" else label, inner),)


def _joined(items: Sequence[Item]) -> Items:
    """Join digits into numbers and characters into signs, and let \\over and \\choose take both halves."""
    for place, item in enumerate(items):
        if item.is_sign(words.INFIXES):
            halves = (Item("brace", items=_joined(half)) for half in (items[:place], items[place + 1 :]))
            return (Item(words.INFIXES[item.text], items=tuple(halves)),)
    out: list[Item] = []
    for place, item in enumerate(items):
        last = out[-1] if out else Item("break")
        is_digit = item.kind == "sign" and item.text in "0123456789"
        following = "".join(other.text[:1] or "?" for other in items[place + 1 : place + 5])
        is_point = item.is_sign(["."]) and following[:1].isdigit() and last.text != "."
        is_separator = item.is_sign(["{,}"]) or item.is_sign([","]) and not items[min(place + 1, len(items) - 1)].spaced
        is_exponent = item.is_sign(["e"]) and following[:1].isdigit() and not (item.spaced or items[place + 1].spaced)
        if (
            last.kind == "number"
            and last.at
            and (is_exponent and "e" not in last.text or is_digit and item.at or is_point and "." not in last.text)
        ):
            out[-1] = replace(last, text=last.text + item.text)
        elif is_digit or is_point:
            out.append(replace(item, kind="number"))
        elif last.kind == "number" and is_separator and re.match(r"\d{3}(?!\d)", following) and not _in_list(out):
            continue
        elif last.kind == item.kind == "sign" and last.text + item.text in _JOINED and last.at and item.at:
            out[-1] = replace(last, text=last.text + item.text, at=range(last.at.start, item.at.stop))
        elif last.is_sign(["\\not"]) and item.is_sign(words.RELATIONS, words.LOGIC):
            text = "\\nRightarrow" if item.is_sign(words.LOGIC) else last.text
            out[-1] = replace(last, text=text, at=range(last.at.start, item.at.stop))
        else:
            out.append(replace(item, text=",") if item.text == "{,}" else item)
    return tuple(out)


def _in_list(before: list[Item]) -> bool:
    """In [0,100] and f(1,100) the comma does not group digits."""
    return len(before) > 1 and before[-2].is_sign(["(", "[", "\\{", ","]) and len(before[-1].text) < 2
