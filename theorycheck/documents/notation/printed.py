"""A formula as the page shows it. Braces and spaces do not print, so digits join, and so do signs such as :=."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from theorycheck.formulas import signs
from theorycheck.formulas.reading.brackets import paired
from theorycheck.formulas.reading.items import END, Item, Items
from theorycheck.formulas.reading.layout import read_items
from theorycheck.formulas.reading.lexer import tex_tokens

_JOINED = {":=", "=:", "<=", ">=", "=>", "==", "\\not=", "..", "..."}
_TIGHT_COMMA = "{,}"
_NUMBER = re.compile(
    r"""(?: (?<!\d[,l]) [1-9]\d{0,2} (?:[,t]\d{3} | l0\d\d)+ (?![,l]?\d)    # in groups of three
          | \d+ t\d+ (?![t\d])                                              # with a decimal comma
          | \d+ | (?<!\.)(?=\.\d) )
        (?:\.\d+)?
        (?:(?<!\d\d)(?<=1)e\d+ | e\d+(?![\d^!]))?                           # 4e2^n is a product""",
    re.VERBOSE,
)
"""It is matched against `_outline`. In a list, a comma groups digits only before a zero, with which no entry starts."""
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[,tl]\d{3})+(?!\d)")


def printed_items(texts: Sequence[str]) -> Items:
    """From the texts of a formula's tokens."""
    return paired(_as_printed(read_items(tex_tokens(texts))))


def _as_printed(items: Items, *, is_list: bool = False) -> Items:
    shown = []
    for item in _without_braces(items):
        if item.kind in ("div", "binomial", "root"):
            item = replace(item, items=tuple(replace(part, items=_as_printed(part.items)) for part in item.items))
        elif item.items:
            item = replace(item, items=_as_printed(item.items, is_list=item.kind == "_"))
        shown.append(item)
    return _with_signs(_with_numbers(shown, is_list))


def _without_braces(items: Items) -> list[Item]:
    """They are kept only where they may hold the argument of a command."""
    kept: list[Item] = []
    for item in items:
        if item.kind != "brace" or item.items and _may_take_argument(kept[-1] if kept else END):
            kept.append(item)
        elif inner := _without_braces(item.items):
            text = _TIGHT_COMMA if len(inner) == 1 and inner[0].text == "," else inner[0].text
            kept += (replace(inner[0], text=text, spaced=item.spaced or inner[0].spaced), *inner[1:])
    return kept


def _may_take_argument(item: Item) -> bool:
    known = (signs.RELATIONS, signs.ARITHMETIC, signs.CLOSERS, signs.CLOSING, signs.SERIES, signs.DOTS, signs.LOGIC)
    return item.kind == "brace" or item.is_command and not item.is_sign(*known)


def _outline(items: Sequence[Item], is_list: bool) -> Iterator[str]:
    """One character for each item. A comma is t in braces, l within brackets, and ? before a space."""
    depth = int(is_list)
    for item, following in zip(items, (*items[1:], END), strict=False):
        text = item.text if item.kind == "sign" else item.kind
        depth += (text in ("(", "[", "\\{")) - (text in (")", "]", "\\}"))
        if text == _TIGHT_COMMA:
            yield "t"
        elif text == ",":
            yield "?" if following.spaced else "l" if depth > 0 else ","
        elif text == "e":
            yield "?" if item.spaced or following.spaced else "e"
        else:
            yield text if len(text) == 1 and text in "0123456789.^!" else "?"


def _with_numbers(items: list[Item], is_list: bool) -> list[Item]:
    joined, end = [], 0
    for match in _NUMBER.finditer("".join(_outline(items, is_list))):
        digits = re.sub("[,tl]", "" if _GROUPED.match(match[0]) else ".", match[0])
        joined += [*items[end : match.start()], replace(items[match.start()], kind="number", text=digits)]
        end = match.end()
    return joined + items[end:]


def _is_product(before: Item, after: Item) -> bool:
    """Some write (a + b).c, where the dot is neither a decimal point nor that of an abbreviation."""
    return (
        (before.is_sign([")"]) or before.kind == "div")
        and not after.spaced
        and (after.is_letter or after.kind == "div")
    )


def _with_signs(items: list[Item]) -> Items:
    joined: list[Item] = []
    for item in items:
        last = joined[-1] if joined else END
        at = range(last.at.start, item.at.stop)
        if last.kind == item.kind == "sign" and last.text + item.text in _JOINED:
            joined[-1] = replace(last, text=last.text + item.text, at=at)
        elif last.is_sign(["."]) and joined[1:] and _is_product(joined[-2], item):
            joined[-1:] = replace(last, text="\\cdot"), item
        elif last.is_sign(["\\not"]) and item.is_sign(signs.RELATIONS, signs.LOGIC):
            joined[-1] = replace(last, text="\\nRightarrow" if item.is_sign(signs.LOGIC) else last.text, at=at)
        else:
            joined.append(replace(item, text=",") if item.text == _TIGHT_COMMA else item)
    return tuple(joined)
