"""The letters of a statement. Each is a number, unless a definition or a declaration says otherwise."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from theorycheck.formulas import signs
from theorycheck.formulas.operations import FUNCTIONS, SPELLINGS
from theorycheck.formulas.reading.items import END, Item, Items, split, stem_of
from theorycheck.formulas.reading.letters import Function, Superscript, Symbol, flat, spelling, subscripted
from theorycheck.formulas.reading.lexer import is_reserved
from theorycheck.formulas.tree import CONSTANTS, ORDERS, Definition, Node, is_quoted, name

_USUALLY_FUNCTIONS = {"f", "g", "h", "F", "G", "T", "W", "Gamma", "Phi", "psi"}


@lru_cache(maxsize=4096)
def is_short(variable: str) -> bool:
    """Whether a name cannot be a word or a product: it is quoted, or one letter with or without a subscript."""
    if is_quoted(variable):
        return True
    stem = re.split(r"[_0-9']", variable)[0]
    return len(stem) == 1 or stem in signs.GREEK


class Declared:
    has_rules = True

    def __init__(
        self, items: Items, definitions: Mapping[str, Definition], sorts: Mapping[str, str], latex: bool
    ) -> None:
        self._definitions, self._sorts, self._latex = definitions, sorts, latex
        self._numbers = {*_unbracketed(items), *(label for label, sort in sorts.items() if sort == "number")}
        """A bracket after one of these is a factor."""

    def word(self, ahead: Items, before: Item) -> tuple[str, int]:
        return stem_of(ahead[0]), 1

    def function(self, label: str, ahead: Items) -> Function | None:
        """What is defined or declared comes before the table."""
        following = ahead[0] if ahead else END
        if following.is_sign(["'"]) or self._is_declared_in_full(label, ahead):
            return None
        canonical = SPELLINGS.get(label, label)
        own = canonical if is_reserved(label) and canonical in self._definitions else label
        if definition := self._definitions.get(own):
            return Function(own, len(definition.parameters), is_users=True) if definition.parameters else None
        if (sort := self._sorts.get(label, "number")) != "number":
            return Function(label, 0, is_users=True) if sort.endswith("function") else None
        is_factor = label in self._numbers and label not in ORDERS and len(split(following.items, ",")) == 1
        is_applied = following.is_bracketed and not is_factor
        if is_applied and label in ("cases", "piecewise"):
            return Function("cases")
        is_known = is_reserved(label) or is_applied and canonical in FUNCTIONS
        return Function(canonical, FUNCTIONS[canonical]) if is_known else None

    def _is_declared_in_full(self, stem: str, ahead: Items) -> bool:
        """X_t may be a random variable of its own."""
        return len(ahead) > 1 and ahead[0].kind == "_" and subscripted(stem, ahead[1:2]) in self._sorts

    def is_operator(self, head: Item, label: str) -> bool:
        return False

    def statistic(self, head: Item, label: str, ahead: Items) -> str:
        has_chance = any(sort.startswith(("random", "event")) for sort in self._sorts.values())
        if not (has_chance and ahead and ahead[0].is_bracketed) or label in self._definitions:
            return ""
        return "" if label in self._numbers and ahead[0].text != "[ ]" else signs.STATISTICS.get(label, "")

    def superscript(self, stem: str, script: Items) -> Superscript:
        return "power"

    def is_applied(self, symbol: Symbol, following: Item) -> bool:
        label = spelling(symbol)
        if following.text not in ("( )", "[ ]") or symbol.exponent or label in self._definitions or label in CONSTANTS:
            return False
        if label in signs.STATISTICS:
            return True
        if symbol.is_exponent or label in self._numbers or is_quoted(label):
            return False
        touches = self._latex or not following.spaced
        has_list = len(split(following.items, ",")) > 1
        return has_list or not is_short(label) or touches and (len(following.items) == 1 or label in _USUALLY_FUNCTIONS)

    def quantity(self, symbol: Symbol, arguments: Items) -> Node | None:
        """With no random variable declared, E(T) and P(A) are names too."""
        label = spelling(symbol)
        if arguments:
            return (
                name(f"{label}({flat(arguments[0].items)})")
                if label in signs.STATISTICS and not arguments[1:]
                else None
            )
        if len(symbol.subscripts) > 1 or is_quoted(label) and label != symbol.stem:
            return None
        constant = SPELLINGS.get(label, label) if self._latex and label not in self._sorts else label
        if constant in CONSTANTS and label not in self._definitions:
            return Node(constant)
        return name(label)

    def sort(self, node: Node) -> str:
        return self._sorts.get(node.text, "").removesuffix(" function") if node.op in ("name", "call") else ""

    def interpreted(self, node: Node) -> Node:
        return node


def _unbracketed(items: Items) -> Iterator[str]:
    """The names that stand somewhere with no bracket after them."""
    for item, following in zip(items, (*items[1:], END), strict=False):
        yield from _unbracketed(item.items)
        if stem_of(item) and not following.is_bracketed:
            yield stem_of(item)
