"""Proves that an expression is not negative on a region, by reducing it to simpler claims of the same kind.

The claim is always "at every point of the region where the expression is defined". That a statement is defined
everywhere is proved separately, in `definedness`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import sympy
from sympy import Expr, Symbol

from theorycheck.numerics.values import sign
from theorycheck.statements.proving.rational import Factors, canonical, coefficients, factored, product
from theorycheck.statements.proving.record import Ground, Lemma, Mathematics, Note
from theorycheck.statements.proving.region import Constraint, Limit, Region, sign_at, value_of
from theorycheck.statements.proving.terms import GiveUp, size_of, symbols_of

Method = Callable[["Prover", Expr, Region, bool, int], bool]
"""Takes an irreducible expression, its region, whether it must be positive, and the depth left for its subgoals."""

_Option = TypeVar("_Option")

MAX_SIZE = 1_500
SIDE_DEPTH = 1
"""How hard to try for a side condition, such as the sign of a logarithm's argument."""


class OutOfSteps(Exception):
    """The count of subgoals is used up."""


class _Labels:
    """The former way to name a method. Use `Prover.note`."""

    def __init__(self, prover: "Prover") -> None:
        self._prover = prover

    def append(self, method: str) -> None:
        self._prover.note("", method=method)


class Prover:
    def __init__(
        self,
        rewrite: Callable[["Prover", Expr, Region], Expr],
        quick: Sequence[tuple[str, Method]],
        deep: Sequence[tuple[str, Method]],
        steps: int,
    ) -> None:
        self._rewrite, self._quick, self._deep, self.steps = rewrite, quick, deep, steps
        self.trail: list[Ground] = []
        """What the claim that is being proved rests on so far."""
        self.used = _Labels(self)
        self._proved: dict[tuple, Lemma] = {}
        self._failed: dict[tuple, int] = {}
        self._limits: dict[tuple, list[Limit]] = {}
        self._rewritten: dict[tuple, tuple[Expr, list[Ground]]] = {}
        self._nesting = 0

    def spend(self, steps: int = 1) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise OutOfSteps

    def simplify(self, expr: Expr, region: Region) -> Expr:
        """An expression in normal form that equals `expr`, and is defined, wherever `expr` is on the region."""
        if not expr.args:
            return expr
        if (expr, region) not in self._rewritten:
            mark = len(self.trail)
            try:
                self._rewritten[expr, region] = self._rewrite(self, expr, region), self.trail[mark:]
            finally:
                del self.trail[mark:]
        result, grounds = self._rewritten[expr, region]
        self.trail += grounds
        return result

    def note(self, sentence: str, *formulas: Mathematics, method: str = "") -> bool:
        """Add a sentence to the proof, with a `{}` for each formula. True, so that it can end a chain of `and`."""
        self.trail.append(Note(sentence, formulas, method))
        return True

    def each(self, options: Iterable[_Option]) -> Iterator[_Option]:
        """Alternatives to try. What one of them recorded is dropped when the next is asked for, or none is left."""
        for option in options:
            mark = len(self.trail)
            yield option
            del self.trail[mark:]

    def holds(self, expr: Expr, region: Region, strict: bool = False, depth: int = SIDE_DEPTH) -> bool:
        """Whether expr >= 0, or expr > 0 if `strict`, could be proved. False means only that it was not."""
        if expr.is_Rational:
            return bool(expr > 0 if strict else expr >= 0)
        key = (expr, region, strict)
        if key in self._proved:
            self.trail.append(self._proved[key])
            return True
        if self._failed.get(key, -1) >= depth or self._nesting > 30 or size_of(expr) > MAX_SIZE:
            return False
        self._failed[key] = depth
        if not self.is_plausible(expr, region, strict):
            self._failed[key] = 1_000
            return False
        self.spend(1 + size_of(expr) // 16)
        mark = len(self.trail)
        self._nesting += 1
        try:
            if self._prove(expr, region, strict, depth):
                self._proved[key] = Lemma(Constraint(expr, strict), region, tuple(dict.fromkeys(self.trail[mark:])))
                self.trail[mark:] = [self._proved[key]]
                return True
        except GiveUp:
            pass
        finally:
            self._nesting -= 1
        del self.trail[mark:]
        return False

    def is_plausible(self, expr: Expr, region: Region, strict: bool = False) -> bool:
        """Whether no sample speaks against it."""
        return not any(sign_at(expr, point) in ((-1, 0) if strict else (-1,)) for point in region.samples)

    def aside(self, expr: Expr, region: Region, strict: bool = False, depth: int = SIDE_DEPTH) -> bool:
        """The same for a side condition, whose methods are not worth reporting."""
        mark = len(self.trail)
        found = self.holds(expr, region, strict, depth)
        del self.trail[mark:]
        return found

    def sign(self, expr: Expr, region: Region, strict: bool = True, depth: int = SIDE_DEPTH) -> int | None:
        """1 or -1 if that sign could be proved."""
        return next((way for way in (1, -1) if self.aside(way * expr, region, strict, depth)), None)

    def is_nonzero(self, expr: Expr, region: Region, depth: int = SIDE_DEPTH) -> bool:
        known = [factor for other in region.nonzero for factor, _ in factored(other)[1]]
        constant, factors = factored(self.simplify(expr, region))
        return constant != 0 and all(
            count < 0 or factor in known or self.sign(factor, region, True, depth) for factor, count in factors
        )

    def _prove(self, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
        if not expr.free_symbols and (value := value_of(expr, {}, 400)) is not None and sign(value):
            return sign(value) == 1
        constant, factors = factored(canonical(self.simplify(expr, region)))
        if not factors:
            return self.holds(constant, region, strict)
        if len(factors) == 1 and factors[0][1] == 1:
            return self._by_methods(sympy.sign(constant) * factors[0][0], region, strict, depth)
        return self._by_factors(constant, factors, region, strict, depth)

    def _by_factors(self, constant: Expr, factors: Factors, region: Region, strict: bool, depth: int) -> bool:
        """Find the sign of each factor. Those whose sign varies are multiplied out again and tried together."""
        total, left, signed = sympy.sign(constant), [], []
        for factor, count in factors:
            must_be_nonzero = (
                strict and count > 0 and not any(factor == f for x in region.nonzero for f, _ in factored(x)[1])
            )
            if count % 2 == 0 and not must_be_nonzero:
                continue
            way = next((w for w in (1, -1) if self.holds(w * factor, region, must_be_nonzero, depth)), None)
            if way is None:
                left.append((factor, abs(count)))
            else:
                total *= way ** abs(count)
                signed += [way * factor] * (count > 0)
        if not left:
            # With the wrong sign, it can hold only because a factor is identically zero.
            return bool(total > 0) or not strict and any(self.holds(-f, region, False, depth) for f in signed)
        if len(left) == 1:
            return False
        return self._by_methods(sympy.expand_mul(total * product(tuple(left))), region, strict, min(depth, 1))

    def _by_methods(self, expr: Expr, region: Region, strict: bool, depth: int) -> bool:
        if not expr.free_symbols and (value := value_of(expr, {}, 400)) is not None and sign(value):
            return sign(value) == 1
        self.spend(size_of(expr) // 16 * (1 + depth))
        attempts = [(*entry, depth) for entry in self._quick] + [(*entry, depth - 1) for entry in self._deep if depth]
        for label, method, left in self.each(attempts):
            with suppress(GiveUp):
                if method(self, expr, region, strict, left):
                    return self.note("", method=label)
        return False

    def limits(self, variable: Symbol, region: Region) -> list[Limit]:
        """The constraints that can be solved for a variable. Their values do not hold it."""
        if (variable, region) not in self._limits:
            found: list[Limit] = []
            self._limits[variable, region] = []
            for constraint in region.constraints:
                if variable in constraint.expr.free_symbols:
                    others = replace(region, constraints=tuple(c for c in region.constraints if c != constraint))
                    try:
                        found += self._solve(constraint, variable, others)
                    except GiveUp:
                        continue
            self._limits[variable, region] = _tightest(found)
        return self._limits[variable, region]

    def _solve(self, constraint: Constraint, variable: Symbol, others: Region) -> Iterator[Limit]:
        constant, factors = factored(constraint.expr)
        for factor, count in factors:
            line = coefficients(factor, variable)
            if count == 1 and line is not None and len(line) == 2:
                rest = constant * line[1] * product(tuple(item for item in factors if item[0] != factor))
                if way := self.sign(rest, others, True, 0):
                    yield Limit(canonical(-line[0] / line[1]), way, constraint.strict)
                    return

    def variables(self, expr: Expr, region: Region) -> list[Symbol]:
        """The variables of `expr`, those that other variables' ranges are least likely to depend on first."""

        def rank(variable: Symbol) -> tuple[int, bool]:
            ends = [limit for limit in self.limits(variable, region) if limit.value.free_symbols]
            return (0 if any(limit.way < 0 for limit in ends) else 1 if ends else 2), variable.name == "n"

        return sorted(symbols_of(expr), key=rank)


def _tightest(limits: list[Limit]) -> list[Limit]:
    """Drop each end that another one beats by a constant."""

    def beats(first: Limit, second: Limit) -> bool:
        gap = first.way * (first.value - second.value)
        return (
            first.way == second.way and gap.is_Rational and bool(gap > 0 or gap == 0 and first.strict > second.strict)
        )

    return [limit for limit in dict.fromkeys(limits) if not any(beats(other, limit) for other in limits)]
