"""Mutation operators, and the exact chance that one improves a string."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import sympy

from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import LEVEL, N, whole

FAMILIES = ("bitflip", "rls")
MAX_SIZE = {"bitflip": 1000, "rls": 10**6}


def family_named(name: str) -> str:
    if str(name).lower() not in FAMILIES:
        raise InputError(f"family is {quoted(name)}. Use bitflip (with replacement) or rls (without).")
    return name.lower()


@cache
def _even_partitions(flips: int, bits: int) -> int:
    """Ways to split `flips` flips into `bits` unlabelled groups of even size."""
    if bits == 0 or 2 * bits > flips:
        return int(flips == bits == 0)
    return bits**2 * _even_partitions(flips - 2, bits) + (2 * bits - 1) * _even_partitions(flips - 2, bits - 1)


def _improving_sequences(m: int, n: Any, i: Any) -> Any:
    """m! [z^m] cosh(z)^i sinh(z) exp((n-i-1) z): j of the m flips fall on the first i+1 bits, and touch b of them."""
    total = 0
    for j in range(1, m + 1, 2):
        ways, prefix_choices = 0, 1
        for b in range(1, (j + 1) // 2 + 1):
            ways += _even_partitions(j + 1, b) * prefix_choices
            prefix_choices *= i - b + 1
        total += math.comb(m, j) * ways * (n - i - 1) ** (m - j)
    return total


@dataclass(frozen=True)
class Operator:
    """Flip `size` bits, drawn with replacement (family "bitflip") or without (family "rls").

    >>> Operator(2).probability(n=10, i=3), Operator(2, "rls").probability(n=10, i=3)
    (Fraction(3, 25), Fraction(2, 15))
    """

    size: int
    family: str = "bitflip"

    def __post_init__(self) -> None:
        object.__setattr__(self, "family", family_named(self.family))
        object.__setattr__(self, "size", whole(self.size, "size", 1, MAX_SIZE[self.family]))

    def require_fit(self, n: int) -> None:
        if self.family == "rls" and self.size > n:
            raise InputError(
                f"Size {self.size} cannot flip distinct bits at n = {n}. Use sizes up to {n}, or the bitflip family."
            )

    def first_dead_level(self, n: int) -> int:
        """The operator cannot improve this level or any above it. That is n if it can improve them all."""
        return n - self.size + 1 if self.family == "rls" else n - (self.size % 2 == 0)

    def probability(self, n: int, i: int) -> Fraction:
        """The exact chance of an improvement on a string of n bits with i leading ones."""
        n = whole(n, "n", 1, 10**30)
        i = whole(i, "level i", 0, n - 1)
        self.require_fit(n)
        if self.family == "rls":
            return Fraction(math.comb(n - i - 1, self.size - 1), math.comb(n, self.size))
        return Fraction(_improving_sequences(self.size, n, i), n**self.size)

    def formula(self) -> sympy.Expr:
        """The same chance as a SymPy expression in n and i, for sizes up to 30."""
        m = whole(self.size, "The size in a formula", 1, 30)
        if self.family == "rls":
            return m / N * sympy.prod((N - LEVEL - j) / (N - j) for j in range(1, m))
        return _improving_sequences(m, N, LEVEL) / N**m
