"""Claims about terms as polynomial assertions for the solver, with an unknown for each function value.

Every point at which the claims are defined and true gives a solution, so if there is no solution, there is no point.
Division is multiplied out, since in z3 x/0 is some number.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

import sympy
from sympy import Expr, Rational, Symbol

from theorycheck.statements.algebra import facts, smt
from theorycheck.statements.algebra.facts import Fact
from theorycheck.statements.algebra.rational import factored
from theorycheck.statements.algebra.record import Claim
from theorycheck.statements.algebra.region import Region
from theorycheck.statements.algebra.terms import Choose, Floor, GiveUp, Maximum, is_infinity, outer_atoms

MAX_UNKNOWNS = 80
MAX_POWER = 40
"""The solver counts its work too coarsely on polynomials of a higher degree."""
MAX_ROOT = 6


def _is_root(atom: Expr) -> bool:
    return bool(atom.is_Pow and atom.exp.is_Rational and 1 < atom.exp.q <= MAX_ROOT)


def is_algebraic(expr: Expr) -> bool:
    """Whether the solver can be told exactly what `expr` is, apart from the values of constants."""
    if not expr.free_symbols or expr.is_Symbol:
        return True
    if expr.is_Pow:
        return (expr.exp.is_Integer or _is_root(expr)) and is_algebraic(expr.base)
    return isinstance(expr, sympy.Add | sympy.Mul | Maximum | Floor) and all(map(is_algebraic, expr.args))


@lru_cache(maxsize=4096)
def transcendentals(expr: Expr, *, roots: bool = False) -> frozenset[Expr]:
    """The exponentials, logarithms and variable powers in `expr`, and its roots if those are asked for."""
    atoms = (atom for atom in outer_atoms(expr, sympy.exp, sympy.log, sympy.Pow) if atom.free_symbols)
    return frozenset(x for x in atoms if not (x.is_Pow and (x.exp.is_Integer if roots else x.exp.is_Rational)))


def _divides(expr: Expr) -> bool:
    if expr.is_Pow and expr.exp.is_Rational:
        return bool(expr.exp < 0) or expr.exp.is_Integer and _divides(expr.base)
    return (expr.is_Add or expr.is_Mul) and any(map(_divides, expr.args))


def _numeral(value: Rational) -> str:
    size = f"{abs(value.p)}.0" if value.q == 1 else f"(/ {abs(value.p)}.0 {value.q}.0)"
    return f"(- {size})" if value < 0 else size


class System:
    """Assertions that grow as claims are added. The region only says which terms are integers."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.unknowns: dict[Expr, str] = {}
        self.assertions: dict[str, Fact | Claim | None] = {}
        """Each with the fact or the condition that it states, if it is worth quoting."""
        self._integers: set[str] = set()
        self._is_linear = True

    def assume(self, claim: Claim, *, quoted: bool = False) -> None:
        self.assertions.setdefault(self._compare(claim), claim if quoted else None)

    def assume_all(self, claims: Iterable[Claim], *, quoted: bool = False) -> None:
        """Those that are too large are left out, which only adds solutions."""
        for claim in claims:
            with suppress(GiveUp):
                self.assume(claim, quoted=quoted)

    def assume_whole(self, expr: Expr) -> None:
        if not expr.is_Symbol:
            label = sympy.Dummy()
            self._integers.add(self._unknown(label))
            self.assume_all([Claim(expr, "=", label)])

    def complete(self, *, curved: bool = False) -> None:
        """Add what is known about each function value, and about those in its arguments."""
        done = 0
        while done < len(self.unknowns):
            atom = list(self.unknowns)[done]
            done += 1
            if _is_root(atom):
                root = self.unknowns[atom]
                label = sympy.Dummy()
                self.unknowns[label] = root
                self.assume_all([Claim(label, ">=", 0), Claim(label**atom.exp.q, "=", atom.base)])
            elif not atom.is_Symbol:
                self._know(facts.about(atom, self.region))
                self._know(facts.curved(atom) if curved else ())
        self._know(facts.between([atom for atom in self.unknowns if not _is_root(atom)]))
        self._link_exponentials()

    def ask(self, effort: int) -> smt.Answer:
        names = tuple(dict.fromkeys(self.unknowns.values()))
        return smt.ask(smt.Query(names, frozenset(self._integers), tuple(self.assertions), self._is_linear), effort)

    def is_exact(self) -> bool:
        """Whether a solution is a real point."""
        return all(atom.is_Symbol or _is_root(atom) or isinstance(atom, Maximum | Floor) for atom in self.unknowns)

    def _know(self, found: Iterable[Fact]) -> None:
        with suppress(GiveUp):
            for fact in found:
                premises = "".join(f"(not {self._compare(premise)}) " for premise in fact.premises)
                self.assertions.setdefault(f"(or {premises}{self._compare(fact.claim)})", fact)

    def _link_exponentials(self) -> None:
        """e^(3x) and e^(-2x) are powers of one number."""
        first: dict[Expr, tuple[Rational, str]] = {}
        for atom, label in self.unknowns.items():
            if atom is sympy.E or isinstance(atom, sympy.exp):
                multiple, rest = atom.as_base_exp()[1].as_coeff_Mul(rational=True)
                known, other = first.setdefault(rest, (multiple, label))
                ratio = multiple / known
                if other != label and max(abs(ratio.p), ratio.q) <= 2 * MAX_ROOT:
                    own, theirs = self._power(label, ratio.q), self._power(other, abs(ratio.p))
                    self._is_linear = False
                    self.assertions[f"(= {own} {theirs})" if ratio > 0 else f"(= (* {own} {theirs}) 1.0)"] = None

    def _compare(self, claim: Claim) -> str:
        gap = claim.left - claim.right
        value = self._signed(gap) if _divides(gap) else self._polynomial(gap)
        return f"(not (= {value} 0.0))" if claim.sign == "!=" else f"({claim.sign} {value} 0.0)"

    def _signed(self, expr: Expr) -> str:
        """A polynomial with the sign of a fraction, whose divisors are asserted not to vanish."""
        constant, factors = factored(expr)
        parts = []
        for factor, count in factors:
            text = self._polynomial(factor)
            if count < 0:
                self.assertions.setdefault(f"(not (= {text} 0.0))", None)
            if count % 2 or count > 0:
                parts.append(self._power(text, 2 - count % 2))
        self._is_linear &= len(parts) < 2
        return f"(* {_numeral(constant)} {' '.join(parts)})" if parts else _numeral(constant)

    def _polynomial(self, expr: Expr) -> str:
        if expr.is_Rational:
            return _numeral(expr)
        if expr.is_Add or expr.is_Mul:
            self._is_linear &= expr.is_Add or sum(not arg.is_Rational for arg in expr.args) < 2
            return f"({'+' if expr.is_Add else '*'} {' '.join(map(self._polynomial, expr.args))})"
        if expr.is_Pow and expr.exp.is_Integer:
            return self._power(self._polynomial(expr.base), expr.exp.p)
        if _is_root(expr):
            return self._power(self._unknown(sympy.Pow(expr.base, Rational(1, expr.exp.q), evaluate=False)), expr.exp.p)
        return self._unknown(expr)

    def _power(self, text: str, count: int) -> str:
        if not 0 < count <= MAX_POWER:
            raise GiveUp
        self._is_linear &= count == 1
        return text if count == 1 else f"(* {' '.join([text] * count)})"

    def _unknown(self, atom: Expr) -> str:
        if atom not in self.unknowns:
            if len(self.unknowns) >= MAX_UNKNOWNS or is_infinity(atom):
                raise GiveUp
            self.unknowns[atom] = f"x{len(self.unknowns)}"
            if atom in self.region.integer_terms or isinstance(atom, Floor | Choose) and self.region.is_whole(atom):
                self._integers.add(self.unknowns[atom])
        return self.unknowns[atom]


def claims_of(region: Region) -> list[Claim]:
    """The region's conditions. Two opposite constraints are one equation, which the solver can eliminate."""
    weak = {constraint.expr for constraint in region.constraints if not constraint.strict}
    claims = [Claim(expr, "!=", 0) for expr in region.nonzero]
    for constraint in region.constraints:
        expr = constraint.expr
        if constraint.strict or -expr not in weak:
            claims.append(Claim(expr, ">" if constraint.strict else ">=", 0))
        elif Claim(-expr, "=", 0) not in claims:
            claims.append(Claim(expr, "=", 0))
    return claims


def system_of(region: Region, variables: Iterable[Symbol] | None = None) -> System:
    """The region, or the part of it that has a bearing on some variables."""
    part = region if variables is None else region.around(variables)
    system = System(region)
    system.assume_all(claims_of(part), quoted=True)
    for expr in part.integer_terms:
        with suppress(GiveUp):
            system.assume_whole(expr)
    return system
