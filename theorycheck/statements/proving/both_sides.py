"""Methods that apply one increasing function to both sides: a square, a logarithm or an exponential."""

import sympy
from sympy import Expr, S

from theorycheck.statements.proving.encoding import is_algebraic
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import coefficients, factored, product
from theorycheck.statements.proving.record import Claim
from theorycheck.statements.proving.region import Constraint, Region
from theorycheck.statements.proving.terms import Bound, build, outer_atoms


def by_squaring(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """For a·sqrt(c) + b, compare the squares of the two terms."""
    for atom in outer_atoms(expr, sympy.Pow):
        line = coefficients(expr, atom) if atom.exp == S.Half else None
        if line is not None and len(line) == 2:
            excess = line[1] ** 2 * atom.base - line[0] ** 2
            for larger, gap in prover.each(((line[1], excess), (line[0], -excess))):
                if prover.holds(larger, region, False, depth) and prover.holds(gap, region, strict, depth):
                    return prover.note("We compare the squares of {} and {}.", line[1] * atom, -line[0])
    return False


def by_logarithms(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """For a difference of two products of powers. It leaves no power, and so costs no depth."""
    return not expr.has(sympy.gamma, Bound) and _by_two_logarithms(prover, expr, region, strict, depth)


def by_logarithms_of_factorials(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """The same with factorials or sums, once the methods that are made for those have had their turn."""
    return expr.has(sympy.gamma, Bound) and _by_two_logarithms(prover, expr, region, strict, depth + 1)


def _by_two_logarithms(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    parts = _grouped(expr)
    pairs = [(parts[0], -parts[1]), (parts[1], -parts[0])] if len(parts) == 2 else []
    return any(_by_ratio(prover, *pair, region, strict, depth) for pair in prover.each(pairs))


def by_logarithm_of_sum(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """The same where one side is a sum of two such products."""
    parts = _grouped(expr)
    alone = [part for part in parts if part.has(sympy.exp)] if len(parts) == 3 and depth > 0 else []
    sides = [(part, sympy.Add(*(other for other in parts if other != part))) for part in alone]
    pairs = (pair for part, rest in sides for pair in ((part, -rest), (rest, -part)))
    plausible = (pair for pair in pairs if all(prover.is_plausible(side, region) for side in pair))
    return any(_by_ratio(prover, *pair, region, strict, depth) for pair in prover.each(plausible))


def _grouped(expr: Expr) -> list[Expr]:
    """Parts that add up to `expr`, one for each product of powers in it."""
    groups: dict[Expr, Expr] = {}
    for term in sympy.Add.make_args(expr):
        growing = sympy.Mul(*(factor for factor in sympy.Mul.make_args(term) if grows(factor)))
        groups[growing] = groups.get(growing, S.Zero) + term / growing
    return [] if all(map(is_algebraic, groups)) else [growing * weight for growing, weight in groups.items()]


def _by_ratio(prover: Prover, gain: Expr, loss: Expr, region: Region, strict: bool, depth: int) -> bool:
    inside = _where_both_positive(prover, gain, loss, region, strict)
    if inside is None:
        return False
    logarithms = prover.simplify(build(sympy.log, gain), inside) - prover.simplify(build(sympy.log, loss), inside)
    if not prover.holds(logarithms, inside, strict, depth):
        return False
    if inside != region:
        prover.note("Where {}, there is nothing to show.", Claim(loss, "<=", 0))
    return prover.note("We compare the logarithms of the positive {} and {}.", gain, loss)


def _where_both_positive(prover: Prover, gain: Expr, loss: Expr, region: Region, strict: bool) -> Region | None:
    """A part of the region on which both are positive, and outside which gain - loss plainly has the right sign."""
    if not prover.aside(gain, region, strict):
        return None
    if not prover.aside(loss, region, True):
        constant, factors = factored(loss)
        unsigned = tuple(item for item in factors if not prover.aside(item[0], region, True, 0))
        if not is_algebraic(weight := constant * product(unsigned)):
            return None
        region = region.given(region.tightened(Constraint(weight, True)))
    return region if prover.aside(gain, region, True) else None


def grows(factor: Expr) -> bool:
    base, exponent = factor.as_base_exp()
    return bool(factor.free_symbols) and (isinstance(base, sympy.gamma) or not exponent.is_Integer)


def by_exponentials(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """A sum of whole multiples of logarithms is the logarithm of a product."""
    constant, rest = expr.as_independent(*expr.free_symbols, as_Add=True)
    terms = [term.as_coeff_Mul() for term in sympy.Add.make_args(rest)]
    if not all(k.is_Integer and isinstance(atom, sympy.log) and is_algebraic(atom.args[0]) for k, atom in terms):
        return False
    gain, loss = (
        sympy.Mul(*(build(sympy.Pow, atom.args[0], way * k) for k, atom in terms if way * k > 0)) for way in (1, -1)
    )
    holds = prover.holds(build(sympy.exp, constant) * gain - loss, region, strict, depth)
    return holds and prover.note("We apply the exponential function to both sides.")


def by_common_function(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """For c·f(a) - c·f(b) with an increasing f, compare a and b as they are written."""
    terms = sympy.Add.make_args(expr)
    if len(terms) != 2:
        return False
    for gain, loss in prover.each(((terms[0], -terms[1]), (terms[1], -terms[0]))):
        first, second = (set(sympy.Mul.make_args(side)) for side in (gain, loss))
        if len(first - second) == len(second - first) == 1:
            gap = _gap_inside(prover, *(first - second), *(second - first), region)
            is_positive = gap is not None and prover.aside(sympy.Mul(*(first & second)), region, strict)
            if is_positive and prover.holds(gap, region, strict, depth):
                return prover.note("Both sides apply the same increasing function.")
    return False


def _gap_inside(prover: Prover, first: Expr, second: Expr, region: Region) -> Expr | None:
    """Something with the sign of first - second."""
    if first.func == second.func and isinstance(first, sympy.exp | sympy.log):
        return first.args[0] - second.args[0]
    if first.is_Pow and second.is_Pow and first.exp == second.exp and not first.exp.is_Integer:
        is_increasing = prover.aside(first.exp, region, True) and prover.aside(second.base, region)
        return first.base - second.base if is_increasing else None
    return None
