"""A change of variables that leaves fewer of them inside exp and ln, such as u = x/y or u = p·t."""

from collections.abc import Iterator
from itertools import permutations

import sympy
from sympy import Expr, Symbol

from theorycheck.statements.proving.definedness import is_defined
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical, factored
from theorycheck.statements.proving.record import Claim
from theorycheck.statements.proving.region import Region
from theorycheck.statements.proving.terms import Bound, fresh, outer_atoms, put, symbols_of, to_node

_MAX_VARIABLES = 4


def by_substitution(prover: Prover, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
    """Write x = u·s, where s is defined, is not zero and does not hold x. It costs no depth, since it cannot go on."""
    inner = _inner_variables(expr)
    if not 2 <= len(inner) <= _MAX_VARIABLES or expr.has(Bound, sympy.gamma, sympy.polygamma):
        return False
    label = fresh("u", expr, *region.expressions())
    for variable, scale in prover.each(dict.fromkeys(_scalings(expr))):
        values = {variable: label * scale}
        if not _separates(expr, values, label):
            continue
        if is_defined(prover, to_node(scale), region) and prover.is_nonzero(scale, region):
            inside = region.naming(label, variable / scale, whole=False).pinned(variable, label * scale)
            changed = put(expr, values)
            remaining = _inner_variables(canonical(prover.simplify(changed, inside)))
            if len(remaining) < len(inner) and prover.holds(changed, inside, strict, depth + 1):
                return prover.note("We substitute {}.", Claim(variable, "=", label * scale))
    return False


def _atoms(expr: Expr) -> list[Expr]:
    return outer_atoms(expr, sympy.exp, sympy.log)


def _inner_variables(expr: Expr) -> set[Symbol]:
    return {symbol for atom in _atoms(expr) for symbol in atom.free_symbols}


def _scalings(expr: Expr) -> Iterator[tuple[Symbol, Expr]]:
    """Make a variable of each product inside a function, and of each ratio under logarithms."""
    for atom in _atoms(expr):
        for term in sympy.Add.make_args(atom.args[0]):
            factors = sympy.Mul.make_args(term.as_independent(*term.free_symbols, as_Add=False)[1])
            for factor in factors if len(factors) > 1 else ():
                rest = sympy.Mul(*(other for other in factors if other != factor))
                if factor.is_Symbol and not rest.has(factor):
                    yield factor, 1 / rest
    under_logarithms = sympy.Add(*outer_atoms(expr, sympy.log))
    yield from permutations(symbols_of(under_logarithms), 2)


def _separates(expr: Expr, values: dict[Expr, Expr], label: Symbol) -> bool:
    """Whether the new variable would stand alone in each exponent, and in each factor under a logarithm."""
    for atom in _atoms(expr):
        argument = canonical(put(atom.args[0], values))
        parts = [factor for factor, _ in factored(argument)[1]] if isinstance(atom, sympy.log) else [argument]
        if any(part.free_symbols > {label} for part in parts):
            return False
    return True
