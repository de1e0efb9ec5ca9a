"""Methods that need no calculus: signs of atoms and of coefficients, and squaring or taking logarithms."""

from itertools import product as pairs_of

import sympy
from sympy import Expr, S, Symbol

from theorycheck.statements.proving.encoding import is_algebraic
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical, coefficients, factored, product
from theorycheck.statements.proving.record import Claim, listed
from theorycheck.statements.proving.region import Constraint, End, Region, value_of
from theorycheck.statements.proving.terms import Choose, ProductOf, build, fresh, outer_atoms, put, size_of, symbols_of

_MAX_COEFFICIENTS = 16
_MAX_GROUPS = 3
_PLAIN_SIZE = 8
"""A linear claim this small needs no sentence."""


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
                    return prover.note("No value of {} meets these conditions.", variable)
                prover.note("Here {}.", Claim(variable, "=", low.value))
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
    if imaginary != 0 or value is None or not abs(value) < 1:
        return False
    return prover.note("By the addition rule for tangents, the difference is a multiple of {} below 1 in size.", S.Pi)


def by_terms(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """No term is negative."""
    if not expr.is_Add or len(expr.args) > 12 or not _are_not_negative(prover, list(expr.args), region, 0):
        return False
    if size_of(expr) > _PLAIN_SIZE:
        prover.note("No term is negative.")
    return not strict or any(prover.holds(term, region, True, 0) for term in expr.args)


def by_coefficients(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Expand a polynomial about an end of a variable's range, or in Bernstein's basis between both ends."""
    if is_algebraic(expr):
        depth = 0  # What takes more is left to the solver.
    for variable in prover.each(prover.variables(expr, region)):
        line = coefficients(expr, variable)
        if line is None or len(line) > _MAX_COEFFICIENTS:
            continue
        limits = prover.limits(variable, region)
        others = region.projected(variable, limits)
        ranges = [(low, high) for low, high in pairs_of(limits, repeat=2) if low.way > 0 > high.way]
        for low, high in prover.each([*ranges, *((limit, None) for limit in limits)]):
            weights = _weights(line, low, high)
            if _are_not_negative(prover, weights, others, depth):
                closed = [w for w, end in ((weights[0], low), (weights[-1], high)) if end and not end.strict]
                test = all if closed else any
                if not strict or test(prover.holds(weight, others, True, depth) for weight in closed or weights):
                    return _note_weights(prover, expr, variable, weights, low, high)
        if len(line) == 3 and prover.holds(line[2], others, True, 0):
            excess = 4 * line[0] * line[2] - line[1] ** 2
            if prover.holds(excess, others, strict, depth):
                sentence = "In {}, the difference is a parabola that opens upwards, with the discriminant {}."
                return prover.note(sentence, variable, canonical(-excess))
        if limits and len(expr.free_symbols) > 3 and is_algebraic(expr):
            break
    return False


def _are_not_negative(prover: Prover, terms: list[Expr], region: Region, depth: int) -> bool:
    if not all(term >= 0 if term.is_Rational else prover.is_plausible(term, region) for term in terms):
        return False
    return all(prover.holds(term, region, False, depth) for term in terms)


def _note_weights(
    prover: Prover, expr: Expr, variable: Symbol, weights: list[Expr], low: End, high: End | None
) -> bool:
    if len(weights) == 2 and size_of(expr) <= _PLAIN_SIZE and is_algebraic(expr):
        return True
    values = listed("{}" for _ in weights)
    if high is None:
        sentence = f"In powers of {{}}, the difference has the coefficients {values}, and none is negative."
        return prover.note(sentence, low.on(variable).expr, *weights)
    if len(weights) == 2:
        sentence = "The difference is linear in {}, and at the ends {} and {} it is {} and {}."
    else:
        sentence = (
            f"For {{}} between {{}} and {{}}, the difference is a weighted mean of its Bernstein coefficients {values}."
        )
    return prover.note(sentence, variable, low.value, high.value, *weights)


def _weights(line: list[Expr], low: End, high: End | None) -> list[Expr]:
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


def by_squaring(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """For a·sqrt(c) + b, compare the squares of the two terms."""
    for atom in outer_atoms(expr, sympy.Pow):
        line = coefficients(expr, atom) if atom.exp == S.Half else None
        if line is not None and len(line) == 2:
            excess = line[1] ** 2 * atom.base - line[0] ** 2
            for larger, gap in prover.each(((line[1], excess), (line[0], -excess))):
                if prover.holds(larger, region, False, depth) and prover.holds(gap, region, strict, depth):
                    return prover.note("We compare the squares of {} and {}.", line[1] * atom, -line[0])
    return False


def by_logarithms(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """For a difference of two products with powers or factorials in them, compare their logarithms."""
    if is_algebraic(expr):
        return False
    groups: dict[Expr, Expr] = {}
    for term in sympy.Add.make_args(expr):
        growing = sympy.Mul(*(factor for factor in sympy.Mul.make_args(term) if grows(factor)))
        groups[growing] = groups.get(growing, S.Zero) + term / growing
    # Taking logarithms is free if it leaves no power, and otherwise it could go on for ever.
    left = depth + 1 if len(groups) == 2 else depth
    for growing, weight in groups.items() if 2 <= len(groups) <= _MAX_GROUPS else ():
        if len(groups) > 2 and not growing.has(sympy.exp):
            continue
        part, rest = growing * weight, sympy.Add(*(g * w for g, w in groups.items() if g != growing))
        for gain, loss in prover.each([(part, -rest)] if len(groups) == 2 else [(part, -rest), (rest, -part)]):
            if (inside := _where_both_positive(prover, gain, loss, region, strict)) is not None:
                logarithms = build(sympy.log, gain) - build(sympy.log, loss)
                if prover.holds(logarithms, inside, strict, left):
                    if inside != region:
                        prover.note("Where {}, there is nothing to show.", Claim(loss, "<=", 0))
                    return prover.note("We compare the logarithms of the positive {} and {}.", gain, loss)
    return False


def _where_both_positive(prover: Prover, gain: Expr, loss: Expr, region: Region, strict: bool) -> Region | None:
    """A part of the region on which both are positive, and outside which gain - loss plainly has the right sign."""
    if not prover.aside(gain, region, strict):
        return None
    if not prover.aside(loss, region, True):
        constant, factors = factored(loss)
        unsigned = tuple(item for item in factors if not prover.aside(item[0], region, True, 0))
        if not is_algebraic(weight := constant * product(unsigned)):
            return None
        region = region.given(region.tightened(Constraint(weight, True)))
    return region if prover.aside(gain, region, True) else None


def grows(factor: Expr) -> bool:
    base, exponent = factor.as_base_exp()
    return bool(factor.free_symbols) and (isinstance(base, sympy.gamma) or not exponent.is_Integer)


def by_exponentials(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """A sum of whole multiples of logarithms is the logarithm of a product."""
    constant, rest = expr.as_independent(*expr.free_symbols, as_Add=True)
    terms = [term.as_coeff_Mul() for term in sympy.Add.make_args(rest)]
    if not all(k.is_Integer and isinstance(atom, sympy.log) and is_algebraic(atom.args[0]) for k, atom in terms):
        return False
    gain, loss = (
        sympy.Mul(*(build(sympy.Pow, atom.args[0], way * k) for k, atom in terms if way * k > 0)) for way in (1, -1)
    )
    holds = prover.holds(build(sympy.exp, constant) * gain - loss, region, strict, depth)
    return holds and prover.note("We apply the exponential function to both sides.")
