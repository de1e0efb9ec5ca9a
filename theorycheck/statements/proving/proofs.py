"""The prover's methods in the order they are tried, and the proof of a whole relation."""

from collections.abc import Sequence
from contextlib import suppress

import sympy
from sympy import Expr

from theorycheck.formulas.tree import Relation
from theorycheck.numerics.values import Point
from theorycheck.statements.domain import Domain
from theorycheck.statements.proving import algebra, calculus
from theorycheck.statements.proving.definedness import is_defined
from theorycheck.statements.proving.prover import OutOfSteps, Prover
from theorycheck.statements.proving.rational import canonical
from theorycheck.statements.proving.record import method_names
from theorycheck.statements.proving.region import MAX_SAMPLES, Constraint, Region
from theorycheck.statements.proving.rewriting import rewrite
from theorycheck.statements.proving.sums import methods as sum_methods
from theorycheck.statements.proving.terms import Bound, GiveUp, to_term

MAX_STEPS = 900
MAX_DEPTH = 4

_QUICK = (
    ("", algebra.by_atom),
    ("", algebra.by_assumption),
    ("", algebra.by_pinning),
    ("adding angles", algebra.by_angles),
    ("counting roots", algebra.by_root_count),
    ("signs of coefficients", algebra.by_coefficients),
    ("signs of terms", algebra.by_terms),
    ("a case distinction", algebra.by_branches),
    ("bounds on floor and ceil", algebra.by_naming_floors),
    *sum_methods.QUICK,
)
_DEEP = (
    *sum_methods.DEEP,
    ("squaring", algebra.by_squaring),
    ("taking logarithms", algebra.by_logarithms),
    ("standard bounds", algebra.by_standard_bounds),
    ("monotonicity", calculus.by_monotonicity),
    ("concavity", calculus.by_concavity),
    ("interval subdivision", calculus.by_subdivision),
    ("a case distinction", algebra.by_splitting),
)


def new_prover(steps: int = MAX_STEPS) -> Prover:
    return Prover(rewrite, _QUICK, _DEEP, steps)


def region_of(domain: Domain, samples: Sequence[Point] = ()) -> Region:
    """A region that holds the domain. Conditions that the prover cannot use are left out."""
    wholes = [sympy.Symbol(variable) for variable in sorted(domain.integers)]
    for node in domain.wholes:
        with suppress(GiveUp):
            wholes.append(canonical(to_term(node)))
    region = Region(wholes=tuple(dict.fromkeys(x for x in wholes if x.free_symbols and not x.has(Bound))))
    constraints, nonzero = [], []
    for relation in domain.relations:
        with suppress(GiveUp):
            gap = to_term(relation.left) - to_term(relation.right)
            if gap.has(Bound):
                continue
            if relation.sign == "!=":
                nonzero.append(gap)
            else:
                constraints += [_tightened(region, way * gap, strict) for way, strict in goals(relation.sign)]
    return Region((), tuple(nonzero), region.wholes, tuple(samples[:MAX_SAMPLES])).given(*constraints)


def _tightened(region: Region, expr: Expr, strict: bool) -> Constraint:
    """For an integer t, 2t - 1 > 0 becomes t - 1 >= 0."""
    constant, rest = expr.as_coeff_Add(rational=True)
    scale, core = rest.as_content_primitive() if rest.is_polynomial() else (sympy.S.One, rest)
    if rest == 0 or not region.is_whole(core):
        return Constraint(expr, strict)
    least = -constant / scale
    return Constraint(core - (sympy.floor(least) + 1 if strict else sympy.ceiling(least)))


def goals(relation: str) -> list[tuple[int, bool]]:
    """Each multiple of left - right that must not be negative, and whether it must be positive."""
    return [(1, False), (-1, False)] if relation == "=" else [(1 if ">" in relation else -1, "=" not in relation)]


def deepening(prover: Prover, expr: Expr, region: Region, strict: bool) -> bool:
    """Look for a short proof before a long one."""
    return any(prover.holds(expr, region, strict, depth) for depth in range(MAX_DEPTH + 1))


def prove(link: Relation, region: Region, steps: int = MAX_STEPS) -> str | None:
    """The methods by which the link is defined and true on the whole region, or None."""
    prover = new_prover(steps)
    with suppress(GiveUp, OutOfSteps):
        if not all(is_defined(prover, side, region) for side in (link.left, link.right)):
            return None
        prover.trail.clear()
        gap = to_term(link.left) - to_term(link.right)
        if link.sign == "!=":
            return "the signs of factors" if prover.is_nonzero(gap, region, MAX_DEPTH) else None
        for is_identity in prover.each([link.sign == "="]):
            if is_identity and sum_methods.by_identity(prover, gap, region):
                return method_names(prover.trail) or "exact simplification"
        if all(deepening(prover, way * gap, region, strict) for way, strict in goals(link.sign)):
            return method_names(prover.trail) or "exact simplification"
    return None
