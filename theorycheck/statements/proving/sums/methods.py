"""The prover's methods for sums, binomial coefficients and sequences, in the order they are tried."""

from sympy import Expr

from theorycheck.statements.proving import summation
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.region import Region

QUICK = (("a case distinction", summation.by_emptiness), ("comparing term by term", summation.by_termwise))
DEEP = (("induction", summation.by_induction),)


def by_identity(prover: Prover, gap: Expr, region: Region) -> bool:
    """Whether `gap` is zero on the region, by a method that does not go through two inequalities."""
    return prover.simplify(gap, region) == 0
