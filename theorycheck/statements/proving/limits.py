"""Limits as one variable tends to infinity."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import sympy
from flint import arb, ctx, fmpq
from sympy import Expr, S, Symbol
from sympy.series.gruntz import gruntz

from theorycheck.numerics.values import Value
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical
from theorycheck.statements.proving.region import Region, value_of
from theorycheck.statements.proving.series import Expander
from theorycheck.statements.proving.terms import Bound, Choose, Floor, GiveUp, Larger, to_node


class OnlyBounded(GiveUp):
    """No limit was found, but the expression is proved to stay bounded."""


def limit_at_infinity(prover: Prover, expr: Expr, variable: Symbol, region: Region) -> Expr:
    """The limit, which may be infinite, for every fixed value of the other variables in the region."""
    try:
        found = _by_series(prover, expr, variable, region)
    except OnlyBounded:
        raise
    except GiveUp:
        found = _by_gruntz(prover, expr, variable)
        if not approaches([value_of(expr, {variable.name: place}, 200) for place in far_places()], found):
            raise
    return found


def _by_series(prover: Prover, expr: Expr, variable: Symbol, region: Region) -> Expr:
    for length in (2, 4, 8):
        expander = Expander(prover, variable, region, length)
        try:
            series = expander.expand(expr)
        except GiveUp:
            if length > 2:
                raise
            continue
        for power, value in sorted(series.terms.items()):
            first, degree = expander.lead(prover.simplify(value, region))
            if power > 0 or power == 0 and degree < 0:
                return S.Zero
            if power == 0 and degree == 0:
                return first
            if first != 0:
                way = prover.sign(first, region)
                if way is None:
                    raise GiveUp
                return way * sympy.oo
        if series.error > 0:
            return S.Zero
        if series.error == 0 and not expander.met_logarithm and (length > 2 or expr.has(Bound)):
            raise OnlyBounded
    raise GiveUp


def _by_gruntz(prover: Prover, expr: Expr, variable: Symbol) -> Expr:
    """SymPy's algorithm, on the exponentials, logarithms and factorials of one variable that it is complete for."""
    unsafe = (Bound, Choose, Floor, Larger, sympy.polygamma, sympy.sin, sympy.cos)
    if expr.free_symbols != {variable} or expr.has(*unsafe) or sympy.count_ops(expr) > 60:
        raise GiveUp
    if any(power.base.is_number and power.base.is_negative for power in expr.atoms(sympy.Pow)):
        raise GiveUp
    if any(fraction.q > 1_000 for fraction in expr.atoms(sympy.Rational)) and expr.has(sympy.exp):
        raise GiveUp
    prover.spend(30)
    positive = sympy.Dummy(positive=True)
    try:
        found = gruntz(expr.xreplace({variable: positive}), positive, sympy.oo)
    except (ArithmeticError, NotImplementedError, RecursionError, TypeError, ValueError, sympy.PoleError):
        raise GiveUp from None
    if found not in (sympy.oo, -sympy.oo):
        to_node(found)
    return found


def approaches(values: Sequence[Value | None], limit: Expr) -> bool:
    """Whether the last values that could be computed move towards the limit."""
    target = fmpq(0) if limit.is_infinite else value_of(limit, {}, 300)
    if target is None:
        return False
    with ctx.workprec(400):
        gaps = [arb(value - target) for value in values if value is not None]
    known = [gap for gap in gaps if gap.rel_accuracy_bits() > 12 or abs(gap) < 1e-15][-3:]
    if len(known) < 2:
        return False
    if not limit.is_infinite:
        return bool(abs(known[-1]) < 1e-15 or all(abs(b) < abs(a) * 0.99 for a, b in pairwise(known)))
    way = 1 if limit > 0 else -1
    return all(way * b > way * a for a, b in pairwise(known))


def far_places() -> list[Value]:
    """2^4, 2^8, 2^16, ..., and then towers."""
    return [fmpq(2) ** (4 * 2**k) for k in range(9)] + [arb((1, 2**k)) for k in (16, 32, 64, 128)]


def is_eventually_positive(prover: Prover, expr: Expr, variable: Symbol, region: Region, strict: bool = True) -> bool:
    """Whether expr > 0, or expr >= 0, for all large values of the variable, by the sign of its leading term."""
    with suppress(GiveUp):
        expr = canonical(expr)
        if variable not in expr.free_symbols:
            return prover.aside(expr, region, strict)
        expander = Expander(prover, variable, region, 3)
        series = expander.expand(expr)
        if series.terms:
            return prover.aside(expander.lead(series.terms[series.start])[0], region, True)
    return False
