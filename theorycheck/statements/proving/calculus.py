"""Methods that use derivatives: monotonicity, concavity, and subdivision into boxes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy
from flint import arb, arb_series, ctx, fmpq
from sympy import Expr, Symbol

from theorycheck.numerics.evaluation import Formula, Meter
from theorycheck.numerics.taylor import coefficient, expand
from theorycheck.numerics.values import NoValue, Value
from theorycheck.statements.proving.definedness import is_smooth
from theorycheck.statements.proving.limits import limit_at_infinity
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical, coefficients
from theorycheck.statements.proving.region import Limit, Region, value_of
from theorycheck.statements.proving.terms import (
    Bound,
    GiveUp,
    derivative,
    outer_atoms,
    put,
    symbols_of,
    to_node,
)
from theorycheck.statements.search.sampling import nearby

MAX_BOXES = 300

Box = dict[str, tuple[fmpq, fmpq]]


def _forms(prover: Prover, expr: Expr, variable: Symbol, region: Region) -> Iterator[Expr]:
    """`expr` over something positive. A logarithm that stands alone disappears from the derivative."""
    for atom in outer_atoms(expr, sympy.log, sympy.atan, sympy.exp)[::-1]:
        line = coefficients(expr, atom) if variable in atom.free_symbols else None
        if line is not None and len(line) == 2:
            divisor = atom if isinstance(atom, sympy.exp) else line[1]
            if variable in divisor.free_symbols and (way := prover.sign(divisor, region)):
                yield canonical(line[0] / (way * divisor)) + canonical(line[1] * atom / (way * divisor))
                break
    yield expr


def _at_end(prover: Prover, expr: Expr, variable: Symbol, end: Limit, along: Region, others: Region) -> Expr:
    """The value at one end of a range on which `expr` is smooth, or its limit there."""
    if end.value.is_infinite:
        return limit_at_infinity(prover, put(expr, {variable: -end.way * variable}), variable, others)
    if not end.strict:
        return put(expr, {variable: end.value})
    closed = tuple(replace(c, strict=False) if c == end.on(variable) else c for c in along.constraints)
    if is_smooth(prover, expr, variable, replace(along, constraints=closed)):
        return put(expr, {variable: end.value})
    return limit_at_infinity(prover, put(expr, {variable: end.value + end.way / variable}), variable, others)


def _ranges(prover: Prover, variable: Symbol, region: Region) -> Iterator[tuple[Limit, Region, Region]]:
    """An end, a region that holds the segment from it to any point, and the region of the other variables."""
    limits = prover.limits(variable, region)
    others = region.projected(variable, limits)
    for way in (1, -1):
        opposite = [limit.on(variable) for limit in limits if limit.way != way]
        for end in (limit for limit in limits if limit.way == way):
            yield end, others.given(end.on(variable), *opposite), others
        if len(opposite) == len(limits):
            yield Limit(-way * sympy.oo, way, True), others.given(*opposite), others


def by_monotonicity(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """It holds at one end of a variable's range, and the derivative leads upwards from there."""
    for variable in prover.variables(expr, region):
        if coefficients(expr, variable) is not None or _has_factorials(expr, variable):
            continue
        for form in _forms(prover, expr, variable, region):
            for end, along, others in prover.each(_ranges(prover, variable, region)):
                with suppress(GiveUp):
                    if _rises_from(prover, form, variable, end, along, others, strict, depth):
                        return True
    return False


def _has_factorials(expr: Expr, variable: Symbol) -> bool:
    """Derivatives only make these harder. Their logarithms are fine."""
    factors = (factor for term in sympy.Add.make_args(expr) for factor in sympy.Mul.make_args(term))
    return any(isinstance(factor.as_base_exp()[0], sympy.gamma) and factor.has(variable) for factor in factors)


def _rises_from(
    prover: Prover, expr: Expr, variable: Symbol, end: Limit, along: Region, others: Region, strict: bool, depth: int
) -> bool:
    if any(variable in atom.free_symbols for atom in outer_atoms(expr, Bound)):
        return False
    slope = end.way * derivative(expr, variable)
    if not (prover.is_plausible(slope, along) and is_smooth(prover, expr, variable, along)):
        return False
    if not prover.holds(slope, along, False, depth):
        return False
    start = _at_end(prover, expr, variable, end, along, others)
    if start.is_infinite:
        return False
    if prover.holds(start, others, strict, depth):
        return True
    return (
        strict and end.strict and prover.holds(start, others, False, depth) and prover.holds(slope, along, True, depth)
    )


def by_concavity(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """It holds at both ends of a variable's range, and the function bends downwards between them."""
    for variable in prover.variables(expr, region):
        limits = prover.limits(variable, region)
        if (
            sorted(limit.way for limit in limits) == [-1, 1]
            and coefficients(expr, variable) is None
            and not _has_factorials(expr, variable)
        ):
            others = region.projected(variable, limits)
            along = others.given(*(limit.on(variable) for limit in limits))
            if is_smooth(prover, expr, variable, along):
                bend = derivative(derivative(expr, variable), variable)
                if prover.holds(-bend, along, False, depth):
                    ends = [_at_end(prover, expr, variable, limit, along, others) for limit in limits]
                    if all(not end.is_infinite and prover.holds(end, others, strict, depth) for end in ends):
                        return True
    return False


def by_subdivision(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Cover a bounded range with boxes, on each of which a ball enclosure is positive."""
    box = _bounding_box(prover, expr, region)
    if box is None or expr.has(Bound) or not prover.is_plausible(expr, region, True):
        return False
    formula, boxes = Formula(to_node(expr), Meter(per_point=5_000)), [box]
    fences = [c.expr for c in region.constraints if {s.name for s in c.expr.free_symbols} <= box.keys()]
    integers = {symbol.name for symbol in region.wholes if symbol.is_Symbol}
    with ctx.workprec(128):
        for count in range(MAX_BOXES):
            prover.spend(count % 10 == 0)
            current = boxes.pop()
            balls = {key: low if low == high else arb(low).union(arb(high)) for key, (low, high) in current.items()}
            is_outside = any((value := value_of(fence, balls)) is not None and value < 0 for fence in fences)
            if not is_outside and not _is_positive(formula, current, balls, strict):
                key = max(current, key=lambda k: (current[k][1] - current[k][0]) / (box[k][1] - box[k][0] or 1))
                low, high = current[key]
                if (high - low) * 2**30 <= box[key][1] - box[key][0]:
                    return False
                middle = fmpq(((low + high) / 2).floor()) if key in integers else (low + high) / 2
                boxes += [{**current, key: (low, middle)}, {**current, key: (middle + int(key in integers), high)}]
            if not boxes:
                return True
    return False


def _bounding_box(prover: Prover, expr: Expr, region: Region) -> Box | None:
    box: Box = {}
    for variable in symbols_of(expr):
        ends: dict[int, list[fmpq]] = {1: [], -1: []}
        for limit in prover.limits(variable, region):
            value = None if limit.value.free_symbols else value_of(limit.value, {})
            if isinstance(value, arb):
                value = nearby(value.lower() if limit.way > 0 else value.upper())
            ends[limit.way] += [] if value is None else [value]
        if not ends[1] or not ends[-1]:
            return None
        low, high = max(ends[1]), min(ends[-1])
        box[variable.name] = (fmpq(low.ceil()), fmpq(high.floor())) if variable in region.wholes else (low, high)
    return box if 0 < len(box) <= 3 and all(low <= high for low, high in box.values()) else None


def _is_positive(formula: Formula, box: Box, balls: dict[str, Value], strict: bool) -> bool:
    """By a direct enclosure, or by the mean value theorem, which is tighter on a small box."""
    try:
        value = formula(balls)
        if value > 0 or value == 0 and not strict:
            return True
    except NoValue:
        pass
    try:
        value = arb(formula({key: (low + high) / 2 for key, (low, high) in box.items()}))
        for key, (low, high) in box.items():
            if low < high:
                series = expand(formula, formula.node, balls, key, arb_series([balls[key], 1], prec=2))
                value += coefficient(series, 1) * arb(0, 1) * ((high - low) / 2)
    except NoValue:
        return False
    return bool(value > 0)
