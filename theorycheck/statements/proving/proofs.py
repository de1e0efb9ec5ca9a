"""The prover's methods in the order they are tried, and the proof of a whole relation."""

from collections.abc import Sequence
from contextlib import suppress

import sympy
from sympy import Expr

from theorycheck.formulas.tree import Relation
from theorycheck.numerics.values import Point
from theorycheck.statements.domain import Domain
from theorycheck.statements.proving import (
    algebra,
    both_sides,
    boxes,
    calculus,
    estimates,
    factors,
    one_variable,
    solving,
    splitting,
    substitution,
    tangents,
)
from theorycheck.statements.proving.definedness import is_defined
from theorycheck.statements.proving.prover import OutOfSteps, Prover, Toolbox
from theorycheck.statements.proving.rational import canonical
from theorycheck.statements.proving.record import Lemma
from theorycheck.statements.proving.region import MAX_SAMPLES, Constraint, Region
from theorycheck.statements.proving.rewriting import rewrite
from theorycheck.statements.proving.sums import methods as sum_methods
from theorycheck.statements.proving.terms import Bound, GiveUp, Larger, to_term

MAX_STEPS = 1_500
MAX_DEPTH = 4
_STEPS_PER_SECOND = 150
"""Steps for each second of a time budget. They take about half of it, which leaves time for the search."""

_TOOLS = Toolbox(
    rewrite,
    written=(
        ("", algebra.by_equation),
        ("z3", solving.by_solver_if_crowded),
        *sum_methods.WRITTEN,
        ("comparing factor by factor", both_sides.by_matching_factors),
        ("standard bounds", estimates.by_written_bounds),
        ("evaluating small cases", boxes.by_large_values),
        ("tangents", tangents.by_tangents),
        ("a case distinction", splitting.by_vanishing_base),
        ("monotonicity", calculus.by_written_monotonicity),
    ),
    split=factors.by_factors,
    quick=(
        ("", algebra.by_atom),
        ("", algebra.by_assumption),
        ("z3", solving.by_solver_if_crowded),
        ("", algebra.by_equation),
        ("", algebra.by_pinning),
        ("adding angles", algebra.by_angles),
        ("signs of terms", algebra.by_terms),
        ("signs of coefficients", algebra.by_coefficients),
        *sum_methods.EARLY,
        ("z3", solving.by_solver),
        ("taking exponentials", both_sides.by_exponentials),
        ("a case distinction", splitting.by_branches),
        ("bounds on floor and ceil", splitting.by_naming_floors),
        ("taking logarithms", both_sides.by_logarithms),
    ),
    restate=substitution.substituted,
    deep=(
        *sum_methods.DEEP,
        ("taking logarithms", both_sides.by_logarithms_of_factorials),
        ("standard bounds", estimates.by_standard_bounds),
        ("monotonicity", calculus.by_monotonicity),
        ("concavity", calculus.by_concavity),
        ("signs near the ends", one_variable.by_signs_near_ends),
        ("taking logarithms", both_sides.by_logarithm_of_sum),
        ("squaring", both_sides.by_squaring),
        ("z3", solving.by_solver_with_bounds),
        ("contraposition", splitting.by_contraposition),
        ("interval subdivision", boxes.by_subdivision),
        ("a case distinction", splitting.by_splitting),
    ),
)


def new_prover(steps: int = MAX_STEPS) -> Prover:
    return Prover(_TOOLS, steps)


def steps_for(seconds: float, links: int = 1) -> int:
    """The steps for one link of a chain. Most links are easy, so each may take more than its equal share."""
    return min(MAX_STEPS, int(_STEPS_PER_SECOND * seconds * 2 / (min(links, 5) + 1)))


def region_of(domain: Domain, samples: Sequence[Point] = ()) -> Region:
    """A region that holds the domain. Conditions that the prover cannot use are left out."""
    wholes = [sympy.Symbol(variable) for variable in sorted(domain.integers)]
    for node in domain.wholes:
        with suppress(GiveUp):
            wholes.append(canonical(to_term(node)))
    region = Region(wholes=tuple(dict.fromkeys(x for x in wholes if x.free_symbols and not x.has(Bound))))
    constraints: list[Constraint] = []
    nonzero = []
    for relation in domain.relations:
        with suppress(GiveUp):
            gap = to_term(relation.left) - to_term(relation.right)
            if relation.sign == "!=":
                nonzero.append(gap)
            else:
                parts = (Constraint(x, strict) for way, strict in goals(relation.sign) for x in _apart(way * gap))
                constraints += map(region.tightened, parts)
    return Region((), tuple(nonzero), region.wholes, tuple(samples[:MAX_SAMPLES])).given(*constraints)


def _apart(gap: Expr) -> list[Expr]:
    """Terms whose minimum is `gap`, so that |x| <= 1 gives x its two ends."""
    terms = (term.as_coeff_Mul() for term in sympy.Add.make_args(gap))
    found = [(weight, atom) for weight, atom in terms if weight < 0 and isinstance(atom, Larger)]
    if len(found) != 1:
        return [gap]
    weight, atom = found[0]
    return [part for branch in atom.args for part in _apart(gap - weight * atom + weight * branch)]


def goals(relation: str) -> list[tuple[int, bool]]:
    """Each multiple of left - right that must not be negative, and whether it must be positive."""
    return [(1, False), (-1, False)] if relation == "=" else [(1 if ">" in relation else -1, "=" not in relation)]


def deepening(prover: Prover, expr: Expr, region: Region, strict: bool) -> bool:
    """Look for a short proof before a long one."""
    return any(prover.holds(expr, region, strict, depth) for depth in range(MAX_DEPTH + 1))


def prove(link: Relation, region: Region, steps: int = MAX_STEPS, prover: Prover | None = None) -> Lemma | None:
    """A proof that the link is defined and true on the whole region. A prover that is passed in resumes its work."""
    prover = prover or new_prover()
    prover.steps = steps
    with suppress(GiveUp, OutOfSteps):
        if all(is_defined(prover, side, region) for side in (link.left, link.right)):
            prover.trail.clear()
            if _is_true(prover, to_term(link.left) - to_term(link.right), link.sign, region):
                return Lemma(link, region, tuple(dict.fromkeys(prover.trail)))
    return None


def _is_true(prover: Prover, gap: Expr, sign: str, region: Region) -> bool:
    if sign == "!=":
        if any(prover.holds(way * gap, region, True) for way in (1, -1)):
            return prover.note("So one side is always the larger.")
        if prover.is_nonzero(gap, region, MAX_DEPTH):
            return prover.note("No factor of {} is zero.", canonical(gap), method="the signs of factors")
        return solving.is_never_zero(prover, gap, region) and prover.note("", method="z3")
    if sign == "=":
        mark = len(prover.trail)
        with suppress(GiveUp):
            if sum_methods.by_identity(prover, gap, region):
                return True
        del prover.trail[mark:]
    return all(deepening(prover, way * gap, region, strict) for way, strict in goals(sign))
