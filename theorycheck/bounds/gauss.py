"""The w-stage sum by Gauss rules for sums: a few dozen terms stand for a whole smooth piece.

It shares only the terms with `enclosure`, so each checks the other. Balls serve here as fast floating-point numbers.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb

from theorycheck.bounds.stages import Piece, StageSum
from theorycheck.precision import ball, ball_precision, to_mp

_LAYER = 30
"""Within this many times w/c stages of a switch, the losing operator's weight falls to about e⁻³⁰."""


@lru_cache(maxsize=4096)
def _rule(length: int, order: int, bits: int) -> list[tuple[int, int]]:
    """The positive nodes and their weights, which sum polynomials of degree below 2·order exactly over `length`
    equally spaced points. The points fill [-1, 1], the weights of all nodes sum to 1, and both are scaled by 2^bits.

    The nodes are the roots of a discrete Chebyshev polynomial, refined by Newton's method from doubles. The
    arithmetic is in fixed point: an integer v stands for v/2^bits, so a product is shifted right by `bits`.
    """
    one = 1 << bits
    # Twice the off-diagonal of the Jacobi matrix, which keeps the recurrence's values near 1.
    links = [4 * r * r * (length**2 - r * r) * one // ((4 * r * r - 1) * length**2) for r in range(1, order)]
    jacobi = np.diag([math.sqrt(link / one) / 2 for link in links], -1)
    norm = math.prod(links) >> bits * (order - 2)  # the squared norm of the last polynomial but one
    rule = []
    for guess in np.linalg.eigvalsh(jacobi)[order // 2 :]:
        x = int(guess * 2**53) << bits - 53
        for _ in range(1 + math.ceil(math.log2(bits / 40))):  # each step doubles the guess's 40 or more good bits
            before, value, slope_before, slope = one, 2 * x, 0, 2 * one
            for link in links:
                slope_before, slope = slope, 2 * value + (2 * x * slope - link * slope_before >> bits)
                before, value = value, 2 * x * value - link * before >> bits
            x -= (value << bits) // slope
        rule.append((x, (2 * norm << 2 * bits) // (before * slope)))  # Christoffel's formula for the weight
    return rule


def _cuts(total: StageSum) -> tuple[int, ...]:
    """Grade the pieces towards each place where a thin layer could hide between a rule's nodes."""
    w, cuts = total.w, []
    for m in range(2, total.k + 1):  # operator m hands over to m-1 within about w/c stages of j = w/m
        if _LAYER / total.c < 1 / m**2:
            cuts.append(w // m)
        width = _LAYER / total.c
        while width < 1 / m**2:
            cuts += [w // m - math.ceil(w * width), w // m + math.ceil(w * width)]
            width *= 8
    if total.variant == "uncapped":  # 1/q_m has a pole at j = w
        cuts += [w - 4**power for power in range(2, w.bit_length() // 2 + 1)]
    return tuple(cuts)


def estimate(total: StageSum, digits: int) -> Any:
    """The sum as an mpmath number, with an estimated relative error below 10^-digits.

    A piece is accepted once its rule agrees with the rules of its two halves, whose far better value is then used.
    """
    carried = digits + 10 + math.ceil(abs(math.log10(total.c * total.k)))
    order, bits = 2 * (digits // 3 + 3), 64 * (carried // 19 + 2)  # whole words, so that sums share their rules
    with ball_precision(carried):
        c, step, unit = ball(total.c), arb(1) / total.w, arb(2) ** -bits

        def term(y: arb, piece: Piece) -> arb:
            return total.term(y, c, step, piece.capped, arb.exp)

        def by_rule(piece: Piece) -> arb:
            if len(piece) <= 3 * order:
                stages = range(piece.first, piece.last + 1)
                return sum((term((total.w - j) * step, piece) for j in stages), arb(0)).mid()
            centre, radius = (2 * total.w - piece.first - piece.last) * step / 2, len(piece) * step / 2 * unit
            rule = _rule(len(piece), order, bits)
            mean = sum(weight * term(centre + radius * x, piece) for node, weight in rule for x in (node, -node))
            return (len(piece) * mean * unit).mid()

        pending = [(piece, by_rule(piece)) for piece in total.pieces(_cuts(total))]
        accepted = arb(0)
        while pending:
            piece, coarse = pending.pop()
            if len(piece) <= 3 * order:
                accepted += coarse
                continue
            halves = [(half, by_rule(half)) for half in piece.halves()]
            fine = halves[0][1] + halves[1][1]
            if abs(fine - coarse) * 10**digits < fine:
                accepted += fine
            else:
                pending += halves
        return to_mp(accepted * step / 2, carried)
