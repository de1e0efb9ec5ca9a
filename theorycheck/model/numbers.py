"""Numbers as researchers type them: 1e8, 10^8, 100,000, 5n, 0.6 n ln n."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

import sympy

from theorycheck.errors import InputError, quoted
from theorycheck.formulas.expressions import evaluate, parse_formula
from theorycheck.formulas.sympy_printing import as_text
from theorycheck.precision import undisturbed

Number = int | float | Fraction | str
"""A number, or a formula as text."""

N = sympy.Symbol("n", positive=True)
LEVEL = sympy.Symbol("i", nonnegative=True)
MAX_N = 10**9
"""The most levels that are ever visited one by one."""
MAX_EXACT_N = 10**100
_WRITTEN_OUT = 10**30

_THOUSANDS = re.compile(r"\s*[1-9]\d{0,2}(,\d{3})+(?![\d,])")
_parsed = lru_cache(maxsize=1024)(parse_formula)


def _undisguised(number: sympy.Expr, option: str) -> sympy.Expr:
    """A value that is 0 or 1 only if it is written so. The routes tell these cases from all others by their form."""
    if not isinstance(number, sympy.Add | sympy.Mul | sympy.Pow | sympy.Function) or number.has(sympy.oo, -sympy.oo):
        return number
    for edge in (sympy.S.Zero, sympy.S.One):
        if not (number - edge).is_comparable:
            if sympy.expand(number - edge) == 0:
                return edge
            raise InputError(f"{option} is {quoted(written(number))}, which cannot be told from {edge}. Simplify it.")
    return number


@undisturbed()
def formula(value: Any, option: str, names: Collection[str] | None = ()) -> sympy.Expr:
    """Read an option as an exact expression in the given names, or in any names if `names` is None."""
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal | sympy.Expr):
        raise InputError(f"{option} is {quoted(value)}. Give a number or a formula.")
    if isinstance(value, Integral | Fraction):
        return sympy.Rational(Fraction(value) if isinstance(value, Fraction) else int(value))
    if isinstance(value, sympy.Expr):
        expr = value.xreplace({rounded: sympy.Rational(str(rounded)) for rounded in value.atoms(sympy.Float)})
    else:
        text = str(value)
        if grouped := _THOUSANDS.match(text):
            text = grouped[0].replace(",", "") + text[grouped.end() :]
        try:
            expr = _parsed(text)
        except InputError as error:
            raise InputError(f"{option} {quoted(value)}: {error}") from None
    used = {symbol.name: symbol for symbol in expr.free_symbols}
    if names is not None and set(used) - set(names):
        remedy = f"a formula in {' and '.join(names)}" if names else "a plain number"
        raise InputError(f"{option} is {quoted(value)}, which uses {min(set(used) - set(names))!r}. Give {remedy}.")
    if not used and not expr.has(sympy.Sum, sympy.Product, sympy.Integral):
        return _undisguised(expr, option)
    ours = {"n": N, "i": LEVEL}
    return expr.xreplace({old: ours.get(name, sympy.Symbol(name, positive=True)) for name, old in used.items()})


@undisturbed()
def option_value(expr: sympy.Expr, option: str, **values: int | Fraction) -> sympy.Expr:
    """The exact value of an option's formula."""

    def floor(inner: sympy.Expr) -> sympy.Expr:
        return _rounded_down(evaluate(inner, values))

    try:
        if expr.is_Rational:
            return expr
        if values.get("n", 0) > MAX_N:
            floors = expr.replace(sympy.ceiling, lambda x: -sympy.floor(-x, evaluate=False))
            return evaluate(floors.replace(sympy.floor, floor), values)
        value = evaluate(expr, values)
    except InputError as error:
        raise InputError(f"{option} {quoted(written(expr))}: {error}") from None
    except sympy.PrecisionExhausted:
        raise InputError(f"{option} {quoted(written(expr))} rounds too long a number. Simplify it.") from None
    return _undisguised(value, option)


def whole(value: Any, option: str, low: int, high: int, *, n: int | None = None) -> int:
    """Read a whole number in a range. With `n` given it may be a formula in n, which is rounded down.

    >>> whole("100,000", "n", 1, MAX_N), whole("0.6 n ln n", "tau", 1, 10**30, n=10**6)
    (100000, 8289306)
    """
    if type(value) is int and low <= value <= high:
        return value
    remedy = f"Give a whole number from {low:,} to {readable(high)}."
    expr = formula(value, option, () if n is None else ("n",))
    number = option_value(expr, option, n=n or 0)
    if number.is_Rational and abs(number.p).bit_length() > 4000:
        raise InputError(f"{option} has over a thousand digits. {remedy}")
    try:
        if low <= number < high + 1 and (n is not None or number.is_Integer):
            return int(_rounded_down(number))
        ending = f". {remedy}"
    except TypeError:  # SymPy's answer to a comparison that it cannot settle
        ending = ", whose size cannot be settled. Simplify it."
    shown = quoted(written(expr) if isinstance(value, sympy.Expr) else value)
    if expr.free_symbols:
        shown += f", which is {sympy.N(number, 6)} at n = {readable(n or 0)}"
    raise InputError(f"{option} is {shown}{ending}")


def _rounded_down(number: sympy.Expr) -> sympy.Expr:
    """SymPy's own floor gives up on irrational numbers with over a hundred digits."""
    if number.is_Rational or abs(number) < _WRITTEN_OUT:
        return sympy.floor(number)
    digits = int(sympy.log(abs(number.evalf(5)), 10)) + 40
    return sympy.Integer(sympy.floor(sympy.Rational(number.evalf(digits))))


def readable(count: int) -> str:
    """A whole number for a message.

    >>> readable(10**9), readable(10**100), readable(2**100)
    ('1,000,000,000', '1e+100', '1.26765e+30')
    """
    return f"{count:,}" if count < 10**16 else f"{count:g}"


def items(value: Any) -> list[Any]:
    """The entries of a list, given as one or as text with commas outside brackets."""
    if isinstance(value, str):
        return [part.strip() for part in re.split(r",(?![^(]*\))", value)]
    return list(value) if isinstance(value, Iterable) else [value]


def written(expr: sympy.Expr) -> str:
    """A formula as people write it, in a form that `formula` reads back.

    >>> written(formula("0.6*n*log(n)", "tau", "n")), written(formula("5*n", "tau", "n"))
    ('0.6 n ln(n)', '5n')
    """
    if expr.is_Integer and expr > _WRITTEN_OUT and (short := Decimal(expr.p).normalize()) == expr.p:
        return f"{short:e}"
    factor, rest = expr.as_coeff_Mul()
    if rest in (1, N, N * sympy.log(N)) and factor.is_Rational and 10**12 % factor.q == 0 and abs(factor) < 10**15:
        number = f"{Decimal(factor.p) / Decimal(factor.q):f}"
        if rest == 1:
            return number
        number = "" if factor == 1 else number
        return f"{number}n" if rest == N else f"{number} n ln(n)".lstrip()
    return as_text(expr)
