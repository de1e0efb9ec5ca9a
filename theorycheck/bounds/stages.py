"""The terms of the w-stage sum, and the stretches of stages on which they are smooth."""

import itertools
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

VARIANTS = ("stated", "stage-start", "uncapped")
"""The theorem; (j-1)/w in the numerator's exponents; and M_m without its cap for m ≥ 2, except at j = w."""


@dataclass(frozen=True)
class Piece:
    """Stages first..last, in all of which M_m is capped at c exactly for the sizes in `capped`."""

    first: int
    last: int
    capped: frozenset[int]

    def __len__(self) -> int:
        return self.last - self.first + 1

    def halves(self) -> tuple["Piece", "Piece"]:
        middle = (self.first + self.last) // 2
        return Piece(self.first, middle, self.capped), Piece(middle + 1, self.last, self.capped)


@dataclass(frozen=True)
class StageSum:
    """The sum over the first `stages` of w stages."""

    k: int
    c: Fraction
    w: int
    stages: int
    variant: str = "stated"

    def _first_capped(self, m: int) -> int:
        if m == 1:
            return 1 if self.c < 1 else self.w + 1
        if self.variant == "uncapped":
            return self.w
        return bisect_left(
            range(self.w + 1), True, 1, key=lambda j: self.c * m * (self.w - j) ** (m - 1) < self.w ** (m - 1)
        )

    def pieces(self, cuts: tuple[int, ...] = ()) -> list[Piece]:
        """Split at every kink, and before each stage in `cuts`."""
        capped_from = {m: self._first_capped(m) for m in range(1, self.k + 1)}
        starts = sorted({1, self.stages + 1} | {j for j in (*capped_from.values(), *cuts) if 1 < j <= self.stages})
        return [
            Piece(first, after - 1, frozenset(m for m, j in capped_from.items() if j <= first))
            for first, after in itertools.pairwise(starts)
        ]

    def term(self, y: Any, c: Any, step: Any, capped: frozenset[int], exp: Callable[[Any], Any]) -> Any:
        """2w times a stage's term, for any kind of number or power series. `step` is 1/w."""
        waiting, total = self.k, -self.k
        power = early_power = c
        for m in range(1, self.k + 1):
            exponent = m * power
            weight = exp(exponent)
            total += weight
            if self.variant == "stage-start":
                weight = exp(m * early_power)
                early_power *= y + step
            waiting += weight if m in capped else weight / exponent
            power *= y
        return c * waiting / total
