"""How a formula grows with n, also where it jumps or oscillates.

SymPy's limits are trusted only for arithmetic, exp, ln and atan, which cannot oscillate. Everything else is first
enclosed between two such formulas, for all large n. The limit exists if both have the same.
"""

import itertools
from collections.abc import Callable, Iterable
from functools import cmp_to_key, lru_cache, reduce
from typing import Any, NamedTuple

import sympy
from flint import arb, fmpq
from sympy.series.gruntz import sign as gruntz_sign

from theorycheck.formulas.parser import parse_tree
from theorycheck.formulas.sympy_printing import as_text
from theorycheck.numerics.evaluation import Formula, value_at

N = sympy.Symbol("n", positive=True)

_MAX_OPERATIONS = 100


class Unclear(Exception):
    """No enclosure was found."""


class Between(NamedTuple):
    low: sympy.Expr
    high: sympy.Expr


@lru_cache(maxsize=256)
def limits_of_ratio(expr: sympy.Expr, scale: sympy.Expr) -> Between:
    """Bounds on the lower and upper limit of expr/scale, for a positive `expr`.

    >>> limits_of_ratio(2 ** sympy.floor(sympy.log(N, 2)), N), limits_of_ratio(sympy.ceiling(N / 3), N)
    (Between(low=1/2, high=1), Between(low=1/3, high=1/3))
    """
    if sympy.count_ops(expr) > _MAX_OPERATIONS:
        raise Unclear
    try:
        low, high = _enclosed(expr)
        if _sign(low) <= 0:
            raise Unclear
        limits = {end: _checked_limit(end / scale) for end in {low, high}}
        return Between(limits[low], limits[high])
    except (NotImplementedError, ValueError, TypeError, RecursionError, sympy.PoleError):
        raise Unclear from None


def _as_powers(expr: sympy.Expr) -> tuple[sympy.Expr, tuple[sympy.Expr, sympy.Expr]] | None:
    """c and (a, b), if the formula is c·n^a·ln(n)^b. Most are, and SymPy's general method is slow to start."""
    factor, rest = expr.as_independent(N, as_Add=False)
    powers = {base: power for base, power in rest.as_powers_dict().items() if base != 1}
    exponents = powers.pop(N, sympy.S.Zero), powers.pop(sympy.log(N), sympy.S.Zero)
    return None if powers or sympy.Tuple(*exponents).has(N) else (factor, exponents)


def _sign(expr: sympy.Expr) -> int:
    """The sign for all large n."""
    simple = _as_powers(expr := sympy.expand(expr))
    return int(sympy.sign(simple[0]) if simple else gruntz_sign(expr, N))


def _limit(expr: sympy.Expr) -> sympy.Expr:
    if simple := _as_powers(expr := sympy.expand(expr)):
        factor, exponents = simple
        if factor == 0 or exponents == (0, 0):
            return factor
        return factor * sympy.oo if exponents > (0, 0) else sympy.S.Zero
    limit = sympy.limit(expr, N, sympy.oo)
    if limit.has(sympy.Limit, sympy.AccumBounds) or not limit.is_extended_real:
        raise Unclear
    return limit


def _checked_limit(expr: sympy.Expr) -> sympy.Expr:
    """A finite limit has to be near the value at n = 10^10000, where 1/ln ln n is still 0.1."""
    limit = _limit(expr)
    if limit.is_finite and not _as_powers(expr):
        gap = value_at(Formula(parse_tree(as_text(expr - limit))), {N.name: fmpq(10) ** 10_000})
        if gap is None or not abs(arb(gap)) < (abs(float(limit)) / 100 or 0.2):
            raise Unclear
    return limit


def _compare(first: sympy.Expr, second: sympy.Expr) -> int:
    return _sign(first - second)


def _extremes(candidates: Iterable[sympy.Expr]) -> Between:
    ordered = sorted(dict.fromkeys(candidates), key=cmp_to_key(_compare))
    return Between(ordered[0], ordered[-1])


def _corners(function: Callable[..., sympy.Expr], *parts: Between) -> Between:
    """For a function that is monotone in each argument while the others are fixed."""
    return _extremes(itertools.starmap(function, itertools.product(*parts)))


def _magnitude(x: Between) -> Between:
    if _sign(x.low) >= 0:
        return x
    return Between(-x.high, -x.low) if _sign(x.high) <= 0 else Between(sympy.S.Zero, _extremes([-x.low, x.high]).high)


def _power(base: Between, exponent: Between) -> Between:
    if _sign(base.low) > 0:
        return _corners(sympy.Pow, base, exponent)
    size, is_fixed = _magnitude(base), exponent.low == exponent.high and exponent.low.is_Integer
    if size.low == 0 and _sign(exponent.low) <= 0:
        raise Unclear
    if size == base or (is_fixed and exponent.low.is_even):
        return _corners(sympy.Pow, size, exponent)
    if is_fixed:
        return _corners(sympy.Pow, base, exponent)
    largest = _corners(sympy.Pow, size, exponent).high
    return Between(-largest, largest)


def _floor(x: Between) -> Between:
    def settled(end: sympy.Expr, otherwise: sympy.Expr) -> sympy.Expr:
        limit = _limit(end)
        if not limit.is_finite:
            return otherwise
        below = sympy.floor(limit)
        return below if _sign(end - below) >= 0 else below - 1

    return Between(settled(x.low, x.low - 1), settled(x.high, x.high))


def _ceiling(x: Between) -> Between:
    low, high = _floor(Between(-x.high, -x.low))
    return Between(-high, -low)


def _positive(x: Between) -> Between:
    if _sign(x.low) <= 0:
        raise Unclear
    return x


def _harmonic(x: Between) -> Between:
    """By its expansion, since SymPy's own limits of H are wrong where terms cancel."""
    low, high = (sympy.log(end) + sympy.EulerGamma + 1 / (2 * end) for end in _positive(x))
    if _limit(x.low) != sympy.oo:
        raise Unclear
    return Between(low - 1 / (12 * x.low**2), high)


def _wave(function: Callable[[sympy.Expr], sympy.Expr]) -> Callable[[Between], Between]:
    def enclose(x: Between) -> Between:
        settles = x.low == x.high and _limit(x.low).is_finite
        return Between(function(x.low), function(x.low)) if settles else Between(-sympy.S.One, sympy.S.One)

    return enclose


_RULES: dict[Any, Any] = {
    sympy.Add: lambda *parts: Between(*(sympy.Add(*ends) for ends in zip(*parts, strict=True))),
    sympy.Mul: lambda *parts: reduce(lambda x, y: _corners(sympy.Mul, x, y), parts),
    sympy.Min: lambda *parts: Between(*(_extremes(ends).low for ends in zip(*parts, strict=True))),
    sympy.Max: lambda *parts: Between(*(_extremes(ends).high for ends in zip(*parts, strict=True))),
    sympy.Pow: _power,
    sympy.Abs: _magnitude,
    sympy.exp: lambda x: Between(*map(sympy.exp, x)),
    sympy.atan: lambda x: Between(*map(sympy.atan, x)),
    sympy.log: lambda x: Between(*map(sympy.log, _positive(x))),
    sympy.floor: _floor,
    sympy.ceiling: _ceiling,
    sympy.harmonic: _harmonic,
    sympy.sin: _wave(sympy.sin),
    sympy.cos: _wave(sympy.cos),
}
"""For each function, its enclosure from those of its arguments."""


def _enclosed(expr: sympy.Expr) -> Between:
    if expr == N or not expr.has(N):
        return Between(expr, expr)
    if expr.func in (sympy.sinh, sympy.cosh, sympy.tanh):
        expr = expr.rewrite(sympy.exp)
    elif expr.func == sympy.binomial:
        expr = sympy.expand_func(expr)
    if expr.func not in _RULES:
        raise Unclear
    return _RULES[expr.func](*map(_enclosed, expr.args))
