"""A normal form in which equal things cancel. Each rule first proves the signs that make it valid."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import sympy
from flint import fmpq
from sympy import Expr, S

from theorycheck.statements.proving.closed_forms import closed_integral, closed_sum
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical, factored, monomials, product
from theorycheck.statements.proving.region import Region, value_of
from theorycheck.statements.proving.sums.hypergeometric import hypergeometric_sum
from theorycheck.statements.proving.terms import (
    Bound,
    Choose,
    Floor,
    GiveUp,
    IntegralOf,
    Larger,
    ProductOf,
    SumOf,
    build,
    outer_atoms,
    put,
)

_MAX_SHIFT = 12
_MAX_UNROLLED = 12


def rewrite(prover: Prover, expr: Expr, region: Region) -> Expr:
    return _align(prover, _part(prover, expr, region), region)


def _part(prover: Prover, expr: Expr, region: Region) -> Expr:
    if not expr.args:
        return expr
    if expr.is_Add or expr.is_Mul:
        return expr.func(*(_part(prover, arg, region) for arg in expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return build(sympy.Pow, _part(prover, expr.base, region), expr.exp)
    if isinstance(expr, Bound):
        return _binder(prover, expr, region)
    args = [canonical(prover.simplify(arg, region)) for arg in expr.args]
    if expr.is_Pow:
        return _power(prover, args[0], args[1], region)
    if isinstance(expr, sympy.exp):
        return _exponential(args[0])
    if isinstance(expr, sympy.log):
        return _logarithm(prover, args[0], region)
    if isinstance(expr, Larger):
        first, second = sorted(args, key=sympy.default_sort_key)
        return {1: first, -1: second, None: Larger(first, second)}[prover.sign(first - second, region, False)]
    if isinstance(expr, Floor):
        return _floor(args[0], region)
    if isinstance(expr, Choose):
        return _choose(prover, args[0], args[1], region)
    return build(expr.func, *(sympy.Add(*monomials(arg)) for arg in args))


def _exponential(exponent: Expr) -> Expr:
    """e^(a+b) becomes e^a e^b, and e^(2 ln x) becomes x^2."""
    return sympy.Mul(*(build(sympy.exp, term) for term in monomials(exponent)))


def _power(prover: Prover, base: Expr, exponent: Expr, region: Region) -> Expr:
    for rest in (0, 1) if base.is_Rational and base < 0 and exponent.free_symbols else ():
        if region.is_whole((exponent - rest) / 2):
            return (-1) ** rest * _power(prover, -base, exponent, region)
    if exponent.is_Integer or base.is_Rational and exponent.is_Rational or not prover.aside(base, region, True):
        return build(sympy.Pow, base, sympy.Add(*monomials(exponent)))
    return _exponential(exponent * _logarithm(prover, base, region))


def _logarithm(prover: Prover, argument: Expr, region: Region) -> Expr:
    """The logarithm of a product, as a sum over the factors whose sign is known."""
    constant, factors = factored(argument)
    if constant == 0:
        raise GiveUp
    terms, way, unknown = [], sympy.sign(constant), []
    if max(abs(constant.p), constant.q) < 10**12:
        terms += [count * sympy.log(prime) for prime, count in sympy.factorrat(abs(constant)).items()]
    else:
        terms.append(sympy.log(abs(constant)))
    for factor, count in factors:
        found = prover.sign(factor, region)
        if found is None:
            unknown.append((factor, count))
            continue
        way *= found ** abs(count)
        if factor is sympy.E or isinstance(factor, sympy.exp):
            terms.append(count * factor.as_base_exp()[1])
        elif factor.is_Pow and prover.aside(factor.base, region, True):
            terms.append(count * factor.exp * _logarithm(prover, factor.base, region))
        else:
            terms.append(count * build(sympy.log, found * factor))
    return sympy.Add(*terms, build(sympy.log, way * product(tuple(unknown))))


def _floor(argument: Expr, region: Region) -> Expr:
    terms = monomials(argument)
    whole = sympy.Add(*(term for term in terms if region.is_whole(term)))
    rest = sympy.Add(*terms) - whole
    if region.is_whole(rest):
        return argument
    value = None if rest.free_symbols else value_of(Floor(rest), {})
    return whole + (sympy.Integer(int(value.p)) if isinstance(value, fmpq) else Floor(rest))


def _choose(prover: Prover, top: Expr, bottom: Expr, region: Region) -> Expr:
    if bottom.is_Integer and bottom <= _MAX_SHIFT:
        return S.Zero if bottom < 0 else sympy.Mul(*(top - k for k in range(bottom))) / sympy.factorial(bottom)
    parts = [sympy.Add(*monomials(x + 1)) for x in (top, bottom, top - bottom)]
    if all(prover.aside(part, region, True) for part in parts):
        return build(sympy.gamma, parts[0]) / build(sympy.gamma, parts[1]) / build(sympy.gamma, parts[2])
    return Choose(top, bottom)


def _binder(prover: Prover, expr: Expr, region: Region) -> Expr:
    """Evaluate a sum, product or integral if possible. One that might be empty is left for a case distinction."""
    body, index = expr.args[:2]
    low, high = (x if x is sympy.oo else sympy.Add(*monomials(prover.simplify(x, region))) for x in expr.args[2:])
    is_integral, length = isinstance(expr, IntegralOf), high - low + 1
    if not is_integral and length.is_Integer and length <= _MAX_UNROLLED:
        terms = (put(body, {index: low + k}) for k in range(length))
        return prover.simplify((sympy.Add if isinstance(expr, SumOf) else sympy.Mul)(*terms), region)
    has_terms = high is sympy.oo or prover.aside(high - low, region)
    if not has_terms and not is_integral and prover.aside(low - high, region, True):
        return S.Zero if isinstance(expr, SumOf) else S.One
    if not has_terms and (is_integral or not prover.aside(length, region)):
        return expr
    inside = region.ranging(index, low, high, whole=not is_integral)
    if isinstance(expr, ProductOf):
        return _product(prover, expr.func(body, index, low, high), region, inside)
    simple = canonical(prover.simplify(body, inside))
    for form in prover.each(_closed_forms(expr, simple, low, high)):
        with suppress(GiveUp):
            return prover.simplify(form(prover, region), region)
    if not has_terms:
        return expr
    constant, factors = factored(simple)
    moving = tuple(item for item in factors if index in item[0].free_symbols)
    outside = constant * product(tuple(item for item in factors if item not in moving))
    return outside * expr.over(product(moving), index, low, high)


def _closed_forms(expr: Expr, simple: Expr, low: Expr, high: Expr) -> Iterator[Callable[[Prover, Region], Expr]]:
    """Ways to evaluate a sum or an integral, whose body is `simple` in normal form."""
    body, index = expr.args[:2]
    body = simple if body.has(Bound) else body
    if isinstance(expr, IntegralOf):
        yield lambda prover, region: closed_integral(prover, body, index, low, high, region)
        return
    yield lambda prover, region: closed_sum(prover, simple, index, low, high, region)
    for form in dict.fromkeys((body, simple)):
        yield partial(_hypergeometric, SumOf(form, index, low, high))


def _hypergeometric(atom: Expr, prover: Prover, region: Region) -> Expr:
    return hypergeometric_sum(prover, atom, region)


def _product(prover: Prover, expr: Expr, region: Region, inside: Region) -> Expr:
    body, index, low, high = expr.args
    if not prover.aside(body, inside, True):
        return expr
    return _exponential(_binder(prover, SumOf(sympy.log(body), index, low, high), region))


def _offset(expr: Expr) -> tuple[Expr, int]:
    """`expr` as something plus an integer."""
    constant, rest = expr.as_coeff_Add(rational=True)
    return rest + constant % 1, int(constant // 1)


def _align(prover: Prover, expr: Expr, region: Region) -> Expr:
    """Write Γ(x+2), H(x+1), b^(x+1) and longer sums by the lowest of their kind that also occurs."""
    kinds: dict[tuple, list[tuple[int, Expr]]] = defaultdict(list)
    for atom in outer_atoms(expr, sympy.gamma, sympy.polygamma, sympy.Pow):
        if not atom.args[-1].is_number:
            rest, shift = _offset(atom.args[-1])
            kinds[atom.func, atom.args[:-1], rest].append((shift, atom))
    changes = {}
    for group in kinds.values():
        least, first = min(group, key=lambda item: item[0])
        for shift, atom in group:
            if 0 < shift - least <= _MAX_SHIFT:
                changes[atom] = _stepped(first, shift - least)
    changes.update(_aligned_sums(prover, expr, region))
    return _replace_outside_sums(expr, changes) if changes else expr


def _stepped(atom: Expr, steps: int) -> Expr:
    passed = [atom.args[-1] + k for k in range(steps)]
    if atom.is_Pow:
        return sympy.Mul(atom, atom.base**steps)
    if isinstance(atom, sympy.gamma):
        return atom * sympy.Mul(*passed)
    order = atom.args[0]
    return atom + (-1) ** order * sympy.factorial(order) * sympy.Add(*(x ** (-order - 1) for x in passed))


def _aligned_sums(prover: Prover, expr: Expr, region: Region) -> dict[Expr, Expr]:
    kinds: dict[tuple, list[Expr]] = defaultdict(list)
    for atom in outer_atoms(expr, SumOf, ProductOf):
        if atom.args[3] is not sympy.oo:
            kinds[atom.func, *atom.args[:2], _offset(atom.args[2])[0], _offset(atom.args[3])[0]].append(atom)
    changes = {}
    for (kind, body, index, *_), group in kinds.items():
        low = max((atom.args[2] for atom in group), key=lambda limit: _offset(limit)[1])
        high = min((atom.args[3] for atom in group), key=lambda limit: _offset(limit)[1])
        if len(group) > 1 and prover.aside(high - low + 1, region):
            for atom in group:
                before, after = int(low - atom.args[2]), int(atom.args[3] - high)
                if 0 < before + after <= _MAX_SHIFT:
                    places = [low - 1 - k for k in range(before)] + [high + 1 + k for k in range(after)]
                    terms = [prover.simplify(put(body, {index: place}), region) for place in places]
                    changes[atom] = (sympy.Add if kind is SumOf else sympy.Mul)(kind(body, index, low, high), *terms)
    return changes


def _replace_outside_sums(expr: Expr, changes: dict[Expr, Expr]) -> Expr:
    if expr in changes or not expr.args or isinstance(expr, Bound):
        return changes.get(expr, expr)
    return expr.func(*(_replace_outside_sums(arg, changes) for arg in expr.args))
