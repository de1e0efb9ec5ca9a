"""Tries a relation in floating point at a few ordinary points.

This only steers: it picks the reading and the assumptions that go to the prover, a thousand times faster than asking
the prover about each. No verdict rests on it.
"""

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from random import Random

from theorycheck.documents.context.facts import Fact
from theorycheck.formulas.tree import Node, Relation, is_quoted

Point = dict[str, float]
Function = Callable[[Point], float]

_TOLERANCE = 1e-9
_MAX_TERMS = 400
_WHOLES = (*range(13), 1, 2, 2, 3, 4, 4, 6, 8, 12, 16, 20, 24, 30, 48, 60, 120, -1, -2, -5)
_PATIENCE = 20
"""Points that may be begun in vain for each one that is found."""
_TRIES = 7
"""Values tried for one variable before the point is begun again."""
_NO_VALUE = (ArithmeticError, ValueError, TypeError)


def _binomial(top: float, bottom: float) -> float:
    if bottom == int(bottom):
        return math.prod((top - k) / (k + 1) for k in _range(0, bottom - 1)) if bottom >= 0 else 0.0
    return math.gamma(top + 1) / math.gamma(bottom + 1) / math.gamma(top - bottom + 1)


def _range(low: float, high: float) -> range:
    if abs(low - round(low)) + abs(high - round(high)) > _TOLERANCE or high - low > _MAX_TERMS:
        raise ValueError
    return range(round(low), round(high) + 1)


def _harmonic(x: float) -> float:
    if x < 0:
        raise ValueError
    return sum(1 / k for k in _range(1, x))


def _series(body: Function, point: Point, index: str, low: float) -> float:
    """Only a series whose terms fall off geometrically gets a value."""
    terms = [body({**point, index: k}) for k in _range(low, low + 100)]
    if abs(terms[-1]) + abs(terms[-2]) > 1e-4 * _TOLERANCE * sum(map(abs, terms)):
        raise ValueError
    return sum(terms)


_OPERATIONS: Mapping[str, Callable[..., float]] = {
    **{op: getattr(math, op) for op in ("sqrt", "exp", "log2", "log10", "sin", "cos", "tan", "atan", "sinh", "cosh")},
    **{"add": lambda *terms: sum(terms), "neg": lambda x: -x, "mul": operator.mul, "div": operator.truediv},
    **{"pow": math.pow, "ln": math.log, "abs": abs, "min": min, "max": max, "mod": operator.mod, "tanh": math.tanh},
    **{"e": lambda: math.e, "pi": lambda: math.pi, "euler_gamma": lambda: 0.5772156649015329},
    "floor": lambda x: float(math.floor(x + _TOLERANCE)),
    "ceil": lambda x: float(math.ceil(x - _TOLERANCE)),
    "factorial": lambda x: math.gamma(x + 1),
    "binomial": _binomial,
    "H": _harmonic,
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": math.isclose},
    "cases": lambda value, applies, otherwise: value if applies else otherwise,
}


def can_try(*nodes: Node) -> bool:
    return all(
        part.op in (*_OPERATIONS, "number", "name", "sum", "prod", "infinity") for node in nodes for part in node.walk()
    )


@lru_cache(maxsize=20_000)
def _compiled(node: Node) -> Function:
    if node.op == "number":
        value = float(node.text)
        return lambda point: value
    if node.op == "name":
        return operator.itemgetter(node.text)
    if node.op == "infinity":
        return lambda point: math.inf
    parts = [_compiled(arg) for arg in node.args]
    if node.op == "sum" and node.args[2].op == "infinity":
        return lambda point: _series(parts[0], point, node.text, parts[1](point))
    if node.op in ("sum", "prod"):
        (body, low, high), combine, index = parts, sum if node.op == "sum" else math.prod, node.text
        return lambda point: combine(body({**point, index: k}) for k in _range(low(point), high(point)))
    operation = _OPERATIONS[node.op]
    if len(parts) == 2:
        first, second = parts
        return lambda point: operation(first(point), second(point))
    return lambda point: operation(*[part(point) for part in parts])


class Test:
    """A relation, or that a formula is whole."""

    def __init__(self, claim: Relation | Fact) -> None:
        self.sign, self.names = claim.sign, claim.names
        terms = [side.args if side.op == "add" else (side,) for side in (claim.left, claim.right)]
        self._left, self._right = ([_compiled(term) for term in side] for side in terms)

    def gap(self, point: Point) -> float | None:
        """left - right, which is 0 where the sides agree within rounding, and None where one has no value."""
        try:
            terms = [term(point) for term in self._left] + [-term(point) for term in self._right]
            gap = math.fsum(terms)
        except _NO_VALUE:
            return None
        if not math.isfinite(gap):
            return None
        return 0.0 if abs(gap) <= _TOLERANCE * sum(map(abs, terms)) or abs(gap) < 1e-300 else gap

    def allows(self, gap: float | None) -> bool:
        if gap is None:
            return False
        if self.sign == "integer":
            return abs(gap - round(gap)) < _TOLERANCE
        return "=" in self.sign and self.sign != "!=" if gap == 0 else self.sign == "!=" or "<>"[gap > 0] in self.sign

    def holds(self, point: Point) -> bool:
        return self.allows(self.gap(point))

    def fails(self, point: Point) -> bool:
        """Rounding can make a strict inequality tie, so a tie is left to the prover."""
        gap = self.gap(point)
        return bool(gap) and not self.allows(gap)

    def root(self, point: Point, variable: str) -> float | None:
        """Where the sides meet, by the secant method."""
        x, y = point[variable], point[variable] * 1.1 + 0.3
        at_x = self.gap(point)
        for _ in range(5):
            at_y = self.gap({**point, variable: y})
            if at_x is None or at_y is None or at_x == at_y:
                return None
            if at_y == 0:
                break
            x, y, at_x = y, y - at_y * (y - x) / (at_y - at_x), at_y
        return y if abs(y) < 1e12 else None


def sample(names: frozenset[str], facts: Sequence[Fact], count: int) -> Iterator[Point]:
    """Up to `count` points that meet the facts. They are the same on every run."""
    usable = [fact for fact in facts if (fact.is_relation or fact.sign == "integer") and can_try(fact.left, fact.right)]
    wholes = {fact.left.text for fact in usable if fact.sign == "integer" and fact.left.op == "name"}
    order = _order(names.union(*(fact.names for fact in usable)), usable)
    tests: dict[str, list[Test]] = {label: [] for label in order}
    for fact in usable:
        if fact.names:
            tests[max(fact.names, key=order.index)].append(Test(fact))
        elif not Test(fact).holds({}):
            return
    random, found = Random(0), 0
    for attempt in range(3 * count if order else 1):
        if found >= count or attempt >= _PATIENCE * (found + 1):
            return
        point: Point = {}
        if len(order) == 1 and wholes and attempt < count:
            point = {order[0]: float(attempt - 3)}
            point = point if all(test.holds(point) for test in tests[order[0]]) else {}
        if point or all(_choose(point, label, label in wholes, tests[label], random) for label in order):
            found += 1
            yield point


def _order(names: frozenset[str], facts: Sequence[Fact]) -> list[str]:
    """A variable comes after those that its bounds are written in."""
    waiting = sorted(names, key=lambda label: (is_quoted(label), label != "n", label))
    needs = {x: frozenset().union(*(f.right.names for f in facts if f.left.text == x != "n")) - {x} for x in waiting}
    order: list[str] = []
    while waiting:
        order.append(next((label for label in waiting if needs[label] <= set(order)), waiting[0]))
        waiting.remove(order[-1])
    return order


def _choose(point: Point, variable: str, is_whole: bool, tests: Sequence[Test], random: Random) -> bool:
    """Give the variable a value. One that breaks a condition is moved to that condition's edge, or just inside it."""
    size = random.choice((random.random(), random.random(), 4 * random.random(), 30 * random.random()))
    value = random.choice(_WHOLES) if is_whole or random.random() < 0.2 else size * random.choice((1, 1, 1, -1))
    edges: list[float] = []
    for _ in range(_TRIES):
        point[variable] = float(round(value) if is_whole else value)
        broken = next((test for test in tests if not test.holds(point)), None)
        if broken is None:
            return True
        edge = None if broken.sign in ("integer", "!=") else broken.root(point, variable)
        if edge is None:
            value = random.choice(_WHOLES) if is_whole or broken.sign == "integer" else 4 * random.random()
        elif broken.sign == "=":
            value = edge
        elif edges and abs(edges[-1] - edge) > _TOLERANCE:
            value = edge + (edges[-1] - edge) * random.random()
        else:
            step = random.choice((0, 1, 2, 5, 20) if is_whole else (0, 0.01, 0.2, 1, 10)) * (0.5 + random.random())
            value = edge + math.copysign(step, edge - point[variable])
        edges += [] if edge is None else [edge]
    return False
