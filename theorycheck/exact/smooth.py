"""Sum a smooth function over a long range of integers from a few of its values."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.polynomial import chebyshev

from theorycheck.model.numbers import MAX_N
from theorycheck.model.tables import Array

SHORT = 2048
"""A range up to this long is summed term by term."""
_DEGREE = 20
_POINTS = [Fraction(point) for point in chebyshev.chebpts2(_DEGREE + 1).round(15)]
"""Fractions, since a double cannot name one level among 10¹⁰⁰."""
_TOLERANCE, _LOOSER = 1e-13, 2e-12
"""The looser is for ranges too long to fall back on single terms, if the rounding errors in f reach the other."""


def smooth_sum(direct: Callable[[int, int], Array], start: int, stop: int) -> Array:
    """Σ f(i) for start ≤ i < stop, where `direct(a, b)` sums the vector f over a ≤ i < b term by term.

    A polynomial through values that include both ends is summed in f's place if its top coefficients vanish.
    Otherwise the range is halved, which closes in on kinks and poles. A spike between the nodes would be missed, so
    f must have none.

    >>> total = smooth_sum(lambda a, b: np.array([sum(1 / (i + 1) for i in range(a, b))]), 0, 10**9)
    >>> round(float(total[0]), 10)
    21.3004815023
    """
    if stop - start <= SHORT:
        return direct(start, stop)
    centre, radius = Fraction(start + stop - 1, 2), (stop - start) / 2
    nodes = [round(centre + (centre - start) * point) for point in _POINTS]
    values = np.array([direct(node, node + 1) for node in nodes])
    if not np.isfinite(values[:, 0]).all():
        return values.sum(axis=0)
    finite = np.isfinite(values).all(axis=0)
    places = [(2 * node - start - stop + 1) / (stop - start) for node in nodes]
    fit = np.linalg.solve(chebyshev.chebvander(places, _DEGREE), np.where(finite, values, 0))
    if (np.abs(fit[-5:]) > (_TOLERANCE if stop - start <= MAX_N else _LOOSER) * np.abs(fit[0])).any():
        middle = (start + stop) // 2
        return smooth_sum(direct, start, middle) + smooth_sum(direct, middle, stop)

    def across(series: Array) -> Array:
        return 2 * series[1::2].sum(axis=0)  # the value at 1, less that at -1

    # Euler-Maclaurin in its midpoint form
    total = radius * across(chebyshev.chebint(fit)) - across(chebyshev.chebder(fit)) / (24 * radius)
    return np.where(finite, total + 7 * across(chebyshev.chebder(fit, 3)) / (5760 * radius**3), np.inf)
