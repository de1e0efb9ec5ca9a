"""Exact factoring of an expression as a rational function of its atoms: variables, logarithms, sums and so on."""

from collections.abc import Iterator
from functools import lru_cache
from math import lcm

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr, Rational

from theorycheck.statements.algebra.terms import GiveUp, is_infinity

MAX_DEGREE = 120
MAX_TERMS = 1_500

Factors = tuple[tuple[Expr, int], ...]
_Root = tuple[Expr, Expr]
"""A base and an exponent, or 0 for a root. x^(1/2) and x^(3/2), or e^x and e^(-2x), are powers of one generator."""


def _leaves(expr: Expr) -> Iterator[Expr]:
    if expr.is_Add or expr.is_Mul:
        for arg in expr.args:
            yield from _leaves(arg)
    elif expr.is_Pow and expr.exp.is_Integer:
        yield from _leaves(expr.base)
    elif not expr.is_Rational:
        yield expr


def _split(atom: Expr) -> tuple[_Root, Rational]:
    """A generator and a multiple. An awkward multiple would give a huge degree, so that atom stands for itself."""
    alone = root, multiple = (atom, sympy.S.One), sympy.S.One
    if atom is sympy.E or isinstance(atom, sympy.exp):
        multiple, rest = atom.as_base_exp()[1].as_coeff_Mul(rational=True)
        root = (sympy.E, rest)
    elif atom.is_Pow and atom.exp.is_Rational:
        root, multiple = (atom.base, sympy.S.Zero), atom.exp
    return (root, multiple) if max(abs(multiple.p), multiple.q) <= 24 else alone


def _power(root: _Root, multiple: Rational) -> Expr:
    base, exponent = root
    return base**multiple if exponent is sympy.S.Zero else base ** (exponent * multiple)


@lru_cache(maxsize=8192)
def factored(expr: Expr) -> tuple[Rational, Factors]:
    """A constant and irreducible factors whose product is `expr` wherever `expr` is defined."""
    if expr.is_Rational:
        return expr, ()
    if is_infinity(expr):
        raise GiveUp
    splits = {atom: _split(atom) for atom in _leaves(expr)}
    orders: dict[_Root, int] = {}
    for root, multiple in splits.values():
        orders[root] = lcm(orders.get(root, 1), multiple.q)
    roots = sorted(orders, key=sympy.default_sort_key)
    ring = fmpq_mpoly_ctx.get(("x", len(roots)))
    generators, one = dict(zip(roots, ring.gens(), strict=True)), ring.constant(1)

    def raised(top: fmpq_mpoly, bottom: fmpq_mpoly, count: int) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        size = max(len(top), len(bottom))
        if abs(count) * max(top.total_degree(), bottom.total_degree()) > MAX_DEGREE or size > 3 < abs(count) / 4:
            raise GiveUp
        return (top**count, bottom**count) if count >= 0 else (bottom**-count, top**-count)

    def convert(part: Expr) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        if part.is_Rational:
            return ring.constant(fmpq(part.p, part.q)), one
        if part in splits:
            root, multiple = splits[part]
            return raised(generators[root], one, int(multiple * orders[root]))
        if part.is_Pow:
            return raised(*convert(part.base), int(part.exp))
        top, bottom = convert(part.args[0])
        for arg in part.args[1:]:
            above, below = convert(arg)
            top, bottom = top * above if part.is_Mul else top * below + above * bottom, bottom * below
            if bottom.is_zero() or len(top) + len(bottom) > MAX_TERMS:
                raise GiveUp
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        return top, bottom

    def restore(polynomial: fmpq_mpoly) -> Expr:
        return sympy.Add(
            *(
                Rational(int(value.p), int(value.q))
                * sympy.Mul(*(_power(r, Rational(int(k), orders[r])) for r, k in zip(roots, powers, strict=True) if k))
                for powers, value in polynomial.terms()
            )
        )

    top, bottom = convert(expr)
    if bottom.is_zero():
        raise GiveUp
    if top.is_zero():
        return sympy.S.Zero, ()
    (upper, above), (lower, below) = top.factor(), bottom.factor()
    factors = [(restore(f), int(k)) for f, k in above] + [(restore(f), -int(k)) for f, k in below]
    return Rational(int((upper / lower).p), int((upper / lower).q)), tuple(factors)


def product(factors: Factors) -> Expr:
    return sympy.Mul(*(factor**count for factor, count in factors))


def canonical(expr: Expr) -> Expr:
    """The factored form. A second pass uses the relations, such as sqrt(x)^2 = x, that the first one exposed."""
    for _ in range(2):
        constant, factors = factored(expr)
        expr = constant * product(factors)
        if not any(power.exp.is_Rational and power.exp.q > 1 for power in expr.atoms(sympy.Pow)):
            break
    return expr


def monomials(expr: Expr) -> list[Expr]:
    """Terms that add up to `expr`: those of its expanded numerator, each over the denominator."""
    constant, factors = factored(expr)
    terms = [constant]
    for factor, count in factors:
        for _ in range(count):
            terms = list(sympy.Add.make_args(sympy.Add(*(a * b for a in terms for b in sympy.Add.make_args(factor)))))
            if len(terms) > 60:
                raise GiveUp
    below = product(tuple(item for item in factors if item[1] < 0))
    return [term * below for term in terms]


def coefficients(expr: Expr, atom: Expr) -> list[Expr] | None:
    """The coefficients of an expanded polynomial in `atom`, from the constant up. None if it is not one."""
    found: dict[int, list[Expr]] = {}
    for term in sympy.Add.make_args(expr):
        degree, rest = 0, []
        for factor in sympy.Mul.make_args(term):
            if factor == atom:
                degree += 1
            elif factor.is_Pow and factor.base == atom and factor.exp.is_Integer and 0 < factor.exp <= MAX_DEGREE:
                degree += int(factor.exp)
            elif atom in factor.free_symbols if atom.is_Symbol else factor.has(atom):
                return None
            else:
                rest.append(factor)
        found.setdefault(degree, []).append(sympy.Mul(*rest))
    return [sympy.Add(*found.get(degree, ())) for degree in range(max(found) + 1)]
