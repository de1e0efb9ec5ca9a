"""The optimal policy: the likeliest operator at each level."""

from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy
from flint import arb, arb_series

from theorycheck.errors import InputError
from theorycheck.model.numbers import LEVEL, N
from theorycheck.model.operators import Operator
from theorycheck.model.policies import Policy
from theorycheck.precision import GUARD, ball_precision, mp_context, to_mp
from theorycheck.symbolic import numerics, operators
from theorycheck.symbolic.mixtures import diverges
from theorycheck.symbolic.steps import CONSTANT, WAIT, Derived, Working, X, Y

Stretch = tuple[Operator, sympy.Expr, sympy.Expr]

M = sympy.Symbol("m", integer=True, positive=True)
_LISTED = 8
_SMALLEST_FRACTION = 200
_TERM = ((M / (M - 1)) ** (M - 2) - ((M + 1) / M) ** (M - 2)) / (M * (M - 2))
"""∫ dy/q_m from `_entry(m)` to `_entry(m + 1)`, for m ≥ 3."""


def _entry(m: int) -> sympy.Expr:
    """The y from which size m beats size m - 1."""
    return sympy.Rational(m - 1, m)


def _crossing(smaller: sympy.Expr, larger: sympy.Expr) -> sympy.Expr:
    """The y at which two monomials q_a and q_b are equal."""
    factor, power = (smaller / larger).as_coeff_exponent(Y)
    return factor ** (-1 / power)


def stretches(chosen: tuple[Operator, ...], fraction: sympy.Expr) -> list[Stretch]:
    """Each operator with the range of y = 1 - x on which its q is largest, up to the target.

    ln q_m is concave in m, so every size has its turn, and only neighbouring sizes meet.
    """
    crossings = [_crossing(*map(operators.scaled_probability, pair)) for pair in pairwise(chosen)]
    edges = pairwise([sympy.S.Zero, *crossings, sympy.S.One])
    end = 1 - fraction
    return [(op, low if low > end else end, high) for op, (low, high) in zip(chosen, edges, strict=True) if high > end]


def _area(q: sympy.Expr, low: sympy.Expr, high: sympy.Expr) -> sympy.Expr:
    """∫ dy/q for a monomial q."""
    factor, power = q.as_coeff_exponent(Y)
    if power == 1:
        return sympy.expand_log((sympy.log(high) - sympy.log(low)) / factor, factor=True)
    return (high ** (1 - power) - low ** (1 - power)) / (factor * (1 - power))


@lru_cache(maxsize=64)
def constant_of(chosen: tuple[Operator, ...], fraction: sympy.Expr, digits: int) -> Derived:
    parts = stretches(chosen, fraction)
    # A long row of consecutive sizes stays a sum. As one fraction it would have thousands of digits.
    inner = [op.size for op, *ends in parts if op.size > 2 and ends == [_entry(op.size), _entry(op.size + 1)]]
    row = range(inner[0], inner[-1] + 1) if len(inner) > _LISTED and inner[-1] - inner[0] < len(inner) else range(0)
    areas = (_area(operators.scaled_probability(op), low, high) for op, low, high in parts if op.size not in row)
    constant = sympy.expand(sympy.Add(*areas) / 2) + (sympy.Sum(_TERM, (M, row[0], row[-1])) / 2 if row else 0)
    with ball_precision(digits + 2 * GUARD):
        reference = arb(0)
        for operator, low, high in parts:
            m = operator.size
            reference += numerics.half_integral(lambda y, m=m: 1 / (m * y ** (m - 1)), (low, high), digits)  # type: ignore[misc]
    limit = numerics.confirmed(constant, reference, digits)
    _check_switch_points(chosen, parts)
    return limit


def _check_switch_points(chosen: tuple[Operator, ...], parts: list[Stretch]) -> None:
    """At both ends of its stretch, an operator's q must be the largest of all."""
    for operator, *ends in parts:
        for y in map(float, ends):
            own = operator.size * y ** (operator.size - 1)
            numerics.require_close("The largest q", max(op.size * y ** (op.size - 1) for op in chosen), own, 10)


def derive(work: Working, policy: Policy, target: sympy.Expr, fraction: sympy.Expr) -> Derived:
    chosen = policy.operators
    if not chosen:
        return _derive_unbounded(work, policy.family, fraction)
    operators.show_probabilities(work, chosen)
    best = sympy.Function("max_m")(sympy.Function("p_m")(LEVEL))
    work.add("The wait at level i is shortest with the likeliest operator:", WAIT, 1 / best)
    operators.show_sum(work, WAIT, target)
    if [operator.size for operator in chosen] in ([1], [1, 2]):
        _closed_form(work, chosen, target)
    operators.show_limits(work, chosen)
    return derive_limit(work, chosen, fraction)


def derive_limit(work: Working, chosen: tuple[Operator, ...], fraction: sympy.Expr) -> Derived:
    parts = stretches(chosen, fraction)[::-1]
    work.switch_points = tuple(1 - low for _, low, _ in parts[:-1])
    for (larger, low, _), (smaller, _, _) in list(pairwise(parts))[-_LISTED:]:
        a, b = larger.size, smaller.size
        work.add(f"Size {a} hands over to size {b} where q_{a} = q_{b}:", X, 1 - low)
    if len(parts) > _LISTED + 1:
        work.add(f"The {len(parts) - _LISTED - 1} earlier switch points follow in the same way.")
    else:
        integrals = [
            sympy.Integral(1 / operators.scaled_probability(op).subs(Y, 1 - X), (X, 1 - high, 1 - low)) / 2
            for op, low, high in parts
        ]
        work.add("So C = lim E[T]/n² is the limit of a Riemann sum:", CONSTANT, sympy.Add(*integrals))
    if fraction == 1 and chosen[0].size > 1:
        return diverges(work)
    return constant_of(chosen, fraction, work.digits)


def _closed_form(work: Working, chosen: tuple[Operator, ...], target: sympy.Expr) -> None:
    p = [operator.formula() for operator in chosen]
    switch = sympy.S.Zero
    if len(p) == 2:
        (tie,) = sympy.solve(p[0] - p[1], LEVEL)
        switch = sympy.floor(sympy.expand(tie + 1))
        switch = switch if target == N else sympy.Min(switch, target)
    closed: Any = operators.harmonic_sum(p[0], switch, target)
    if len(p) == 2:
        closed += operators.harmonic_sum(p[1], sympy.S.Zero, switch)
    operators.record_closed_form(work, closed / 2, 1 / sympy.Max(*p), target, " (n ≥ 2)" if len(p) == 2 else "")


def _derive_unbounded(work: Working, family: str, fraction: sympy.Expr) -> Derived:
    """The limit of the constant as k grows."""
    if fraction < sympy.Rational(1, _SMALLEST_FRACTION):
        raise InputError(f"With k = inf the target must be at least n/{_SMALLEST_FRACTION}. Give k a number instead.")
    q = M * Y ** (M - 1)
    work.add("With i = xn and n → ∞, n·p_m(i) tends to:", sympy.Function("q_m")(X), q.subs(Y, 1 - X))
    (top,) = sympy.solve(sympy.powsimp(q / q.subs(M, M - 1)) - 1, Y)
    work.add("Size m hands over to size m - 1 where their q are equal:", X, sympy.simplify(1 - top))
    piece = sympy.Integral(1 / q.subs(Y, 1 - X), (X, 1 / (M + 1), 1 / M))
    work.add("By Theorem 3, size m ≥ 3 adds half of this to C = lim E[T]/n²:", piece, _TERM)

    count = max(3, int(sympy.ceiling(1 / fraction)))
    finite = tuple(Operator(size, family) for size in range(1, count + 1))
    # The finite optimum, less what its largest size does on [0, 1/count], plus what larger sizes do there.
    head = constant_of(finite, fraction, work.digits).constant
    head = sympy.expand(head - _area(q.subs(M, count), top.subs(M, count), sympy.S.One) / 2)
    mp = mp_context(work.digits + GUARD)
    value = mp.mpf(numerics.written_out(head).evalf(mp.dps)) + _series_tail(count, mp.dps) / 2

    coarse = mp_context(30)
    terms = coarse.nsum(lambda m: ((m / (m - 1)) ** (m - 2) - (1 + 1 / m) ** (m - 2)) / (m * (m - 2)), [3, coarse.inf])
    skipped = sum(_TERM.subs(M, m).evalf(30) for m in range(3, count))
    numerics.require_close(
        "The series",
        coarse.mpf((numerics.written_out(head) - skipped / 2).evalf(30)) + terms / 2,
        value,
        min(work.digits, 20),
    )
    for m in (3, 7):
        area = _area(q.subs(M, m), top.subs(M, m), top.subs(M, m + 1))
        numerics.require_close("A term of the series", _TERM.subs(M, m), area, 50)
    return Derived(head + sympy.Sum(_TERM, (M, count, sympy.oo)) / 2, value)


def _series_tail(first: int, digits: int) -> Any:
    """The terms from m = first on. Far terms are a power series in 1/m, which Hurwitz's zeta function sums."""
    far, length = max(first, 100), digits // 2 + 10
    with ball_precision(digits + 20, length + 2):
        total = arb(0)
        for m in range(first, far):
            total += ((arb(m) / (m - 1)) ** (m - 2) - (arb(m + 1) / m) ** (m - 2)) / (m * (m - 2))
        u = arb_series([0, 1], prec=length + 2)
        rising = arb_series([arb(1) / (r + 1) for r in range(length + 2)])  # m·ln(m/(m-1))
        falling = arb_series([arb((-1) ** r) / (r + 1) for r in range(length + 2)])  # m·ln((m+1)/m)
        series = (((1 - 2 * u) * rising).exp() - ((1 - 2 * u) * falling).exp()) / (1 - 2 * u)
        total += sum(a * arb(r + 2).zeta(arb(far)) for r, a in enumerate(series.coeffs()))
        return to_mp(total, digits)
