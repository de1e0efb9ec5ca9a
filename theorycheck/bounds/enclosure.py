"""A rigorous enclosure of the w-stage sum, from Taylor polynomials with Cauchy's bound on the remainder."""

import math
from functools import cache

from flint import acb, arb, arb_poly, arb_series, fmpq, fmpq_poly

from theorycheck.bounds.stages import Piece, StageSum
from theorycheck.precision import ball, ball_precision

_REACH = 4
"""The term is bounded on a disc this many times as wide as the piece."""


@cache
def _power_sums(length: int, terms: int) -> list[fmpq]:
    """Σ t^r for r = 0, 2, 4, ... over `length` points t that are 2/length apart and centred on 0."""
    half = fmpq(length, 2)
    return [2 * fmpq_poly.bernoulli_poly(r + 1)(half + fmpq(1, 2)) / (r + 1) / half**r for r in range(0, terms, 2)]


def _on_disc(polynomial: arb_poly) -> acb:
    """A box around the polynomial's values on the complex unit disc."""
    centre, *rest = polynomial.coeffs() or [arb(0)]
    spread = arb(0, sum(map(abs, rest), arb(0)).upper())
    return acb(centre + spread, spread)


def _largest_on_disc(total: StageSum, piece: Piece, y: arb, radius: arb, c: arb, step: arb) -> arb:
    """An upper bound on the term for complex arguments within `radius` of y. It is finite only if no pole is there.

    Every exponential is divided by the dominant one first, so that the large factor they share adds no width.
    """

    def exponents(centre: arb) -> list[arb_poly]:
        return [arb_poly([centre, radius]) ** (m - 1) * (c * m) for m in range(1, total.k + 1)]

    below = exponents(y)
    above = exponents(y + step) if total.variant == "stage-start" else below
    dominant = max(below, key=lambda exponent: exponent[0].mid())
    constant = total.k * _on_disc(-dominant).exp()
    waiting, weights = constant.abs_upper(), -constant
    for m in range(1, total.k + 1):
        weights += _on_disc(below[m - 1] - dominant).exp()
        weight = _on_disc(above[m - 1] - dominant).real.upper().exp()
        if m > 1 and m not in piece.capped and not y > radius:
            return arb("inf")
        waiting += weight if m in piece.capped else weight / (c * m * (y - radius).lower() ** (m - 1))
    return c * waiting / weights.abs_lower()


def enclose(total: StageSum, digits: int) -> arb:
    """A ball that holds the sum, with a relative radius of about 10^-digits or less."""
    terms = 2 * math.ceil((digits + 4) / math.log10(_REACH) / 2)
    with ball_precision(digits + 25 + math.ceil(abs(math.log10(total.c * total.k))), terms):
        c, step = ball(total.c), arb(1) / total.w
        result, pending = arb(0), total.pieces()
        while pending:
            piece = pending.pop()
            if len(piece) <= terms:
                stages = range(piece.first, piece.last + 1)
                result += sum(total.term((total.w - j) * step, c, step, piece.capped, arb.exp) for j in stages)
                continue
            y, radius = (2 * total.w - piece.first - piece.last) * step / 2, len(piece) * step / 2
            largest = _largest_on_disc(total, piece, y, _REACH * radius, c, step)
            if not largest < 100 * total.term(y, c, step, piece.capped, arb.exp):
                pending += piece.halves()
                continue
            series = total.term(arb_series([y, radius], prec=terms), c, step, piece.capped, lambda x: x.exp())
            coefficients = series.coeffs()[::2] if total.k > 1 else [series]
            value = sum(a * sums for a, sums in zip(coefficients, _power_sums(len(piece), terms), strict=False))
            value += arb(0, (len(piece) * largest * 2 / _REACH**terms).upper())
            if value.rel_accuracy_bits() < digits * math.log2(10):  # cancellation inside the series
                pending += piece.halves()
            else:
                result += value
        return result * step / 2
