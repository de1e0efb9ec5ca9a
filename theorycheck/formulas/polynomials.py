"""A normal form for formulas: sums of products of the parts that cannot be multiplied out.

Two quantities are the same if their normal forms are, which is how algebra inside an argument counts. It only ever
multiplies out and collects, so that it is fast and never identifies things that differ where both are defined.
"""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, reduce

from theorycheck.formulas.tree import BINDERS, SLOT, Node, name, number

MAX_TERMS = 120
"""A product that would have more terms stays unexpanded."""
MAX_POWER = 6

_COMPARISON = re.compile(f"{SLOT} ([<>]=?|!?=) {SLOT}")
"""As events, `X - 1 >= t` and `t + 1 <= X` are the same."""

Monomial = tuple[tuple[Node, int], ...]
Polynomial = dict[Monomial, Fraction]


@lru_cache(maxsize=50_000)
def key(node: Node) -> str:
    """Text that is the same for formulas with the same normal form, whatever their sums call the index."""
    return _text(normal(node), 0)


def _text(node: Node, depth: int) -> str:
    if node.op in BINDERS:
        body = normal(node.args[0].substitute({node.text: name(f"#{depth}")}))
        return f"{node.op}({_text(body, depth + 1)},{_text(node.args[1], depth)},{_text(node.args[2], depth)})"
    if node.op == "call" and (event := _COMPARISON.fullmatch(node.text)):
        small, large = node.args[:: -1 if ">" in event[1] else 1]
        gaps = [_text(normal(gap), depth) for gap in (large - small, small - large)]
        return f"event({event[1].replace('>', '<')},{min(gaps) if event[1] in ('=', '!=') else gaps[0]})"
    return f"{node.op}:{node.text}({','.join(_text(arg, depth) for arg in node.args)})"


@lru_cache(maxsize=50_000)
def normal(node: Node) -> Node:
    return total(term(monomial, coefficient) for monomial, coefficient in _ordered(expanded(node)))


@lru_cache(maxsize=50_000)
def _rank(node: Node) -> str:
    return _text(node, 0)


def _ordered(polynomial: Polynomial) -> list[tuple[Monomial, Fraction]]:
    return sorted(polynomial.items(), key=lambda item: (not item[0], [(_rank(part), k) for part, k in item[0]]))


def total(terms: Iterable[Node]) -> Node:
    found = tuple(terms)
    return Node("add", found) if len(found) > 1 else found[0] if found else number(0)


def term(monomial: Iterable[tuple[Node, int]], coefficient: Fraction = Fraction(1)) -> Node:
    return _term(tuple(monomial), coefficient)


@lru_cache(maxsize=50_000)
def _term(powers: Monomial, coefficient: Fraction) -> Node:
    top = [part if k == 1 else part ** number(k) for part, k in powers if k > 0]
    bottom = [part if k == -1 else part ** number(-k) for part, k in powers if k < 0]
    if abs(coefficient.numerator) != 1 or not top:
        top.insert(0, number(abs(coefficient.numerator)))
    if coefficient.denominator != 1:
        bottom.insert(0, number(coefficient.denominator))
    result = reduce(Node.__mul__, top)
    result = result / reduce(Node.__mul__, bottom) if bottom else result
    return -result if coefficient < 0 else result


@lru_cache(maxsize=50_000)
def constant(node: Node) -> Fraction | None:
    """The value of a formula that is a fraction once multiplied out."""
    polynomial = expanded(node)
    return polynomial.get((), Fraction(0)) if set(polynomial) <= {()} else None


@lru_cache(maxsize=50_000)
def expanded(node: Node) -> Polynomial:
    """The result is shared, and must not be changed."""
    if node.op == "number":
        return {(): node.value} if node.value else {}
    if node.op == "add":
        return _sum(item for arg in node.args for item in expanded(arg).items())
    if node.op == "neg":
        return {monomial: -value for monomial, value in expanded(node.args[0]).items()}
    if node.op in ("mul", "div"):
        right = expanded(node.args[1]) if node.op == "mul" else _power(node.args[1], -1)
        if (product := _product(expanded(node.args[0]), right)) is not None:
            return product
    if (
        node.op == "pow"
        and (exponent := constant(node.args[1])) is not None
        and (exponent.denominator == 1)
        and (0 < abs(exponent) <= MAX_POWER)
    ):
        return _power(node.args[0], int(exponent))
    if node.op == "sum" and node.args[2].op != "infinity" and node.args[0].has("call"):
        return _sum(_summed(node, monomial, value) for monomial, value in expanded(node.args[0]).items())
    return {((node.with_args(*map(normal, node.args)), 1),): Fraction(1)}


def _summed(series: Node, monomial: Monomial, value: Fraction) -> tuple[Monomial, Fraction]:
    """One term of a sum's body, with the factors that do not depend on the index in front."""
    varying = tuple(power for power in monomial if series.text in power[0].names)
    inner = series.with_args(term(varying), *map(normal, series.args[1:]))
    return _merged(tuple(power for power in monomial if power not in varying), ((inner, 1),)), value


def _sum(terms: Iterable[tuple[Monomial, Fraction]]) -> Polynomial:
    found: Polynomial = {}
    for monomial, value in terms:
        found[monomial] = found.get(monomial, Fraction(0)) + value
    return {monomial: value for monomial, value in found.items() if value}


def _product(left: Polynomial, right: Polynomial) -> Polynomial | None:
    if len(left) * len(right) > MAX_TERMS:
        return None
    return _sum((_merged(one, other), x * y) for one, x in left.items() for other, y in right.items())


def _merged(one: Monomial, other: Monomial) -> Monomial:
    powers = dict(one)
    for part, k in other:
        powers[part] = powers.get(part, 0) + k
    return tuple(sorted(((part, k) for part, k in powers.items() if k), key=lambda item: _rank(item[0])))


def _power(base: Node, exponent: int) -> Polynomial:
    polynomial = expanded(base)
    if len(polynomial) == 1:
        ((monomial, value),) = polynomial.items()
        if max(abs(value.numerator), value.denominator).bit_length() < 1_000:
            return {tuple((part, k * exponent) for part, k in monomial): value**exponent}
    result: Polynomial | None = polynomial if exponent > 0 and len(polynomial) > 1 else None
    for _ in range(exponent - 1):
        result = result and _product(result, polynomial)
    return {((normal(base), exponent),): Fraction(1)} if result is None else result
