"""Numerical values of constants, by routes that do not use SymPy's algebra."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import sympy
from flint import acb, arb

from theorycheck.errors import CrossCheckError
from theorycheck.model.printing import as_text
from theorycheck.precision import ball_precision, mp_context
from theorycheck.symbolic.steps import Derived

GUARD = 15
"""Digits computed beyond those asked for."""


def ball_of(expr: sympy.Expr, values: dict[sympy.Symbol, acb] | None = None) -> acb:
    """Enclose an expression in arithmetic, powers, exp, ln, atan and Lambert's W."""
    if expr.is_Symbol and values:
        return values[expr]
    if expr.is_Rational:
        return acb(expr.p) / expr.q
    if expr in (sympy.E, sympy.pi):
        return acb(1).exp() if expr == sympy.E else acb.pi()
    parts = [ball_of(argument, values) for argument in expr.args]
    if expr.is_Add:
        return sum(parts[1:], parts[0])
    if expr.is_Mul:
        product = acb(1)
        for part in parts:
            product *= part
        return product
    if expr.is_Pow:
        return parts[0] ** parts[1]
    methods = {sympy.exp: "exp", sympy.log: "log", sympy.atan: "atan", sympy.LambertW: "lambertw"}
    if expr.func not in methods:
        raise CrossCheckError(f"There is no numerical check for {as_text(expr)}. Use decimals or fractions.")
    return getattr(parts[0], methods[expr.func])()


def half_integral(integrand: Callable[[acb], acb], cuts: Iterable[sympy.Expr], digits: int) -> arb:
    """A rigorous ½∫ between the cuts, of a function whose only singularities are poles."""
    with ball_precision(digits + GUARD + 10):
        total = acb(0)
        for low, high in pairwise(map(ball_of, cuts)):
            total += acb.integral(lambda x, _: integrand(x), low, high, abs_tol=arb(0), eval_limit=10**6)
        return total.real / 2


def to_mp(value: arb, digits: int) -> Any:
    mantissa, exponent = map(int, value.mid().man_exp())
    return mp_context(digits + GUARD).ldexp(mantissa, exponent)


def require_close(what: str, first: Any, second: Any, digits: int) -> None:
    if not abs(first - second) <= abs(second) / 10**digits:
        raise CrossCheckError(f"{what} is {first} by one route and {second} by another, so it is not shown.")


def from_enclosure(constant: sympy.Expr, enclosure: arb, digits: int) -> Derived:
    if not enclosure.is_finite() or enclosure.rel_accuracy_bits() < 3.33 * (digits + 5):
        raise CrossCheckError(f"The constant could not be enclosed to {digits} digits. Ask for fewer.")
    return Derived(constant, to_mp(enclosure, digits), enclosure)


def written_out(expr: sympy.Expr) -> sympy.Expr:
    """Add up finite sums term by term. From 100 terms on, `doit` looks for a closed form and does not return."""
    return expr.replace(
        sympy.Sum, lambda term, span: sympy.Add(*(term.subs(span[0], m) for m in range(span[1], span[2] + 1)))
    )


def confirmed(constant: sympy.Expr, reference: arb, digits: int) -> Derived:
    """A closed form, once its value agrees with a quadrature of the integral that it came from."""
    limit = from_enclosure(constant, reference, digits)
    value = written_out(constant).evalf(digits + GUARD, maxn=20_000)
    require_close("The constant", limit.value.context.mpf(value._mpf_), limit.value, digits + 3)
    return limit
