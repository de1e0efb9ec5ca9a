"""The pieces of a formula, once its layout is gone and before it is a tree."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from theorycheck.documents.notation import vocabulary as words


@dataclass(frozen=True)
class Item:
    """One piece of a formula. By `kind`:

    - sign, number, word (upright letters that form one name), text (prose), gap, cell and break have only `text`;
    - ^, _, accent and brace hold `items`, and so do div, binomial, root and environment, a brace for each argument;
    - group is a pair of brackets around `items`, and `text` is the opening and the closing one.
    """

    kind: str
    text: str = ""
    items: tuple["Item", ...] = ()
    at: range = field(default=range(0), compare=False)
    """The tokens that a sign was made from."""
    spaced: bool = field(default=False, compare=False)

    def is_sign(self, *choices: Iterable[str]) -> bool:
        return self.kind == "sign" and any(self.text in among for among in choices)

    @property
    def is_letter(self) -> bool:
        return self.kind == "sign" and (self.text.isalpha() or self.text[1:] in words.GREEK)


Items = tuple[Item, ...]


def spell(items: Iterable[Item]) -> str:
    """Items as short plain text, for names and messages."""
    return "".join(map(_spelling, items)).strip()


def _spelling(item: Item) -> str:
    inner = spell(item.items)
    if item.kind == "group":
        opening, closing = item.text.replace("\\{", "{").replace("\\}", "}").split()
        return f"{opening} {inner}{closing} " if opening[0] == "\\" else opening + inner + closing
    if item.kind in "^_":
        return item.kind + (inner if len(inner) == 1 else f"{{{inner}}}")
    if item.kind == "brace":
        return f"{{{inner}}}"
    if item.kind == "accent":
        return f"{item.text}({inner})"
    if item.items:
        return {"div": "\\frac", "binomial": "\\binom", "root": "\\sqrt"}.get(item.kind, item.text) + inner
    is_wide = item.kind in ("text", "gap", "cell", "break") or item.is_sign(words.RELATIONS)
    return f" {item.text} " if is_wide else item.text + " " if item.text[:1] == "\\" else item.text


def walk(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        yield item
        yield from walk(item.items)


def split(items: Iterable[Item], *signs: str) -> list[Items]:
    """The pieces between the given signs, or between items of the given kinds."""
    pieces: list[list[Item]] = [[]]
    for item in items:
        if item.is_sign(signs) or item.kind in signs:
            pieces.append([])
        else:
            pieces[-1].append(item)
    return [tuple(piece) for piece in pieces]
