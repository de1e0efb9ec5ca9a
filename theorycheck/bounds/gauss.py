"""The w-stage sum in mpmath, by Gauss rules for sums: a few dozen terms stand for a whole smooth piece."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from theorycheck.bounds.stages import Piece, StageSum
from theorycheck.precision import mp_context


@lru_cache(maxsize=4096)
def _rule(length: int, order: int, bits: int) -> list[tuple[int, int]]:
    """The positive nodes and their weights, which sum polynomials of degree below 2·order exactly over `length`
    equally spaced points. The points fill [-1, 1], the weights of all nodes sum to 1, and both are scaled by 2^bits.

    The nodes are the roots of a discrete Chebyshev polynomial, refined by Newton's method from doubles.
    """
    one = 1 << bits
    # Twice the off-diagonal of the Jacobi matrix, which keeps the recurrence's values near 1.
    links = [4 * r * r * (length**2 - r * r) * one // ((4 * r * r - 1) * length**2) for r in range(1, order)]
    jacobi = np.diag([math.sqrt(link / one) / 2 for link in links], -1)
    norm = math.prod(links) >> bits * (order - 2)
    rule = []
    for guess in np.linalg.eigvalsh(jacobi)[order // 2 :]:
        x = int(guess * 2**53) << bits - 53
        for _ in range(2 + math.ceil(math.log2(bits / 40))):
            before, value, slope_before, slope = one, 2 * x, 0, 2 * one
            for link in links:
                slope_before, slope = slope, 2 * value + (2 * x * slope - link * slope_before >> bits)
                before, value = value, 2 * x * value - link * before >> bits
            x -= (value << bits) // slope
        rule.append((x, (2 * norm << 2 * bits) // (before * slope)))
    return rule


def _cuts(total: StageSum) -> tuple[int, ...]:
    """Grade the pieces towards each place where a thin layer could hide between a rule's nodes."""
    w, cuts = total.w, []
    for m in range(2, total.k + 1):  # operator m hands over to m-1 within about w/c stages of j = w/m
        if 30 / total.c < 1 / m**2:
            cuts.append(w // m)
        width = 30 / total.c
        while width < 1 / m**2:
            cuts += [w // m - math.ceil(w * width), w // m + math.ceil(w * width)]
            width *= 8
    if total.variant == "uncapped":  # 1/q_m has a pole at j = w
        cuts += [w - 4**power for power in range(2, w.bit_length() // 2 + 1)]
    return tuple(cuts)


def estimate(total: StageSum, digits: int) -> Any:
    """The sum, with an estimated relative error below 10^-digits.

    A piece is accepted once its rule agrees with the rules of its two halves, whose far better value is then used.
    """
    size = math.log10(total.c * total.k)
    mp = mp_context(digits + 10 + math.ceil(abs(size)))
    c, step = mp.mpf(total.c.numerator) / total.c.denominator, mp.one / total.w
    order, bits = 2 * (digits // 3 + 3), mp.prec + 40

    def by_rule(piece: Piece) -> Any:
        if len(piece) <= 3 * order:
            stages = range(piece.first, piece.last + 1)
            return mp.fsum(total.term((total.w - j) * step, c, step, piece.capped, mp.exp) for j in stages)
        centre, radius = (2 * total.w - piece.first - piece.last) * step / 2, len(piece) * step / 2
        return len(piece) * mp.fdot(
            (mp.ldexp(weight, -bits), total.term(centre + radius * mp.ldexp(x, -bits), c, step, piece.capped, mp.exp))
            for node, weight in _rule(len(piece), order, bits)
            for x in (node, -node)
        )

    pending = [(piece, by_rule(piece)) for piece in total.pieces(_cuts(total))]
    accepted, tolerance = mp.zero, mp.mpf(10) ** -digits
    while pending:
        piece, coarse = pending.pop()
        if len(piece) <= 3 * order:
            accepted += coarse
            continue
        halves = [(half, by_rule(half)) for half in piece.halves()]
        fine = halves[0][1] + halves[1][1]
        if abs(fine - coarse) <= tolerance * fine:
            accepted += fine
        else:
            pending += halves
    return accepted * step / 2
