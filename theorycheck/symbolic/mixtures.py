"""Simple Random, and the policies that share its leading constant."""

from functools import partial
from typing import Any

import sympy

from theorycheck.model.policies import Policy
from theorycheck.precision import GUARD, ball_precision, mp_context
from theorycheck.symbolic import numerics, operators
from theorycheck.symbolic.steps import CONSTANT, WAIT, Derived, Working, Y


def derive(work: Working, policy: Policy, target: sympy.Expr, fraction: sympy.Expr, reduction: str = "") -> Derived:
    """Simple Random's constant. A `reduction` says why another policy shares it."""
    used = [
        (operator, weight) for operator, weight in zip(policy.operators, policy.weights, strict=True) if weight != 0
    ]
    chosen = tuple(operator for operator, _ in used)
    operators.show_probabilities(work, chosen)
    if reduction:
        work.add(
            f"{reduction} So the mean is that of Simple Random with equal weights, up to o(n²). "
            "The next steps are Simple Random's."
        )
    named = sympy.Add(*(weight * operators.p_symbol(operator.size) for operator, weight in used))
    work.add("The wait at level i is geometric, with mean:", WAIT, 1 / named)
    if operators.is_shown(chosen):
        p = sum(weight * operator.formula() for operator, weight in used)
        operators.show_sum(work, sympy.factor(1 / p), target)
        closed = operators.harmonic_sum(p, sympy.S.Zero, target)
        if closed is not None and policy.level_only and (chosen[0].size == 1 or fraction < 1):
            operators.record_closed_form(work, closed / 2, 1 / p, target)
    else:
        operators.show_sum(work, WAIT, target)
    operators.show_limits(work, chosen)
    rate = sympy.Poly(sum(weight * operators.scaled_probability(operator) for operator, weight in used), Y)
    scale, plain = rate.clear_denoms() if rate.domain.is_QQ else (1, rate)
    integral = scale * sympy.Integral(1 / plain.as_expr(), (Y, 1 - fraction, 1)) / 2
    work.add("So C = lim E[T]/n² is the limit of a Riemann sum. With y = 1 - x:", CONSTANT, integral)
    if fraction == 1 and chosen[0].size > 1:
        return diverges(work)
    closed = _integral(plain, 1 - fraction)
    if closed is None:
        return _without_closed_form(work, integral, rate, 1 - fraction)
    constant = scale * closed / 2
    parameters = rate.free_symbols - {Y}
    for value in ("1/7", "1/2", "9/10") if parameters else ("0",):
        at = dict.fromkeys(parameters, sympy.Rational(value))
        reference = _quadrature(sympy.Poly(rate.as_expr().subs(at), Y), 1 - fraction, work.digits)
        limit = numerics.confirmed(constant.subs(at), reference, work.digits)
    if parameters:
        work.add(f"For 0 < {parameters.pop()} < 1 the leading constant is:", CONSTANT, constant)
        return Derived(constant)
    return limit


permutation = partial(
    derive,
    reduction="A cycle of k steps succeeds with chance Σp_m·(1 - O(1/n)), and the position in the cycle moves the "
    "wait by fewer than k steps.",
)
greedy = partial(
    derive,
    reduction="A step costs k evaluations and succeeds with chance Σp_m·(1 - O(1/n)). Keeping the best offspring "
    "lengthens jumps, so Theorem 3 is not exact here; but two offspring improve together in only O(1/n) of the "
    "successes.",
)
random_gradient = partial(
    derive,
    reduction="The operator is repeated once after a success, and that try succeeds with chance O(1/n). After a "
    "failure the choice is uniform again.",
)


def diverges(work: Working) -> Derived:
    work.add("Without the one-bit flip the integral diverges at the last levels: the mean is infinite or ω(n²).")
    return Derived(sympy.oo)


def _integral(rate: sympy.Poly, low: sympy.Expr) -> sympy.Expr | None:
    """∫ dy/rate from `low` to 1, where that has a short closed form."""
    start, end = rate.as_expr().subs(Y, low), rate.as_expr().subs(Y, 1)
    if rate.degree() == 1:
        content, slope = rate.LC().as_content_primitive()
        return sympy.log(sympy.cancel(end / start)) / slope / content
    if rate.is_monomial:
        primitive = sympy.integrate(1 / rate.as_expr(), Y)
        return primitive.subs(Y, 1) - primitive.subs(Y, low)
    if rate.degree() > 2:
        return None
    # The two ends of the primitive are merged by the addition law, which SymPy does not apply.
    a, b, c = rate.all_coeffs()
    discriminant, slope = b * b - 4 * a * c, (1 - low) / (2 * a * low + b * (1 + low) + 2 * c)
    if not discriminant.is_number:
        return 2 * sympy.atan(sympy.sqrt(-discriminant) * slope) / sympy.sqrt(-discriminant) if b == 0 else None
    root = sympy.sqrt(abs(discriminant))
    if discriminant < 0:
        return 2 * sympy.atan(root * slope) / root
    return sympy.log((1 + root * slope) / (1 - root * slope)) / root if discriminant else 2 * slope


def _quadrature(rate: sympy.Poly, low: sympy.Expr, digits: int) -> Any:
    with ball_precision(digits + 2 * GUARD):
        polynomial = numerics.polynomial_of(rate)
    return numerics.half_integral(lambda y: 1 / polynomial(y), (low, sympy.S.One), digits)


def _without_closed_form(work: Working, integral: sympy.Expr, rate: sympy.Poly, low: sympy.Expr) -> Derived:
    if rate.free_symbols - {Y}:
        return Derived(integral)
    work.add(
        "Partial fractions turn this into a sum of logarithms over the denominator's roots, which is no shorter. "
        "The integral is the exact form, and its value comes from rigorous quadrature."
    )
    limit = numerics.from_enclosure(integral, _quadrature(rate, low, work.digits), work.digits)
    mp = mp_context(20)
    terms = [(power, mp.mpf(coefficient.evalf(25))) for (power,), coefficient in rate.terms()]
    width = mp.mpf((1 - low).evalf(25))
    graded = [mp.mpf(2) ** -power for power in range(1, 45, 2)]
    cuts = [1 - width * t for t in sorted({0, 1, *graded[:6], *(1 - t for t in graded)}, reverse=True)]
    second = mp.quad(lambda y: 1 / mp.fsum(a * y**power for power, a in terms), cuts, method="gauss-legendre") / 2
    numerics.require_close("The integral", second, limit.value, 9)
    return limit
