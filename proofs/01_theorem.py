"""Theorem 1: Wald's equation, which the paper quotes."""

from itertools import product

from theorycheck import Premise, Statement, Values
from theorycheck.theorems.rules import WALD


def two_outcomes():
    """Every Y_1, Y_2 and T on two equally likely outcomes, so T may look ahead. S and T are doubled means."""
    for outcomes in product(product((0, 2), (0, 6), (1, 2)), repeat=2):
        reached = [[Y[i] for *Y, T in outcomes if i < T] for i in (0, 1)]
        C = max(sum(terms) // len(terms) for terms in reached if terms)
        yield {"S": sum(map(sum, reached)), "T": sum(map(len, reached)), "C": C}


claims = [
    Premise(
        "theorem-1",
        "Theorem 1",
        "If non-negative terms have `E[Y_i | T >= i] <= C`, the expected sum of the first T is at most C·E[T].",
        Values("S/2 <= C T/2", two_outcomes),
        states=Statement(WALD.conclusions["mean"], WALD.where, given=list(WALD.conditions.values())),
        instances="two terms on two outcomes",
        title="Wald's equation",
    )
]
