"""The prover's methods for sums, binomial coefficients and sequences, in the order they are tried."""

from contextlib import suppress

import sympy
from sympy import Expr

from theorycheck.statements.proving import summation
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical
from theorycheck.statements.proving.region import Region
from theorycheck.statements.proving.sums.identities import is_zero
from theorycheck.statements.proving.terms import Bound, Choose, GiveUp, SumOf

EARLY = ()
QUICK = (("a case distinction", summation.by_emptiness), ("comparing term by term", summation.by_termwise))
DEEP = (("induction", summation.by_induction),)


def by_identity(prover: Prover, gap: Expr, region: Region) -> bool:
    """Whether `gap` is zero on the region, by a method that does not go through two inequalities."""
    if not gap.has(SumOf, Choose, sympy.gamma) and not any(x.exp.free_symbols for x in gap.atoms(sympy.Pow)):
        return False
    forms = [gap]
    for _ in prover.each([None]):
        with suppress(GiveUp):
            forms.append(canonical(prover.simplify(gap, region)))
            if forms[1] == 0 or not forms[1].has(Bound) and is_zero(prover, forms[1], region):
                return True
    if any(is_zero(prover, gap, region) for _ in prover.each([None])):
        return True
    return forms[-1] != gap and forms[-1].has(Bound) and is_zero(prover, prover.simplify(gap, region), region)
