"""What the files in this folder share.

The symbols are the paper's: n bits, level i, an operator of m flips out of 1..k, the period τ, and stage j of w.
Steps that the paper does not print have "added" in their source. They shorten τ/n to c, and write q(m, x)/n for the
leading term of Lemma 10 at x = (i+1)/n.
"""

from theorycheck import Operator

FAMILIES = ("bitflip", "rls")
LEVELS = "n, i integer, 0 <= i <= n - 1"
RATE = "q(m, x) := m (1 - x)^(m-1)"

HUGE = 10**100
"""The largest n that has an exact mean."""


def leading_term(m: str) -> str:
    return f"({m}/n ((n-i-1)/n)^({m}-1))"


THEOREM_12 = (
    f"1/2 (sum(1/{leading_term('k')}, i, 0, n/k - 1) + sum(sum(1/{leading_term('m')}, i, n/(m+1), n/m - 1), m, 1, k-1))"
)


def theorem_13(target: str = "n") -> str:
    return f"k/2 sum(1/sum({leading_term('m')}, m, 1, k), i, 0, {target} - 1)"


def p(m: int, n: int, i: int, family: str = "bitflip"):
    """The exact chance that m flips improve level i."""
    return Operator(m, family).probability(n, i)
