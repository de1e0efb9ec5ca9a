"""A rigorous enclosure of the w-stage sum, by the Taylor summer of `numerics`.

Only the remainder is bounded here, by Cauchy's estimate. Lagrange's form would need thousands of blocks, since the
exponents reach τk/n.
"""

import math
from functools import partial

from flint import acb, arb, arb_poly, arb_series, fmpq

from theorycheck.bounds.stages import Piece, StageSum
from theorycheck.numerics import taylor
from theorycheck.numerics.values import Unresolved
from theorycheck.precision import ball, ball_precision

_REACH = 4
"""The term is bounded on a disc this many times as wide as the block."""
_LOOSE = 100
"""A bound on the disc that exceeds the term by this factor is not worth a Taylor series."""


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


def _block(total: StageSum, capped: frozenset[int], terms: int, low: fmpq, high: fmpq) -> arb:
    piece, c, step = Piece(int(low.p), int(high.p), capped), ball(total.c), arb(1) / total.w
    if len(piece) <= max(terms, taylor.SHORT_BLOCK):
        stages = range(piece.first, piece.last + 1)
        return sum(total.term((total.w - j) * step, c, step, capped, arb.exp) for j in stages)
    y, radius = (total.w - (low + high) / 2) * step, (high - low) / 2 * step
    largest = _largest_on_disc(total, piece, y, _REACH * radius, c, step)
    if not largest < _LOOSE * total.term(y, c, step, capped, arb.exp):
        raise Unresolved("varies too much here")
    series = total.term(arb_series([y, radius], prec=terms), c, step, capped, lambda x: x.exp())
    value = taylor.series_sum(series.coeffs() if total.k > 1 else [series], len(piece))
    return value + arb(0, (len(piece) * largest * 2 / _REACH**terms).upper())


def enclose(total: StageSum, digits: int) -> arb:
    """A ball that holds the sum, with a relative radius of about 10^-digits or less."""
    terms = 2 * math.ceil((digits + 4) / math.log10(_REACH) / 2)
    bits = math.ceil(digits * math.log2(10))
    with ball_precision(digits + 25 + math.ceil(abs(math.log10(total.c * total.k))), terms):
        parts = (
            taylor.refine(partial(_block, total, piece.capped, terms), fmpq(piece.first), fmpq(piece.last), 1, bits)
            for piece in total.pieces()
        )
        return sum(parts, arb(0)) / (2 * total.w)
