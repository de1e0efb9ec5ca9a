"""Expansions in powers of 1/x as x → ∞, with a known order of error.

Other variables stay fixed, and every coefficient that is divided by is proved not to vanish, so an expansion holds for
each of their values. SymPy's own series assume that parameters are generic.
"""

from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr, Rational, S, Symbol

from theorycheck.statements.proving.definedness import is_defined, is_smooth
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical, coefficients, factored, monomials
from theorycheck.statements.proving.region import Region
from theorycheck.statements.proving.terms import (
    Bound,
    Floor,
    GiveUp,
    IntegralOf,
    Larger,
    SumOf,
    build,
    put,
    to_node,
)

LOG = Symbol("ln#")
"""Stands for ln x. Coefficients are rational functions of it."""

_EXACT = Fraction(10**6)
_MAX_TERMS = 14


@dataclass(frozen=True)
class Series:
    """Σ terms[p]·x^(-p), with an error of O(x^(-error)), times a power of ln x if logarithms were met."""

    terms: dict[Fraction, Expr]
    error: Fraction

    @property
    def start(self) -> Fraction:
        return min(self.terms, default=self.error)


def constant(value: Expr, power: Fraction = Fraction(0)) -> Series:
    return Series({power: value} if value != 0 else {}, _EXACT)


class Expander:
    def __init__(self, prover: Prover, variable: Symbol, region: Region, length: int) -> None:
        self.prover, self.variable, self.region, self.length = prover, variable, region, length
        self.met_logarithm = False

    def _made(self, terms: list[tuple[Fraction, Expr]], error: Fraction) -> Series:
        collected: dict[Fraction, Expr] = {}
        for power, value in terms:
            if power < error:
                collected[power] = collected.get(power, S.Zero) + value
        kept: dict[Fraction, Expr] = {}
        for power in sorted(collected):
            if kept and (power >= min(kept) + self.length or len(kept) >= _MAX_TERMS):
                return Series(kept, power)
            if (value := canonical(collected[power])) != 0:
                kept[power] = value
        return Series(kept, error)

    def add(self, *parts: Series) -> Series:
        return self._made([item for part in parts for item in part.terms.items()], min(part.error for part in parts))

    def times(self, first: Series, second: Series) -> Series:
        terms = [(p + q, a * b) for p, a in first.terms.items() for q, b in second.terms.items()]
        return self._made(terms, min(first.error + second.start, second.error + first.start, _EXACT))

    def _composed(self, weights: list[Expr], small: Series) -> Series:
        """Σ weights[k]·small^k for a power series whose remainder is of the order of its first omitted term."""
        if small.start <= 0:
            raise GiveUp
        self.prover.spend()
        total, power = constant(weights[0]), constant(S.One)
        for weight in weights[1:]:
            power = self.times(power, small)
            total = self.add(total, self.times(constant(weight), power))
        return self.add(total, Series({}, min(small.start * len(weights), _EXACT)))

    def lead(self, value: Expr) -> tuple[Expr, int]:
        """c and d such that a coefficient is c·(ln x)^d·(1 + o(1)). Divisors in c are proved not to vanish."""
        total, factors = factored(value)
        degree = 0
        for factor, count in factors:
            line = coefficients(factor, LOG)
            if line is None or len(line) > 1 and not self.prover.is_nonzero(line[-1], self.region):
                raise GiveUp
            total, degree = total * line[-1] ** count, degree + (len(line) - 1) * count
        return total, degree

    def _factored(self, series: Series) -> tuple[Fraction, Expr, Series]:
        """p, c and s such that the series is c·x^(-p)·(1 + s)."""
        if not series.terms or not self.prover.is_nonzero(self.lead(series.terms[series.start])[0], self.region):
            raise GiveUp
        first = series.terms[series.start]
        return series.start, first, self.add(self.times(series, constant(1 / first, -series.start)), constant(-S.One))

    def _is_positive(self, value: Expr) -> bool:
        return not value.has(LOG) and self.prover.aside(value, self.region, True)

    def power(self, series: Series, exponent: Rational) -> Series:
        if exponent.is_Integer and 0 < exponent <= 3:
            return series if exponent == 1 else self.times(series, self.power(series, exponent - 1))
        start, first, small = self._factored(series)
        if not exponent.is_Integer and not self._is_positive(first):
            raise GiveUp
        rest = self._composed([sympy.binomial(exponent, k) for k in range(self.length + 1)], small)
        return self.times(constant(build(sympy.Pow, first, exponent), start * Fraction(exponent.p, exponent.q)), rest)

    def log(self, series: Series) -> Series:
        start, first, small = self._factored(series)
        if not self._is_positive(first):
            raise GiveUp
        self.met_logarithm |= start != 0
        head = self.prover.simplify(build(sympy.log, first), self.region) - Rational(start) * LOG
        return self._composed([head, *(Rational((-1) ** (k + 1), k) for k in range(1, self.length + 1))], small)

    def exp(self, series: Series) -> Series:
        if series.start < 0 and series.terms:
            if not self._is_positive(-self.lead(series.terms[series.start])[0]):
                raise GiveUp
            return Series({}, Fraction(1_000))
        head = series.terms.get(Fraction(0), S.Zero)
        line = coefficients(sympy.Add(*monomials(head)), LOG)
        if line is None or len(line) > 2 or not (slope := canonical((line + [S.Zero])[1])).is_Rational:
            raise GiveUp
        small = self.add(series, constant(-head))
        rest = self._composed([1 / sympy.factorial(k) for k in range(self.length + 1)], small)
        first = self.prover.simplify(build(sympy.exp, line[0]), self.region)
        return self.times(constant(first, -Fraction(slope.p, slope.q)), rest)

    def _stirling(self, series: Series, order: int) -> Series:
        """The derivative of ln Γ of the given order, which may be 0, for an argument that tends to infinity."""
        if series.start >= 0 or not series.terms or not self._is_positive(series.terms[series.start]):
            raise GiveUp
        z = sympy.Dummy()
        tail = sum(sympy.bernoulli(2 * k) / (2 * k * (2 * k - 1) * z ** (2 * k - 1)) for k in range(1, self.length + 1))
        whole = sympy.expand(((z - S.Half) * sympy.log(z) - z + sympy.log(2 * sympy.pi) / 2 + tail).diff(z, order))
        parts = [Series({}, -series.start * (2 * self.length + order))]
        for term in sympy.Add.make_args(whole):
            weight, exponent = term.xreplace({sympy.log(z): S.One}).as_coeff_exponent(z)
            part = self.times(constant(weight), self.power(series, exponent) if exponent else constant(S.One))
            parts.append(self.times(part, self.log(series)) if term.has(sympy.log(z)) else part)
        return self.add(*parts)

    def _taylor(self, function: type, series: Series) -> Series:
        """sin, cos or atan near a finite point, or atan near infinity."""
        if function is sympy.atan and series.start < 0 and series.terms:
            if not self._is_positive(series.terms[series.start]):
                raise GiveUp
            turned = self._taylor(sympy.atan, self.power(series, -S.One))
            return self.add(constant(sympy.pi / 2), self.times(constant(-S.One), turned))
        z, head = sympy.Dummy(), series.terms.get(Fraction(0), S.Zero)
        if head.has(LOG):
            raise GiveUp
        weights = [function(z).diff(z, k).subs(z, head) / sympy.factorial(k) for k in range(self.length + 1)]
        return self._composed(weights, self.add(series, constant(-head)))

    def _exponent(self, factor: Expr) -> Series | None:
        """The logarithm of an exponential, a variable power or a gamma function, and None for anything else."""
        base, exponent = factor.as_base_exp()
        if self.variable not in factor.free_symbols:
            return None
        if base is sympy.E:
            return self.expand(exponent)
        if isinstance(base, sympy.gamma):
            return self.times(self.expand(exponent), self._stirling(self.expand(base.args[0]), 0))
        return None if exponent.is_Rational else self.times(self.expand(exponent), self.log(self.expand(base)))

    def expand(self, expr: Expr) -> Series:
        if self.variable not in expr.free_symbols:
            return constant(expr)
        if expr == self.variable:
            return constant(S.One, Fraction(-1))
        if expr.is_Add:
            return self.add(*map(self.expand, expr.args))
        exponents = {factor: self._exponent(factor) for factor in sympy.Mul.make_args(expr)}
        if expr.is_Mul or exponents[expr] is not None:
            known = [series for series in exponents.values() if series is not None]
            total = self.exp(self.add(*known)) if known else constant(S.One)
            for factor in (factor for factor, series in exponents.items() if series is None):
                total = self.times(total, self.expand(factor))
            return total
        if isinstance(expr, SumOf):
            body, index, low, high = expr.args
            is_power = (
                body.is_Pow and body.base == index and body.exp.is_Rational and self.variable not in low.free_symbols
            )
            return self._power_sum(body.exp, self.expand(high)) if is_power else self._riemann(*expr.args)
        if expr.is_Pow:
            return self.power(self.expand(expr.base), expr.exp)
        if isinstance(expr, sympy.log):
            inner = self._exponent(expr.args[0])
            return self.log(self.expand(expr.args[0])) if inner is None else inner
        if isinstance(expr, sympy.polygamma):
            return self._stirling(self.expand(expr.args[1]), int(expr.args[0]) + 1)
        if isinstance(expr, sympy.sin | sympy.cos | sympy.atan):
            inner = self.expand(expr.args[0])
            is_wave = inner.start < 0 and not isinstance(expr, sympy.atan)
            return Series({}, Fraction(0)) if is_wave else self._taylor(expr.func, inner)
        if isinstance(expr, Floor):
            return self.add(self.expand(expr.args[0]), Series({}, Fraction(0)))
        if isinstance(expr, Larger):
            gap = self.expand(expr.args[0] - expr.args[1])
            if gap.terms and (way := self.prover.sign(self.lead(gap.terms[gap.start])[0], self.region)):
                return self.expand(expr.args[way < 0])
        raise GiveUp

    def _power_sum(self, exponent: Rational, high: Series) -> Series:
        """The sum of k^a up to h is h^(a+1)/(a+1) + O(h^a) + O(1), by comparison with the integral."""
        if exponent == -1 or not high.terms or high.start >= 0 or not self._is_positive(high.terms[high.start]):
            raise GiveUp
        area = self.times(constant(1 / (exponent + 1)), self.power(high, exponent + 1))
        return self.add(area, Series({}, min(Fraction(0), high.start * Fraction(exponent.p, exponent.q))))

    def _riemann(self, body: Expr, index: Symbol, low: Expr, high: Expr) -> Series:
        """If the term at k = s·x is x^d·g(s, 1/x) with g smooth at 1/x = 0, the sum is x^(d+1) ∫g(s, 0) + O(x^d)."""
        ends = [coefficients(sympy.Add(*monomials(limit)), self.variable) for limit in (low, high)]
        if body.has(Bound) or any(end is None or len(end) > 2 for end in ends):
            raise GiveUp
        first, last = ([*(end or []), S.Zero][1] for end in ends)
        step = Symbol("h#")
        scaled, degree = _scaled(put(body, {index: index / step, self.variable: 1 / step}), step)
        flat = put(scaled, {step: S.Zero})
        inside = self.region.ranging(index, first, last, whole=False)
        at_zero = inside.ranging(step, S.Zero, S.Zero, whole=False)
        if not (
            self.prover.aside(last - first, self.region, True)
            and all(is_smooth(self.prover, scaled, variable, at_zero) for variable in (step, index))
            and is_defined(self.prover, to_node(flat), inside)
        ):
            raise GiveUp
        self.prover.note(
            "The sum of {} is a Riemann sum, so it is an integral plus a smaller term.", body, method="a Riemann sum"
        )
        area = self.prover.simplify(IntegralOf.over(flat, index, first, last), self.region)
        return self._made([(Fraction(degree - 1), area)], Fraction(degree))


def _scaled(expr: Expr, step: Symbol) -> tuple[Expr, int]:
    """g and d such that expr = g·step^d, with `step` cancelled inside functions too."""

    def cancelled(part: Expr) -> Expr:
        if step not in part.free_symbols or not part.args:
            return part
        is_arithmetic = part.is_Add or part.is_Mul or part.is_Pow and part.exp.is_Integer
        return build(part.func, *(cancelled(arg) if is_arithmetic else canonical(cancelled(arg)) for arg in part.args))

    total, factors = factored(cancelled(expr))
    return total * sympy.Mul(*(f**count for f, count in factors if f != step)), dict(factors).get(step, 0)
