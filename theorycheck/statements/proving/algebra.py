"""Methods that need no calculus: signs of atoms, polynomials, case distinctions and standard bounds."""

from collections.abc import Iterator
from itertools import product as pairs_of

import sympy
from sympy import Expr, S, Symbol

from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical, coefficients, factored
from theorycheck.statements.proving.region import Constraint, Limit, Region, value_of
from theorycheck.statements.proving.terms import (
    Bound,
    Choose,
    Floor,
    Larger,
    ProductOf,
    build,
    fresh,
    outer_atoms,
    put,
    symbols_of,
)


def by_atom(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """The sign of a single function value."""
    way, atom = expr.as_coeff_Mul()
    if isinstance(atom, sympy.log):
        return prover.holds(way * (atom.args[0] - 1), region, strict, depth)
    if isinstance(atom, sympy.atan):
        return prover.holds(way * atom.args[0], region, strict, depth)
    if isinstance(atom, sympy.polygamma) and atom.args[0] > 0:
        return bool(way * (-1) ** (atom.args[0] + 1) > 0)
    if way < 0:
        return False
    if atom.is_Pow:
        return atom.exp.is_Rational and atom.exp.q > 1 and not strict or prover.holds(atom.base, region, strict, depth)
    if isinstance(atom, Choose) and not strict:
        return all(map(region.is_whole, atom.args)) and prover.holds(atom.args[0], region, False, depth)
    if isinstance(atom, ProductOf):
        index = fresh("i", atom, *region.expressions())
        inside = region.ranging(index, *atom.args[2:], whole=True)
        return prover.holds(put(atom.args[0], {atom.args[1]: index}), inside, strict, depth)
    return isinstance(atom, sympy.exp | sympy.gamma)


def by_assumption(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """The goal is a multiple of a constraint plus a constant."""
    for constraint in region.constraints:
        if constraint.expr.is_Rational and not prover.holds(constraint.expr, region, constraint.strict):
            return True
        if constraint.expr.free_symbols == expr.free_symbols:
            known = canonical(constraint.expr)
            ratio, rest = canonical(expr / known) if known != 0 else S.Zero, canonical(expr - known)
            if ratio.is_Rational and ratio > 0 and (constraint.strict or not strict):
                return True
            if not rest.free_symbols and prover.holds(rest, region, strict and not constraint.strict, 0):
                return True
    return (
        strict
        and any(factored(x)[1] == factored(expr)[1] for x in region.nonzero)
        and prover.holds(expr, region, False, depth)
    )


def by_pinning(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """A variable's two ends coincide, or cross so that the region is empty."""
    for variable in symbols_of(expr):
        for low, high in pairs_of(prover.limits(variable, region), repeat=2):
            if low.way > 0 > high.way and (gap := canonical(high.value - low.value)).is_Rational and gap <= 0:
                if gap < 0 or low.strict or high.strict:
                    return True
                return prover.holds(put(expr, {variable: low.value}), region.pinned(variable, low.value), strict, depth)
    return False


def by_angles(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Σ k·atan(a) is a multiple of π if Π (1 + ia)^k is real, and a multiple of π that is below 1 in size is 0."""
    if strict or expr.free_symbols or not expr.has(sympy.atan):
        return False
    real, imaginary = S.One, S.Zero
    for count, atom in (term.as_coeff_Mul() for term in sympy.Add.make_args(expr)):
        if not count.is_Integer or abs(count) > 20 or atom is not sympy.pi and not isinstance(atom, sympy.atan):
            return False
        for _ in range(abs(count) if atom.args else 0):
            slope = sympy.sign(count) * atom.args[0]
            real, imaginary = canonical(real - imaginary * slope), canonical(imaginary + real * slope)
    value = value_of(expr, {})
    return imaginary == 0 and value is not None and bool(abs(value) < 1)


def by_terms(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """No term is negative."""
    if not expr.is_Add or len(expr.args) > 12 or not all(prover.holds(term, region, False, 0) for term in expr.args):
        return False
    return not strict or any(prover.holds(term, region, True, 0) for term in expr.args)


def by_root_count(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """A polynomial in one variable has no root in its range, by Sturm's theorem."""
    if len(expr.free_symbols) != 1:
        return False
    (variable,) = expr.free_symbols
    line = coefficients(expr, variable)
    if line is None or not 2 < len(line) < 40 or not all(value.is_Rational for value in line):
        return False
    ends = [limit for limit in prover.limits(variable, region) if limit.value.is_Rational]
    low = max((limit.value for limit in ends if limit.way > 0), default=None)
    high = min((limit.value for limit in ends if limit.way < 0), default=None)
    polynomial = sympy.Poly(line[::-1], variable)
    inside = next((end for end in (low, high) if end is not None), S.Zero)
    return polynomial.count_roots(low, high) == 0 and bool(polynomial.eval(inside) > 0)


def by_coefficients(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Expand a polynomial about an end of a variable's range, or in Bernstein's basis between both ends."""
    for variable in prover.variables(expr, region):
        line = coefficients(expr, variable)
        if line is None or len(line) > 16:
            continue
        limits = prover.limits(variable, region)
        others = region.projected(variable, limits)
        ranges = [(low, high) for low, high in pairs_of(limits, repeat=2) if low.way > 0 > high.way]
        for low, high in [*ranges, *((limit, None) for limit in limits)]:
            weights = _weights(line, low, high)
            if all(prover.holds(weight, others, False, depth) for weight in weights):
                closed = [weights[0]] * (not low.strict) + [weights[-1]] * (high is not None and not high.strict)
                test = all if closed else any
                if not strict or test(prover.holds(weight, others, True, depth) for weight in closed or weights):
                    return True
        opens_upwards = len(line) == 3 and prover.holds(line[2], others, True, 0)
        if opens_upwards and prover.holds(4 * line[0] * line[2] - line[1] ** 2, others, strict, depth):
            return True
        if limits and expr.is_polynomial(*expr.free_symbols) and len(expr.free_symbols) > 3:
            break
    return False


def _weights(line: list[Expr], low: Limit, high: Limit | None) -> list[Expr]:
    degree, unit = len(line) - 1, low.way if high is None else high.value - low.value
    taylor = [
        unit**k * sympy.Add(*(sympy.binomial(j, k) * line[j] * low.value ** (j - k) for j in range(k, degree + 1)))
        for k in range(degree + 1)
    ]
    if high is not None:
        taylor = [
            sympy.Add(*(sympy.binomial(k, j) / sympy.binomial(degree, j) * taylor[j] for j in range(k + 1)))
            for k in range(degree + 1)
        ]
    return [canonical(weight) for weight in taylor]


def by_branches(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Prove it on each branch of a max, min or abs."""
    for atom in outer_atoms(expr, Larger)[:1]:
        first, second = atom.args
        if not atom.has(Bound):
            cases = ((first, Constraint(first - second)), (second, Constraint(second - first, True)))
            return all(prover.holds(put(expr, {atom: x}), region.given(case), strict, depth) for x, case in cases)
    return False


def by_naming_floors(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Treat floor(x) as any integer in (x - 1, x]."""
    for atom in outer_atoms(expr, Floor)[:1]:
        value, label = atom.args[0], fresh("f", expr, *region.expressions())
        if not atom.has(Bound):
            parts = next((k for k in (2, 3, 4, 6) if region.is_whole(k * value)), None)
            lowest = Constraint(label - value + 1 - S.One / parts) if parts else Constraint(label - value + 1, True)
            inside = region.naming(label, atom).given(Constraint(value - label), lowest)
            for bound in (1, 0):
                if prover.aside(value - bound, region):
                    inside = inside.given(Constraint(label - bound))
                    break
            return prover.holds(put(expr, {atom: label}), inside, strict, depth)
    return False


def by_squaring(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """For a·sqrt(c) + b, compare the squares of the two terms."""
    for atom in outer_atoms(expr, sympy.Pow):
        line = coefficients(expr, atom) if atom.exp == S.Half else None
        if line is not None and len(line) == 2:
            excess = line[1] ** 2 * atom.base - line[0] ** 2
            for larger, gap in ((line[1], excess), (line[0], -excess)):
                if prover.holds(larger, region, False, depth) and prover.holds(gap, region, strict, depth):
                    return True
    return False


def by_logarithms(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """For a difference of two positive products with powers or factorials in them, compare their logarithms."""
    groups: dict[Expr, Expr] = {}
    for term in sympy.Add.make_args(expr):
        growing = sympy.Mul(*(factor for factor in sympy.Mul.make_args(term) if _grows(factor)))
        groups[growing] = groups.get(growing, S.Zero) + term / growing
    if len(groups) != 2:
        return False
    first, second = (growing * weight for growing, weight in groups.items())
    for gain, loss in ((first, -second), (second, -first)):
        if prover.aside(gain, region, True) and prover.aside(loss, region, True):
            return prover.holds(build(sympy.log, gain) - build(sympy.log, loss), region, strict, depth + 1)
    return False


def _grows(factor: Expr) -> bool:
    base, exponent = factor.as_base_exp()
    return bool(factor.free_symbols) and (isinstance(base, sympy.gamma) or not exponent.is_Integer)


def by_standard_bounds(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Replace a function that occurs linearly by a textbook bound on the safe side."""
    atoms = outer_atoms(expr, sympy.polygamma, sympy.log, sympy.exp, sympy.sin, sympy.cos, sympy.atan, sympy.Pow)
    special = [atom for atom in atoms if atom.has(sympy.polygamma, sympy.gamma)]
    for atom in special[-1:] or [atom for atom in atoms if atom.free_symbols and _grows_or_is_function(atom)][:4]:
        line = coefficients(expr, atom)
        if line is not None and len(line) == 2 and (way := prover.sign(line[1], region, False)):
            for side, bound, is_strict in _bounds(prover, atom, region):
                if side == way:
                    gains = strict and is_strict and prover.aside(way * line[1], region, True)
                    if prover.holds(line[0] + line[1] * bound, region, strict and not gains, depth + bool(special)):
                        return True
    return False


def _grows_or_is_function(atom: Expr) -> bool:
    return not (atom.is_Pow and atom.exp.is_Rational)


def _bounds(prover: Prover, atom: Expr, region: Region) -> Iterator[tuple[int, Expr, bool]]:
    """The side (1 for a lower bound), the bound, and whether it is strict."""
    x = atom.args[-1]
    if isinstance(atom, sympy.polygamma) and atom.args[0] == 0:
        # The partial sums of Stirling's series lie alternately above and below, for every x > 0.
        near = sympy.log(x) - 1 / (2 * x)
        yield from ((-1, near, True), (1, near - 1 / (2 * x), True), (1, near - 1 / (12 * x**2), True))
        yield -1, near - 1 / (12 * x**2) + 1 / (120 * x**4), True
    elif isinstance(atom, sympy.polygamma) and atom.args[0] == 1:
        yield from ((1, 1 / x + 1 / (2 * x**2), True), (-1, 1 / x + 1 / (2 * x**2) + 1 / (6 * x**3), True))
    elif isinstance(atom, sympy.log) and isinstance(x, sympy.gamma):
        z = x.args[0]
        near = (z - S.Half) * sympy.log(z) - z + sympy.log(2 * sympy.pi) / 2
        yield from ((1, near, True), (-1, near + 1 / (12 * z), True), (1, near + 1 / (12 * z) - 1 / (360 * z**3), True))
    elif isinstance(atom, sympy.log):
        yield from ((-1, x - 1, False), (1, 1 - 1 / x, False))
    elif isinstance(atom, sympy.exp):
        yield from ((1, S.Zero, True), (1, 1 + x, False))
        if prover.aside(-x, region):
            yield from ((-1, S.One, False), (-1, 1 / (1 - x), False), (-1, 1 + x + x**2 / 2, False))
    elif isinstance(atom, sympy.sin | sympy.cos):
        yield from ((1, -S.One, False), (-1, S.One, False))
    elif isinstance(atom, sympy.atan):
        yield from ((1, -sympy.pi / 2, True), (-1, sympy.pi / 2, True))
    elif atom.is_Pow and prover.aside(atom.base, region) and prover.aside(x, region):
        yield -1, sympy.exp(x * (atom.base - 1)), False
        if prover.aside(1 - atom.base, region):
            yield -1, S.One, False
        if region.is_whole(x) or prover.aside(x - 1, region):
            yield 1, 1 + x * (atom.base - 1), False


def by_splitting(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Cut a variable's range in two: at a closed end, where formulas degenerate, or at 0, 1 or further out."""
    for variable in prover.variables(expr, region):
        for parts in _cuts(prover, expr, variable, region):
            if all(prover.holds(expr, region.given(*part), strict, depth) for part in parts):
                return True
    return False


def _cuts(prover: Prover, expr: Expr, variable: Symbol, region: Region) -> Iterator[list[list[Constraint]]]:
    limits, step = prover.limits(variable, region), int(variable in region.wholes)
    is_degenerate = any(_grows(atom) for atom in outer_atoms(expr, sympy.Pow)) or expr.has(Choose)
    for limit in limits:
        if not limit.strict and (step or is_degenerate):
            inside = limit.on(variable).expr
            rest = Constraint(inside - 1) if region.is_whole(inside) else Constraint(inside, True)
            yield [[Constraint(-inside)], [rest]]
    if not expr.is_polynomial(variable) or len(expr.free_symbols) == 1:
        for place in (0, 1, 4, 64) if len(expr.free_symbols) == 1 else (0, 1):
            if prover.sign(variable - place, region, False, 0) is None:
                yield [[Constraint(place - variable)], [Constraint(variable - place - step, not step)]]
