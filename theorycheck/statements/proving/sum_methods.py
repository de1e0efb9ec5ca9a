"""The methods for sums, products and binomial coefficients, each with its name in the evidence."""

from theorycheck.statements.proving import summation
from theorycheck.statements.proving.prover import Method

QUICK: tuple[tuple[str, Method], ...] = (
    ("a case distinction", summation.by_emptiness),
    ("comparing term by term", summation.by_termwise),
)
"""Tried at every depth, and their subgoals keep that depth."""
EARLY: tuple[tuple[str, Method], ...] = ()
"""Cost one level of depth, and come before the methods of calculus."""
DEEP: tuple[tuple[str, Method], ...] = (("induction", summation.by_induction),)
"""Cost one level of depth, and come after monotonicity."""
