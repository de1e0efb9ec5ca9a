"""What a font, a box of text or a note above a sign makes of what is in it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from theorycheck.formulas import signs
from theorycheck.formulas.reading.items import Item, Items, spell, split

Read = Callable[[Sequence[Item]], Items]
"""Makes items of tokens."""

_PLAIN_WORDS = re.compile(
    r"(?i)(if|for|and|or|where|when|with|otherwise|else|since|as|by|so|then|iff|is|hence|thus|whenever|even|odd|because)"
)
_NAME = re.compile(r"[A-Za-z0-9]*[A-Za-z][A-Za-z0-9]*(?:[-.][A-Za-z][A-Za-z0-9]+)*")
_SILENT = signs.LAYOUT | signs.GAPS | signs.SWITCHES | signs.TEXT | {"{", "}", "\\\\"}
_KIND_OF_EQUALITY = re.compile(r"(?:\\(?:math|text)\w*|[{\s])*(?:[A-Za-z]|dist\w*|law)[.}\s]*")
"""Above "=", a bare letter says in what sense, as d does for "in distribution". A label has brackets."""


def _unbraced(items: Items) -> Iterator[Item]:
    for item in items:
        yield from _unbraced(item.items) if item.kind == "brace" else (item,)


def in_font(font: str, inner: Items) -> Items:
    """Upright letters are a word. Any other font makes another letter, as an accent does."""
    flat = tuple(_unbraced(inner))
    letters = "".join(item.text if item.kind == "sign" else "?" for item in flat)
    if font in signs.UPRIGHT:
        if _PLAIN_WORDS.fullmatch(letters):
            return (Item("text", letters),)
        if len(letters) > 1 and _NAME.fullmatch(letters):
            return (Item("word", letters),)
        head = re.match(r"[A-Za-z]{2,}", letters)
        return (Item("word", head[0]), *flat[head.end() :]) if head else inner
    label = "bf" if font in signs.BOLD else "cal" if font in ("\\mathcal", "\\mathscr", "\\cal") else "bb"
    if label == "cal" and letters in ("O", "o"):
        return inner
    return (Item("accent", "frak" if font == "\\mathfrak" else label, inner),)


def in_text(tokens: Sequence[Item], read: Read) -> Items:
    """One word is a name. Anything longer is prose, which may hold mathematics between dollar signs."""
    prose = _prose(tokens)
    word = prose.strip()
    is_spaced = prose.endswith(" ") and prose.islower() and tokens[-1].text.isspace()
    if _NAME.fullmatch(word) and not _PLAIN_WORDS.fullmatch(word) and not is_spaced:
        return (Item("sign" if len(word) == 1 else "word", word),)
    items: list[Item] = []
    for count, piece in enumerate(split(tokens, "$", "\\(", "\\)")):
        if count % 2:
            items += read(piece)
        elif said := _prose(piece).strip():
            items.append(Item("sign", said) if said in (".", ",", ";") else Item("text", said.replace("~", " ")))
        else:
            items += (token for token in piece if len(token.text) == 2 and token.text not in _SILENT)  # such as \&
    return tuple(items) or (Item("gap"),)


def _prose(tokens: Sequence[Item]) -> str:
    texts = ("$" if token.text in ("\\(", "\\)") else token.text for token in tokens if token.text not in "{}")
    return "".join(text if len(text) == 1 else " " for text in texts)


def as_operator(command: str, inner: Items) -> Items:
    """What \\mathbin or \\mathrel makes an operator of is no factor, whatever it looks like."""
    flat = tuple(_unbraced(inner))
    if all(item.kind in ("sign", "gap") and not item.is_letter for item in flat):
        return inner
    said = spell(flat)
    return (Item("sign", "\\bmod" if said == "mod" else f"{command}{{{said}}}"),)


def stacked(command: str, note: Sequence[Item], inner: Items, read: Read) -> Items:
    """A note above a relation sign is a comment, unless it changes the sign. Above a letter it is part of the name."""
    flat, said = tuple(_unbraced(inner)), "".join(token.text for token in note)
    if not flat:
        return ()
    first = flat[0]
    if first.is_sign(signs.RELATIONS) and said.strip() in ("?", "!"):
        return (replace(first, text="≟"),)
    if first.text == "=" and re.search("def|Delta|triangle", said):
        return (replace(first, text=":="),)
    if first.text == "=" and _KIND_OF_EQUALITY.fullmatch(said):
        return (replace(first, text="\\cong"),)
    if first.is_sign(signs.RELATIONS, signs.LOGIC) or spell(flat[:2]).replace(" ", "") == ":=":
        return inner
    if command == "\\underset" and first.text.lstrip("\\") in signs.EXTREMES | signs.EXPECTATIONS:
        return (*inner, Item("_", items=read(note)))
    return (Item("accent", re.sub(r"\W", "", said) or "marked", inner),)
