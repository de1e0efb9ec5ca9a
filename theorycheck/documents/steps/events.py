"""Turns the events in a formula, which are kept as they were written, into the tests that `check` knows."""

import re

from theorycheck.documents.notation.opaque import INDICATOR, OPAQUE, is_object, is_probability, is_statistic, mapped
from theorycheck.formulas.reading.cursor import OBJECT, opaque
from theorycheck.formulas.reading.events import joined_tests
from theorycheck.formulas.tree import NEGATIONS, SLOT, Node, name

_JUNCTORS = {"or": (" or ", " cup ", " vee ", " lor "), "and": (" and ", ", ", " cap ", " wedge ", " land ")}
_BRACKETED = re.compile(rf"(?:{OBJECT})?[({{\[]({SLOT}[^(){{}}\[\]]*)[)}}\]]|{OBJECT}({SLOT} .*)")
_BARRED = re.compile(r"bar\((\w+(?:\(\w\))?)\)(.*)")
_RAISED = f"^{{{SLOT}}}"
_NEGATED = (f" neg {SLOT}", f" lnot {SLOT}", f" not {SLOT}", f"bar({SLOT})")


def with_tests(node: Node) -> Node:
    """`Pr[(X > a) cup B^c]` becomes the probability of `X > a or not B`."""
    return mapped(node, _with_tests) if node.has("call", "expect") else node


def _with_tests(node: Node) -> Node:
    if not (is_statistic(node) or node.text == INDICATOR):
        return node
    first, *given = node.args
    is_event = is_probability(node) or node.text == INDICATOR
    return node.with_args(_test(first) if is_event else first, *map(_test, given))


def _test(node: Node) -> Node:
    """Comparisons are tests. Anything else is an event of which nothing is known."""
    if (event := _complemented(node)) is not None:
        return Node("not", (_test(event),))
    if node.op == "call" and (inside := _BRACKETED.fullmatch(node.text)):
        return _test(_part(inside[1] or inside[2], node.args))
    is_list = node.op == "call" and node.text.startswith(SLOT) and node.text.endswith(SLOT)
    between = node.text.split(SLOT)[1:-1] if is_list else []
    for word, signs in _JUNCTORS.items():
        if place := next((place for place, sign in enumerate(between, 1) if sign in signs), 0):
            if _may_join_operands(between, place - 1, node.args):
                return node
            halves = (between[: place - 1], node.args[:place]), (between[place:], node.args[place:])
            return joined_tests(word, [_test(_part(SLOT.join(["", *said, ""]), args)) for said, args in halves])
    if between and all(sign.strip() in NEGATIONS for sign in between) and not any(map(is_object, node.walk())):
        return joined_tests("and", [Node(sign.strip(), node.args[k : k + 2]) for k, sign in enumerate(between)])
    return node if node.op in OPAQUE else opaque(SLOT, node)


def _may_join_operands(between: list[str], place: int, args: tuple[Node, ...]) -> bool:
    """In `S cap T = U` the sign joins sets, and in `T wedge n > t` numbers. Only one side compares."""
    junctors = ("", *_JUNCTORS["or"], *_JUNCTORS["and"])
    before, sign, after = ("", *between, "")[place : place + 3]
    if (before in junctors) == (after in junctors):
        return False
    comparison, lone = (after, args[place]) if before in junctors else (before, args[place + 1])
    if sign in (" cup ", " cap "):
        return comparison.strip() not in ("<", "<=", ">", ">=")
    return sign in (" vee ", " wedge ") and not lone.text.startswith("cal(")


def _part(notation: str, args: tuple[Node, ...]) -> Node:
    return args[0] if notation == SLOT else opaque(notation, *args)


def _complemented(node: Node) -> Node | None:
    """The event of which this is the complement."""
    is_raised = node.args[-1:] in ((name("c"),), (name("C"),))
    if node.op == "pow" and is_raised or node.text in _NEGATED:
        return node.args[0]
    if is_raised and node.text.endswith(_RAISED):
        return opaque(node.text.removesuffix(_RAISED), *node.args[:-1])
    if node.op == "call" and (barred := _BARRED.fullmatch(node.text)):
        notation = barred[1] + barred[2]
        return name(notation) if notation.isalpha() else opaque(notation, *node.args)
    return None
