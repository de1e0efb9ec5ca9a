"""The formulas that are one slip of the pen away from a given one.

A slip changes a sign, a numeral, an exponent, an index, a limit, a factor or a letter. Putting in a value or a
definition can look like one of the last two, but it takes a quantity away or brings a new one. So factors and letters
are changed only where the quantities stay the same.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from theorycheck.documents.notation.opaque import is_lone, marks, quantities, stem
from theorycheck.formulas.polynomials import total
from theorycheck.formulas.tree import BINDERS, Node, Relation, number


def slips(relation: Relation, random: Collection[str], numerals: Collection[Node]) -> Iterator[Relation]:
    """Each at one place, or at all places of one side that are written alike. Nobody writes a = a.

    A numeral may become any of `numerals`. The `random` letters may be indicators, which are their own squares.
    """
    seen = {relation}
    for field, side, other in (("right", relation.right, relation.left), ("left", relation.left, relation.right)):
        if field == "right" or side.op not in ("name", "call"):
            for variant in _Pen(side, other, random, numerals).variants():
                changed = replace(relation, right=variant) if field == "right" else replace(relation, left=variant)
                if changed not in seen and variant != other:
                    seen.add(changed)
                    yield changed


def factors(node: Node) -> Iterator[tuple[Node, Node]]:
    """Each factor in one quantity that multiplies the whole, also from inside a sum, and what is left without it."""
    if node.op in ("mul", "div"):
        first, second = node.args
        pairs = [(first, second), (second, first)] if node.op == "mul" else [(1 / second, first)]
        yield from ((factor, rest) for factor, rest in pairs if len(quantities(factor)) == 1)
    for place in {"mul": (0, 1), "div": (0,), "neg": (0,), "sum": (0,)}.get(node.op, ()):
        for factor, rest in factors(node.args[place]):
            if node.text not in factor.names:
                yield factor, _with_arg(node, place, rest)


class _Pen:
    def __init__(self, side: Node, other: Node, random: Collection[str], numerals: Collection[Node]) -> None:
        self._side, self._other, self._random, self._numerals = side, other, random, numerals
        self._parts = list(side.walk())
        self._letters = list(dict.fromkeys(x for x in (*self._parts, *other.walk()) if x.op == "name"))

    def variants(self) -> Iterator[Node]:
        side = self._side
        yield from self._anywhere(side)
        yield from (-side, 2 * side, side / 2, side + 1, side - 1)
        for factor in (x for x, _ in factors(self._other) if marks(x) <= marks(side)):
            yield factor * side
            yield from (_with_arg(side, k, factor * term) for k, term in enumerate(side.args) if side.op == "add")
        for old in dict.fromkeys(x for x in self._parts if x.args and self._parts.count(x) > 1):
            yield from (side.replaced(old, new) for new in self._anywhere(old))
        for old in self._letters:
            variants = (x for new in self._letters for x in _replaced_once(side, old, new))
            yield from (x for x in variants if marks(x) == marks(side) == marks(self._other))

    def _anywhere(self, node: Node) -> Iterator[Node]:
        is_power_of_chance = node.op == "pow" and stem(node.args[0]) in self._random
        for place, arg in enumerate(node.args[:1] if is_power_of_chance else node.args):
            for variant in (*self._anywhere(arg), *self._as_argument(node, place)):
                if not (variant.text == "0" and node.op in ("add", "mul", "div", "pow")):
                    yield _with_arg(node, place, variant)
        yield from self._outermost(node)

    def _as_argument(self, node: Node, place: int) -> Iterator[Node]:
        """An index, an exponent or a limit is off by one, a limit is another letter, or a square is lost."""
        arg, is_limit = node.args[place], node.op in BINDERS and place > 0
        is_count = node.op in ("binomial", "factorial", "H") or node.op == "call" and node.text[:1].isalpha()
        is_exponent = (node.op, place) in (("pow", 1), ("exp", 0))
        if arg.op == "name" and (is_limit or is_count or is_exponent):
            yield from (arg + 1, arg - 1)
        if is_limit and not arg.args:
            yield from (number(1), *self._letters)
        if is_exponent:
            yield -arg
        is_factor = node.op in ("mul", "div", "add", "neg", *BINDERS) and not is_limit
        if is_factor and (is_lone(arg) or arg.op == "add") and stem(arg) not in self._random:
            yield arg**2

    def _outermost(self, node: Node) -> Iterator[Node]:
        if node.op == "number" and node.text.isdigit():
            value = int(node.text)
            yield from (number(x) for x in (value - 1, value + 1, 2 * value, value // 2) if x >= 0)
            yield from self._numerals
        elif node.op in ("add", "dotted"):
            yield from _in_terms(node)
        elif node.op in ("neg", "sqrt"):
            yield node.args[0]
        elif node.op == "div" and node.args[0].integer != 1:
            yield from (node.args[1] / node.args[0], node.args[0] * node.args[1])
        elif node.op == "mul":
            yield from (node.args[0] + node.args[1], node.args[0] / node.args[1])
            for factor, rest in (node.args, node.args[::-1]):
                if factor.op == "number" or factor.op == "name" and self._parts.count(factor) > 1:
                    yield rest


def _in_terms(node: Node) -> Iterator[Node]:
    """A term has the wrong sign or lacks a factor 2, a 1 is too many, or a difference is the wrong way round."""
    for place, term in enumerate(node.args):
        yield _with_arg(node, place, term.args[0] if term.op == "neg" else -term)
        if term.integer in (1, -1):
            yield total([*node.args[:place], *node.args[place + 1 :]])
        elif term.args and not _may_vanish(term):
            yield from (_with_arg(node, place, scaled) for scaled in (2 * term, term / 2))
    if len(node.args) == 2 and node.args[1].op == "neg":
        yield node.args[1].args[0] - node.args[0]


def _may_vanish(term: Node) -> bool:
    """As a sum or a mean of deviations does. Then any factor in front of it is right."""
    return any(part.op in ("sum", "expect") and part.args[0].op == "add" for part in term.walk())


def _with_arg(node: Node, place: int, arg: Node) -> Node:
    """Without a factor or an exponent of 1."""
    if arg.text == "1" and (node.op == "mul" or (node.op, place) in (("pow", 1), ("div", 1))):
        return node.args[1 - place]
    return node.with_args(*node.args[:place], arg, *node.args[place + 1 :])


def _replaced_once(node: Node, old: Node, new: Node) -> Iterator[Node]:
    if node == old:
        yield new
    for place, arg in enumerate(node.args):
        yield from (_with_arg(node, place, variant) for variant in _replaced_once(arg, old, new))
