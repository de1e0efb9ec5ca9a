"""How a document uses its letters. This decides whether `p(x)` is a product, and whether `\\pi` is a number."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from theorycheck.formulas import signs
from theorycheck.formulas.reading.items import END, Item, Items, split, stem_of, walk

_USUALLY_FUNCTIONS = {"f", "g", "h", "F", "G", "T", "W", "E", "P", "H", "Gamma", "Phi", "Psi", "phi", "psi", "zeta"}


@dataclass
class Usage:
    """What some formulas do with each name. A name with a subscript counts apart, as "p_"."""

    called: set[str] = field(default_factory=set)
    """Followed by a bracket that nobody would write in a product, as in f(x) and f(x, y)."""
    numbers: set[str] = field(default_factory=set)
    """Used in a calculation with no bracket after it."""
    ending: set[str] = field(default_factory=set)
    """Not followed by a letter."""
    alone: set[str] = field(default_factory=set)
    """Letters that stand somewhere with no other letter touching them."""
    bounded: set[str] = field(default_factory=set)
    """Alone on the left of <, <=, > or >=, or at the end of a sum there. No operator stands so."""

    def add(self, items: Sequence[Item], *, is_inner: bool = False) -> None:
        for place, item in enumerate(items):
            if item.items and item.kind != "accent":
                self.add(item.items, is_inner=True)
            if not (stem := stem_of(item)):
                continue
            if len(letter_run(items, place)) == 1 and (item.spaced or not place or not _is_latin(items[place - 1])):
                self.alone.add(stem)
            end = place + 1
            while end < len(items) and (items[end].kind in "^_" or items[end].is_sign(["'"])):
                end += 1
            following = items[end] if end < len(items) else END
            is_term = not place or items[place - 1].is_sign(signs.ADDITIVE, signs.COMPARISONS) and place > 1
            if is_term and end == place + 1 and signs.COMPARISONS.get(following.text, "=")[0] in "<>":
                self.bounded.add(stem)
            self._add_name(stem, items[place:end], following, is_whole=not is_inner and len(items) == end - place)

    def _add_name(self, stem: str, written: Sequence[Item], following: Item, *, is_whole: bool) -> None:
        """A name that is a whole formula is only mentioned."""
        kinds = {part.kind for part in written}
        label = stem + "_" if "_" in kinds else stem
        if not stem_of(following):
            self.ending.add(label)
        if following.kind == "group" and following.text in ("( )", "[ ]"):
            if is_argument_list(following.items) and "^" not in kinds:
                self.called.add(label)
        elif not is_whole and not following.is_sign([":"]):
            self.numbers.add(label)


def _is_latin(item: Item) -> bool:
    return item.kind == "sign" and len(item.text) == 1 and item.text.isalpha()


def letter_run(items: Sequence[Item], start: int) -> str:
    """The Latin letters from here on that no space parts."""
    end = start + 1
    while _is_latin(items[start]) and end < len(items) and _is_latin(items[end]) and not items[end].spaced:
        end += 1
    return "".join(item.text for item in items[start:end]) if _is_latin(items[start]) else "?"


def is_argument_list(items: Items) -> bool:
    """Whether brackets around these items would be pointless, or wrong, in a product."""
    is_single = bool(items) and items[0].kind not in ("div", "binomial") and all(i.kind == "_" for i in items[1:])
    return not items or is_single or len(split(items, ",", ";", "\\mid", "|", "\\|", *signs.RELATIONS)) > 1


@dataclass
class Symbols:
    """The use of names in a whole document, and what its prose and comments declare."""

    usage: Usage = field(default_factory=Usage)
    variables: set[str] = field(default_factory=set)
    """Names that are not the built-in constant or function here, such as a distribution pi."""
    functions: set[str] = field(default_factory=set)
    indexed_above: set[str] = field(default_factory=set)
    """Names whose superscript is an index."""
    objects: set[str] = field(default_factory=set)
    """Matrices, vectors and the like, whose products are not those of numbers."""
    random: set[str] = field(default_factory=set)
    limits: dict[Items, set[Items]] = field(default_factory=dict)
    """For each index, the scripts of the sums over it in this proof or section."""
    has_harmonic_numbers: bool = False
    """Whether the text says that H_n is one."""
    has_euler_gamma: bool = False
    has_complex_numbers: bool = False
    log_base: str = ""
    """The function that \\log stands for, if the text says so."""

    def note_limits(self, items: Items) -> None:
        for row in (items, *(item.items for item in walk(items))):
            for head, below, following in zip(row, row[1:], (*row[2:], END), strict=False):
                sides = split(below.items, *signs.RELATIONS)
                if head.is_sign(signs.SERIES) and below.kind == "_" and sides[1:]:
                    scripts = (below, following) if following.kind == "^" else (below,)
                    self.limits.setdefault(sides[len(sides) // 3], set()).add(scripts)

    def with_limits(self, items: Items) -> Items:
        r"""`\sum_i` may be short for `\sum_{i=1}^n`, if i has had no other limits."""
        found: list[Item] = []
        for before, item, following in zip((END, *items), items, (*items[1:], END), strict=False):
            is_bare = before.is_sign(signs.SERIES) and item.kind == "_" and following.kind != "^"
            if is_bare and len(known := self.limits.get(item.items, ())) == 1:
                found += next(iter(known))
            else:
                found.append(replace(item, items=self.with_limits(item.items)) if item.items else item)
        return tuple(found)

    def is_function(self, label: str, argument: Items, nearby: Usage) -> bool:
        """Whether a name before a bracket is applied to it. `nearby` is the use in the same formula."""
        if label in self.functions or is_argument_list(argument):
            return True
        if label in nearby.numbers and label not in nearby.called:
            return False
        if label in nearby.called or label in self.usage.called and label != "n":
            return True
        return label != "n" and (label in _USUALLY_FUNCTIONS or label not in self.usage.numbers)

    def is_word(self, letters: str, nearby: Usage) -> bool:
        """Whether letters in a row spell one name, as in `cost` and `OPT`, and not a product."""
        if len(letters) < 3 or all(letter in nearby.alone or letter == "e" for letter in letters):
            return letters in self.variables or letters in self.functions
        if len(letters) < 5 and not (letters[1:].islower() or letters.isupper()):
            return False
        is_pronounced = len(letters) > 3 and letters[1:].islower() and re.search("[aeiou]", letters[1:])
        return bool(is_pronounced) or any(letter not in self.usage.alone and letter != "e" for letter in letters)
