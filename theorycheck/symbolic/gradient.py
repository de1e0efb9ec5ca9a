"""Generalised Random Gradient, whose constant depends on the growth of τ/n.

For τ = cn, a period fails with chance f_m = e^(-c·q_m) ≥ e^(-ck). So each level redraws the operator with a chance that
is bounded below, while the coefficients move by O(1/n). The law of the operator therefore stays within O(1/n) of its
fixed point d_m ∝ (1 - f_m)/f_m, once n is far above e^(ck). This argument is not checked by machine.
"""

from collections.abc import Callable

import numpy as np
import sympy
from flint import acb

from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import N, written
from theorycheck.model.policies import Policy
from theorycheck.precision import GUARD, ball_precision
from theorycheck.symbolic import mixtures, numerics, operators, optimum
from theorycheck.symbolic.growth import ratio_limit, ratio_sides
from theorycheck.symbolic.steps import CONSTANT, WAIT, Derived, Working, X

MAX_RATIO = 10**5


def derive(work: Working, policy: Policy, target: sympy.Expr, fraction: sympy.Expr) -> Derived:
    if -1 in ratio_sides(policy.tau, sympy.S.One, sympy.S.One, "tau"):
        raise InputError(f"tau is {quoted(written(policy.tau))}, which does not stay at 1 or more. Give, say, 5n.")
    if len(policy.sizes) == 1:
        return mixtures.derive(work, policy, target, fraction, "With one operator, τ has no effect.")
    c = ratio_limit(policy.tau, N, "tau")
    if c == 0:
        reduction = "With τ = o(n) a period succeeds with chance o(1), so the operators are tried equally often."
        return mixtures.derive(work, policy, target, fraction, reduction)
    if c != sympy.oo and numerics.sign_of(c - MAX_RATIO) == 1:
        raise InputError(f"tau/n is {c}, above the limit of {MAX_RATIO:,}. Use derive optimal for the limit.")
    operators.show_probabilities(work, policy.operators)
    operators.show_limits(work, policy.operators)
    m, size = sympy.Symbol("m"), sympy.Symbol("c")
    q, over_sizes = sympy.Function("q_m")(X), sympy.Function("Sigma_m")
    work.add(
        "With c = τ/n, a period of operator m fails with a chance that tends to e^(-c·q_m). The operator in hand is a "
        "Markov chain over the levels, and its stationary law is:",
        sympy.IndexedBase("d")[m],
        (sympy.exp(size * q) - 1) / over_sizes(sympy.exp(size * q) - 1),
    )
    work.add(
        "While c is bounded, the chain settles within O(1) levels. Under that law the wait at level i = xn is:",
        WAIT / N,
        over_sizes((sympy.exp(size * q) - 1) / q) / over_sizes(sympy.exp(size * q) - 1),
    )
    operators.show_sum(work, WAIT, target)
    if c != sympy.oo:
        return _linear_period(work, policy, c, fraction)
    _require_forgetting(policy)
    work.add(
        "Here c grows with n. An operator that is not the best is kept for about e^(c·q_m) levels, which is o(n) for "
        "this τ. So take c → ∞ in that wait: the largest q_m gets all the weight, which leaves the optimum. This "
        "exchange of limits is argued and not proved; runtime at a huge n tests it."
    )
    return optimum.derive_limit(work, policy.operators, fraction)


def _require_forgetting(policy: Policy) -> None:
    """Where an operator is not the best, its q_m is at most the second largest size."""
    second = policy.sizes[-2]
    if max(ratio_sides(policy.tau, N * sympy.log(N), sympy.Rational(1, second), "tau")) >= 0:
        raise InputError(
            f"tau {quoted(written(policy.tau))} is so long that a poor operator can be kept for Ω(n) levels, and no "
            f"constant is known. Keep tau below {written(N * sympy.log(N) / second)}, or use runtime at a given n."
        )


def _linear_period(work: Working, policy: Policy, c: sympy.Expr, fraction: sympy.Expr) -> Derived:
    rates = [size * (1 - X) ** (size - 1) for size in policy.sizes]
    weights = [sympy.exp(c * q) - 1 for q in rates]
    wait = sympy.Add(*(weight / q for weight, q in zip(weights, rates, strict=True))) / sympy.Add(*weights)
    constant = sympy.Integral(wait, (X, 0, fraction)) / 2
    work.add("So C = lim E[T]/n² is the limit of a Riemann sum:", CONSTANT, constant)
    if fraction == 1 and policy.sizes[0] > 1:
        return mixtures.diverges(work)
    parts = optimum.stretches(policy.operators, fraction)
    with ball_precision(work.digits + 2 * GUARD):
        ratio = numerics.ball_of(c)
        enclosure = sum(
            numerics.half_integral(_integrand(policy.sizes, ratio, best.size), (low, high), work.digits)
            for best, low, high in parts
        )
    limit = numerics.from_enclosure(constant, enclosure, work.digits)
    numerics.require_close("The integral", _in_doubles(policy.sizes, float(c), parts), float(limit.value), 8)
    return limit


def _integrand(sizes: tuple[int, ...], c: acb, best: int) -> Callable[[acb], acb]:
    """A_i/n as a function of y, with every exponential divided by that of size `best` to keep the balls tight."""

    def wait(y: acb) -> acb:
        centre, top, bottom = y.mid(), acb(0), acb(0)
        exponent_of_best = c * best * y ** (best - 1)
        unit = (-exponent_of_best).exp()
        for m in sizes:
            exponent = c * m * y ** (m - 1)
            if abs(exponent) < 1 or not abs(exponent) > 0:  # (e^z - 1)/z is entire
                per_exponent = exponent.hypgeom_1f1(1, 2) * unit
                weight = per_exponent * exponent
            else:  # the mean value form of the gap between the two exponents
                slope = m * (m - 1) * y ** max(m - 2, 0) - best * (best - 1) * y ** max(best - 2, 0)
                gap = c * (m * centre ** (m - 1) - best * centre ** (best - 1) + slope * (y - centre))
                weight = (acb(1) if m == best else gap.exp()) - unit
                per_exponent = weight / exponent
            top, bottom = top + per_exponent, bottom + weight
        return c * top / bottom

    return wait


def _in_doubles(sizes: tuple[int, ...], c: float, parts: list[optimum.Stretch]) -> float:
    """The same integral by Gauss's rule, on pieces that shrink towards each switch point."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    graded = 2.0 ** -np.arange(1, 40)
    cuts = np.unique(np.concatenate([[0, 1], graded, 1 - graded]))
    t = (cuts[:-1, None] + np.diff(cuts)[:, None] * (nodes + 1) / 2).ravel()
    dt = (np.diff(cuts)[:, None] * weights / 2).ravel()
    m, total = np.array(sizes)[:, None], 0.0
    for _, low, high in parts:
        z = np.maximum(c * m * (float(low) + float(high - low) * t) ** (m - 1), 1e-300)
        weight = np.exp(z - z.max(axis=0)) * -np.expm1(-z)
        total += float(high - low) * dt @ (c * (weight / z).sum(axis=0) / weight.sum(axis=0))
    return total / 2
