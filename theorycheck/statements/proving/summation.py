"""Methods for sums with no closed form: the empty case apart, term by term, and induction."""

from itertools import product

import sympy
from sympy import Expr, S

from theorycheck.statements.proving.definedness import is_defined
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical, coefficients
from theorycheck.statements.proving.region import Constraint, Region
from theorycheck.statements.proving.terms import (
    Bound,
    IntegralOf,
    ProductOf,
    SumOf,
    fresh,
    outer_atoms,
    put,
    symbols_of,
    to_node,
)


def by_emptiness(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Treat separately the points where a sum has no terms."""
    for atom in outer_atoms(expr, SumOf, ProductOf):
        span = atom.args[3] - atom.args[2]
        if not span.is_infinite and region.is_whole(span) and not prover.aside(span, region):
            cases = (Constraint(span), Constraint(-span - 1))
            if not any(case in region.constraints for case in cases):
                return all(prover.holds(expr, region.given(case), strict, depth) for case in cases)
    return False


def by_termwise(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Merge sums of one length, forwards or backwards, share out what is left, and prove each term."""
    atoms = outer_atoms(expr, Bound)
    if not atoms or len(atoms) > 4 or {atom.func for atom in atoms} not in ({SumOf}, {IntegralOf}):
        return False
    is_sum, span = isinstance(atoms[0], SumOf), atoms[0].args[3] - atoms[0].args[2]
    if span.is_infinite or not prover.aside(span, region, not is_sum):
        return False
    weights, rest = [], expr
    for atom in atoms:
        line = coefficients(rest, atom)
        if line is None or len(line) != 2 or line[1].has(Bound) or canonical(atom.args[3] - atom.args[2] - span) != 0:
            return False
        rest = line[0]
        weights.append(line[1])
    index = fresh("i", expr, *region.expressions())
    inside = region.ranging(index, S.Zero, span, whole=is_sum)
    for ways in product((1, -1), repeat=len(atoms) - 1):
        terms = [
            weight * put(atom.args[0], {atom.args[1]: atom.args[2] + index if way > 0 else atom.args[3] - index})
            for weight, atom, way in zip(weights, atoms, (1, *ways), strict=True)
        ]
        if prover.holds(sympy.Add(*terms, rest / (span + int(is_sum))), inside, strict, depth):
            return True
    return False


def by_induction(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """It holds at an integer's least value, and does not decrease from one value to the next."""
    if not expr.has(SumOf, ProductOf, sympy.gamma, sympy.polygamma):
        return False
    for variable in (variable for variable in symbols_of(expr) if variable in region.wholes):
        limits = prover.limits(variable, region)
        others = region.projected(variable, limits)
        for low in (limit for limit in limits if limit.way > 0 and others.is_whole(limit.value)):
            start = Constraint(variable - low.value)
            onwards = others.naming(variable, variable).given(start)
            if (
                prover.holds(put(expr, {variable: low.value}), others, strict, depth)
                and is_defined(prover, to_node(expr), onwards)
                and prover.holds(put(expr, {variable: variable + 1}) - expr, onwards, False, depth)
            ):
                return True
    return False
