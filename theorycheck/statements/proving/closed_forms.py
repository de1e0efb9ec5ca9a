"""Sums of rational, geometric and logarithmic terms, and integrals with an elementary antiderivative.

A sum's number of terms is known not to be negative. A form is returned only once it is proved to be defined on
the whole region, so a special case such as the ratio 1 in a geometric sum cannot slip through.
"""

import sympy
from sympy import Expr, S, Symbol

from theorycheck.statements.proving.definedness import is_defined, is_smooth
from theorycheck.statements.proving.limits import limit_at_infinity
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical, coefficients, factored, monomials
from theorycheck.statements.proving.region import Region
from theorycheck.statements.proving.terms import (
    Bound,
    Choose,
    Floor,
    GiveUp,
    Larger,
    SumOf,
    build,
    put,
    require,
    to_node,
)

_MAX_DEGREE = 12


def closed_sum(prover: Prover, body: Expr, index: Symbol, low: Expr, high: Expr, region: Region) -> Expr:
    """Group the terms by their factor that is not rational in the index, and sum each group."""
    groups: dict[Expr, Expr] = {}
    for term in monomials(body):
        moving = (factor for factor in sympy.Mul.make_args(term) if index in factor.free_symbols)
        special = sympy.Mul(*(factor for factor in moving if not _is_rational(factor, index)))
        groups[special] = groups.get(special, S.Zero) + term / special
    total = S.Zero
    for special, rational in groups.items():
        if special == 1:
            total += _rational_sum(prover, rational, index, low, high, region)
        elif isinstance(special, sympy.log) and index not in canonical(rational).free_symbols:
            total += canonical(rational) * _logarithmic_sum(prover, special.args[0], index, low, high, region)
        else:
            total += _geometric_sum(prover, _polynomial(rational, index), special, index, low, high, region)
    require(is_defined(prover, to_node(total), region))
    prover.note("The sum {} equals {}.", SumOf(body, index, low, high), total, method="a closed form for the sum")
    return total


def _is_rational(expr: Expr, index: Symbol) -> bool:
    if index not in expr.free_symbols or expr == index:
        return True
    is_arithmetic = expr.is_Add or expr.is_Mul or expr.is_Pow and expr.exp.is_Integer
    return bool(is_arithmetic) and all(_is_rational(arg, index) for arg in expr.args)


def _polynomial(expr: Expr, index: Symbol) -> list[Expr]:
    found = coefficients(sympy.Add(*monomials(expr)), index)
    if found is None or len(found) > _MAX_DEGREE:
        raise GiveUp
    return found


def _rational_sum(prover: Prover, body: Expr, index: Symbol, low: Expr, high: Expr, region: Region) -> Expr:
    """Peel off each pole c/(k+a)^m, which sums to polygamma values, and sum the polynomial that is left."""
    total, residues = S.Zero, S.Zero
    for _ in range(_MAX_DEGREE):
        poles = [(f, -count) for f, count in factored(body)[1] if count < 0 and index in f.free_symbols]
        if not poles:
            break
        line, order = _polynomial(poles[0][0], index), poles[0][1]
        require(len(line) == 2)
        shift = canonical(line[0] / line[1])
        weight = canonical(put(canonical(body * (index + shift) ** order), {index: -shift}))
        body = canonical(body - weight / (index + shift) ** order)
        if prover.aside(low + shift, region, True):
            first, last = low + shift, high + shift
        else:
            require(high is not sympy.oo and prover.aside(-high - shift, region, True))
            first, last, weight = -high - shift, -low - shift, weight * (-1) ** order
        residues += weight if order == 1 else 0
        upper = S.Zero if high is sympy.oo else build(sympy.polygamma, S(order - 1), last + 1)
        lower = build(sympy.polygamma, S(order - 1), first)
        total += weight * (-1) ** (order - 1) * (upper - lower) / sympy.factorial(order - 1)
    rest = _polynomial(body, index)
    if high is sympy.oo:
        require(rest == [0] and canonical(residues) == 0)
        return total
    for degree, weight in enumerate(rest):
        total += weight * (_bernoulli(degree + 1, high + 1) - _bernoulli(degree + 1, low)) / (degree + 1)
    return total


def _bernoulli(degree: int, at: Expr) -> Expr:
    x = sympy.Dummy()
    return sympy.bernoulli(degree, x).xreplace({x: at})


def _logarithmic_sum(prover: Prover, inside: Expr, index: Symbol, low: Expr, high: Expr, region: Region) -> Expr:
    line = _polynomial(inside, index)
    way = prover.sign(line[1], region) if len(line) == 2 and high is not sympy.oo else None
    require(way)
    first, last = (way * (end + line[0] / line[1]) for end in (low, high)[::way])
    ratio = build(sympy.gamma, last + 1) / build(sympy.gamma, first)
    return (high - low + 1) * build(sympy.log, way * line[1]) + build(sympy.log, ratio)


def _geometric_sum(
    prover: Prover, weights: list[Expr], power: Expr, index: Symbol, low: Expr, high: Expr, region: Region
) -> Expr:
    """For a polynomial P, Q = Σ (-rΔ/(r-1))^j P/(r-1) solves r Q(k+1) - Q(k) = P(k), so the sum of P r^k telescopes."""
    ratio = S.One
    for factor in sympy.Mul.make_args(power):
        base, exponent = factor.as_base_exp()
        line = _polynomial(exponent, index)
        require(index not in base.free_symbols and len(line) == 2)
        require(base is sympy.E or line[1].is_Integer and line[1] > 0)
        ratio *= build(sympy.exp, line[1]) if base is sympy.E else base ** line[1]
    require(prover.is_nonzero(ratio - 1, region))
    difference, solution = sympy.Add(*(weight * index**k for k, weight in enumerate(weights))), S.Zero
    for step in range(len(weights)):
        solution += (-ratio / (ratio - 1)) ** step * difference / (ratio - 1)
        difference = canonical(put(difference, {index: index + 1}) - difference)
    if high is sympy.oo:
        require(prover.aside(1 - ratio, region, True) and prover.aside(1 + ratio, region, True))
        return -put(solution * power, {index: low})
    return put(solution * power, {index: high + 1}) - put(solution * power, {index: low})


def closed_integral(prover: Prover, body: Expr, index: Symbol, low: Expr, high: Expr, region: Region) -> Expr:
    """SymPy proposes an antiderivative. It is used only if it is smooth on the range and differentiates back."""
    require(not body.has(Bound, Larger, Floor, Choose, sympy.gamma, sympy.polygamma) and sympy.count_ops(body) <= 30)
    for factor, count in factored(body)[1]:
        if count < 0 and index in factor.free_symbols and not isinstance(factor, sympy.exp) and not factor.is_Pow:
            require(len(_polynomial(factor, index)) <= (3 if factor.free_symbols == {index} else 2))
    prover.spend(20)
    try:
        found = sympy.integrate(body, index, conds="none", meijerg=False, heurisch=False, manual=False)
    except (NotImplementedError, sympy.PolynomialError):
        raise GiveUp from None
    inside = region.ranging(index, low, high, whole=False)
    to_node(found)
    flips = (log for log in found.atoms(sympy.log) if prover.aside(-log.args[0], inside, True))
    found = found.xreplace({log: sympy.log(-log.args[0]) for log in flips})
    require(is_defined(prover, to_node(found), inside) and is_smooth(prover, found, index, inside))
    require(canonical(prover.simplify(found.diff(index) - body, inside)) == 0)
    upper = limit_at_infinity(prover, found, index, region) if high is sympy.oo else put(found, {index: high})
    require(not upper.is_infinite)
    prover.note("An antiderivative of {} is {}.", body, found, method="an antiderivative")
    return upper - put(found, {index: low})
