"""Follow a recurrence with smooth coefficients over any number of levels, from its values on a few of them.

On a block of levels, the state is taken to be the polynomial that meets the recurrence at Radau points. The block's
last level is one of them, which keeps this stable however fast the state settles. A block is accepted if the top
Chebyshev coefficients of what it computed vanish. That is an estimate of the error, and not an enclosure.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TypeVar

import numpy as np
from numpy.polynomial import chebyshev, legendre

from theorycheck.errors import CrossCheckError
from theorycheck.model.rates import Doubles

_NODES = 20
STEPPED = 256
"""A block up to this long is stepped level by level, since its Radau points would round to the same levels."""
_CONTINUOUS = 2**64
"""From this length on, doubles cannot tell a difference from a derivative, so all blocks share one rule."""
_GAIN_TOLERANCE, _STATE_TOLERANCE = 1e-11, 1e-9
"""For the top coefficients. Sums and end values are far better, as Radau's rule has twice the polynomial's order."""
_COMFORTABLE = 0.01
"""A block that uses less than this share of the tolerance is followed by a longer one."""
_MOST_BLOCKS = 20_000

State = TypeVar("State")


@dataclass(frozen=True)
class Rule:
    """The levels at which a block is evaluated: its first, and the Radau points. Lengths are shares of the block."""

    places: Doubles
    """The distance from the first level."""
    to_last: Doubles
    weights: Doubles
    """Values at the places to their mean over all levels."""
    difference: Doubles | None = None
    """Takes v - v(first) at the Radau points to length·(v(i+1) - v(i)) there. None if every level is a place."""
    top: Doubles | None = None
    """Values at the places to their two highest Chebyshev coefficients."""


@cache
def _radau() -> Doubles:
    """The roots of P_N - P_(N-1), moved to (0, 1]."""
    roots = (legendre.legroots([0] * (_NODES - 1) + [-1, 1]) + 1) / 2
    return np.append(roots[:-1], 1.0)


@lru_cache(maxsize=256)
def _rule(length: int) -> Rule:
    if length <= STEPPED:
        levels = np.arange(length)
        return Rule(levels / length, levels[::-1] / length, np.full(length, 1 / length))
    levels = np.append(0, np.rint(_radau() * (length - 1)))
    places = levels / length
    gaps = places[:, None] - places + np.eye(len(places))
    derivative = gaps.prod(axis=1)[:, None] / gaps.prod(axis=1) / gaps  # of Lagrange's polynomials
    derivative -= np.diag(derivative.sum(axis=1))
    difference = term = derivative
    for order in range(2, _NODES + 1):  # Taylor's series for a step of one level, which has no cancellation
        term = term @ derivative / (order * float(length))
        difference = difference + term
    # A polynomial whose differences are the values rises by their sum: up to the last level, and one step more.
    weights = np.append(0, np.linalg.inv(difference[1:, 1:])[-1])
    weights[-1] += 1 / length
    top = np.linalg.inv(chebyshev.chebvander(2 * places - 1, _NODES))[-2:].astype(float)
    return Rule(places, (levels[-1] - levels) / length, weights, difference[1:, 1:], top)


Block = Callable[[State, int, int, Rule], tuple[State, Doubles, Doubles]]
"""From the state at a first level and a length: the state after the block, and rows of gains and of probabilities."""


def march(block: Block[State], state: State, marks: Sequence[int]) -> Iterator[Doubles]:
    """The sums of the gains below each ascending mark. Once one overflows, it stays so."""
    level, length, total = 0, 4 * STEPPED, np.zeros(1)
    streak = 0  # successes in a row, or failures in a row if negative
    for mark in marks:
        for _ in range(_MOST_BLOCKS):
            if level == mark or not np.isfinite(total).all():
                break
            used = min(length, mark - level)
            rule = _rule(min(used, _CONTINUOUS))
            after, gains, chances = block(state, level, used, rule)
            gain, error = float(used) * (gains @ rule.weights), 0.0
            if rule.top is not None:
                allowed = _GAIN_TOLERANCE * (total + gain)[:, None] / float(used)
                errors = np.vstack([gains @ rule.top.T / allowed, chances @ rule.top.T / _STATE_TOLERANCE])
                error = np.abs(errors).max() if np.isfinite(gain).all() else np.inf
            if error <= 1:
                state, level, total = after, level + used, total + gain
                streak = max(streak, 0) + 1 if error < _COMFORTABLE and used == length else 0
                length <<= _stride(streak)
            else:
                streak = min(streak, 0) - 1
                length = max(STEPPED, used >> _stride(-streak))
        else:
            raise CrossCheckError(f"The sum does not settle at level {level:.3e}. Use a smaller n, or fewer operators.")
        yield total


def _stride(streak: int) -> int:
    """By how many powers of two the length changes. A streak speeds up, to cross a hundred decades in a few blocks."""
    return 0 if streak == 0 else 1 << min(max(streak - 2, 0), 5)
