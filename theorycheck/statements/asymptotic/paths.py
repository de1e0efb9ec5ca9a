"""Exact limits of a ratio along one way of letting n grow. One that breaks the demand refutes the statement."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations

import sympy
from flint import fmpq
from sympy import Expr, Symbol

from theorycheck.formulas.tree import Node, name, number
from theorycheck.numerics.evaluation import Formula, value_at
from theorycheck.numerics.values import Point, Value, as_fraction, show
from theorycheck.statements.asymptotic.growth import Growth, Ratio, Trend
from theorycheck.statements.asymptotic.terms import Demand, Goal
from theorycheck.statements.cases import depends_on_parity
from theorycheck.statements.proving.limits import (
    approaches,
    far_places,
    is_eventually_positive,
    limit_at_infinity,
)
from theorycheck.statements.proving.proofs import goals, new_prover
from theorycheck.statements.proving.prover import OutOfSteps, Prover
from theorycheck.statements.proving.rational import canonical
from theorycheck.statements.proving.region import Constraint, Region, value_of
from theorycheck.statements.proving.terms import Bound, Choose, Floor, GiveUp, to_node, to_term

Path = dict[str, Node]
"""Every variable as a formula in the one that grows."""

STRIDE = 60
"""Where integer parts matter, n runs through multiples of this, so that n/2, n/3, ... are whole, or those plus 1."""


@dataclass(frozen=True)
class PathLimit:
    path: Path
    limit: Expr
    """Of excess/size."""
    is_confirmed: bool
    """Whether the ratio's values at growing n move towards it."""
    is_worst: bool
    """Whether the ratio is about as bad on this path as at any point that was drawn."""


def ratio_limit(prover: Prover, ratio: Expr, variable: Symbol, tail: Region) -> Expr:
    """The limit of a ratio for fixed values of the other variables. `tail` holds all large values of `variable`."""
    others = tail.without(variable)
    if not ratio.has(Bound, Choose):
        with suppress(GiveUp):
            return limit_at_infinity(prover, ratio, variable, others)
    return limit_at_infinity(prover, prover.simplify(ratio, tail), variable, others)


def satisfies(prover: Prover, limit: Expr, demand: Demand, region: Region) -> bool:
    if limit.is_infinite:
        return bool(limit < 0)
    if demand in (Demand.FINITE, Demand.MINUS_INFINITY):
        return demand is Demand.FINITE
    return prover.aside(-limit, region, demand is Demand.NEGATIVE, 2)


def violates(limit: Expr, demand: Demand) -> bool:
    if limit.is_infinite:
        return bool(limit > 0)
    if demand in (Demand.FINITE, Demand.MINUS_INFINITY):
        return demand is Demand.MINUS_INFINITY
    with suppress(OutOfSteps):
        return new_prover(60).aside(limit, Region(), demand is Demand.AT_MOST_ZERO)
    return False


def _tail(growth: Growth) -> Region:
    variable = Symbol(growth.variable)
    wholes = (variable,) if growth.variable in growth.domain.integers else ()
    return Region((Constraint(variable - 10**6),), wholes=wholes, samples=({growth.variable: fmpq(2**20)},))


def _choices(growth: Growth, variable: str, path: Path) -> Iterator[Node]:
    """The ends of a variable's range, places next to them and between them, and some slower and faster growth."""
    edges = [edge.root.node for edge in growth.sampler.edges[variable] if edge.root and edge.others <= path.keys()]
    ends, size = [edge.substitute(path) for edge in edges], path[growth.variable]
    nodes = [*ends, *((a + b) / number(2) for a, b in combinations(ends, 2))]
    nodes += [end + number(step) for end in ends for step in (1, -1)]
    nodes += [size, Node("sqrt", (size,)), Node("ln", (size,)), size * size, number(1) / size]
    for node in nodes:
        with suppress(GiveUp):
            term = canonical(to_term(node))
            is_ready = variable not in growth.domain.integers or _tail(growth).is_whole(term)
            yield to_node(term if is_ready else Floor(term))


def _point(growth: Growth, path: Path, size: Value) -> Point | None:
    point = {key: value_at(Formula(node), {growth.variable: size}) for key, node in path.items()}
    return None if any(value is None for value in point.values()) else point


def _paths(growth: Growth, start: Path, has_floors: bool) -> list[Path]:
    size = name(growth.variable)
    is_plain = not (growth.varying or has_floors or growth.domain.wholes)
    sizes = [size] if is_plain else [number(STRIDE) * size + number(rest) for rest in range(1 + has_floors)]
    paths = [{**start, growth.variable: node} for node in sizes]
    for variable in growth.varying:
        grown = ({**path, variable: node} for path in paths for node in dict.fromkeys(_choices(growth, variable, path)))
        paths = [path for path in grown if _is_in_range(growth, path, variable)][:30]
    return paths


def _is_in_range(growth: Growth, path: Path, variable: str) -> bool:
    point = _point(growth, path, fmpq(2**60))
    edges = (edge for edge in growth.sampler.edges[variable] if edge.others <= path.keys())
    return point is not None and not any(edge.test.fails(point) for edge in edges)


def _stays_inside(prover: Prover, growth: Growth, path: Path) -> bool:
    """Whether every condition is proved for all large n on the path."""
    variable, domain = Symbol(growth.variable), growth.domain
    for relation in domain.relations:
        gap = to_term((relation.left - relation.right).substitute(path))
        ways = [(1, True), (-1, True)] if relation.sign == "!=" else goals(relation.sign)
        found = (is_eventually_positive(prover, way * gap, variable, Region(), strict) for way, strict in ways)
        if not (any if relation.sign == "!=" else all)(found):
            return False
    wholes = (*domain.wholes, *map(name, domain.integers))
    return all(_tail(growth).is_whole(to_term(node.substitute(path))) for node in wholes)


def path_limits(growth: Growth, goal: Goal, ratio: Ratio, trend: Trend) -> Iterator[PathLimit]:
    """Limits on the paths where the ratio is worst."""
    ranked: list[tuple[Value, int, Path]] = []
    fixed = {key: number(as_fraction(value)) for key, value in trend.family.items()}
    has_floors = any(map(depends_on_parity, (goal.excess / goal.size).substitute(fixed).walk()))
    for path in _paths(growth, fixed, has_floors):
        point = _point(growth, path, fmpq(2 ** (trend.ladder[-1] - 6 * bool(ratio.has_sums))))
        if point is not None and (value := ratio(point)) is not None:
            ranked.append((-goal.way * value.mid(), len(ranked), path))
    peak = trend.peaks(goal.way)[-1]
    for negated, _, path in sorted(ranked)[:3]:
        with suppress(GiveUp, OutOfSteps):
            prover, variable, tail = new_prover(250), Symbol(growth.variable), _tail(growth)
            excess, size = (to_term(node.substitute(path)) for node in (goal.excess, goal.size))
            if _stays_inside(prover, growth, path) and is_positive_in_tail(prover, size, variable, tail):
                limit = ratio_limit(prover, excess / size, variable, tail)
                places = [fmpq(2**rung) for rung in trend.ladder] if ratio.has_sums else far_places()
                values = [ratio(point) for place in places if (point := _point(growth, path, place)) is not None]
                is_worst = not (growth.varying or has_floors) or bool(-negated >= peak - abs(peak) / 20)
                yield PathLimit(path, limit, approaches(values, limit), is_worst)


def is_positive_in_tail(prover: Prover, size: Expr, variable: Symbol, tail: Region) -> bool:
    return prover.aside(size, tail, True, 2) or is_eventually_positive(prover, size, variable, tail.without(variable))


def pretty(limit: Expr) -> str:
    if limit.is_infinite:
        return "infinity" if limit == sympy.oo else "minus infinity"
    value = value_of(limit, {})
    return "a constant" if value is None else show(value, 6)
