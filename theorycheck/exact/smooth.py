"""Sum a smooth function over a long range of integers from a few of its values."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from theorycheck.model.tables import Table

SHORT = 2048
"""A range up to this long is summed term by term."""
_DEGREE = 20
_TOLERANCE = 1e-13


def smooth_sum(direct: Callable[[int, int], Table], start: int, stop: int) -> Table:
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
    centre, radius = (start + stop - 1) / 2, (stop - start) / 2
    nodes = np.rint(centre + (radius - 0.5) * chebyshev.chebpts2(_DEGREE + 1))
    values = np.array([direct(int(node), int(node) + 1) for node in nodes])
    if not np.isfinite(values[:, 0]).all():
        return values.sum(axis=0)
    finite = np.isfinite(values).all(axis=0)
    fit = np.linalg.solve(chebyshev.chebvander((nodes - centre) / radius, _DEGREE), np.where(finite, values, 0))
    if (np.abs(fit[-5:]) > _TOLERANCE * np.abs(fit[0])).any():
        middle = (start + stop) // 2
        return smooth_sum(direct, start, middle) + smooth_sum(direct, middle, stop)

    def across(series: Table) -> Table:
        return 2 * series[1::2].sum(axis=0)  # the value at 1, less that at -1

    # Euler-Maclaurin in its midpoint form
    total = radius * across(chebyshev.chebint(fit)) - across(chebyshev.chebder(fit)) / (24 * radius)
    return np.where(finite, total + 7 * across(chebyshev.chebder(fit, 3)) / (5760 * radius**3), np.inf)
