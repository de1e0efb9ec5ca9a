"""The meaning of each operation: an exact fraction where that is cheap, and otherwise a ball that holds the value.

Balls use python-flint's global precision, so this runs in a worker process with one thread.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from flint import arb, ctx, fmpq, fmpz

Value: TypeAlias = fmpq | arb
Point = Mapping[str, Value]

ZERO, ONE = fmpq(0), fmpq(1)
ALLOWED_SIGNS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
"""The signs of left - right under which each relation holds."""


class NoValue(Exception):
    """Evaluation stopped. `place` is the innermost part of the formula that was being evaluated."""

    place = ""


class Undefined(NoValue):
    """The value certainly does not exist."""


class Unresolved(NoValue):
    """The balls are too wide to go on. More precision may help."""


class TooLong(NoValue):
    """The allowance of work is used up."""


def exact(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def as_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def sign(value: Value) -> int | None:
    """-1, 0 or 1, or None for a ball that does not settle it."""
    return 1 if value > 0 else -1 if value < 0 else 0 if value == 0 else None


def trimmed(value: Value) -> Value:
    """A fraction becomes a ball once it is much longer than the working precision."""
    if isinstance(value, fmpq):
        return value if value.height_bits() <= 16 * ctx.prec else arb(value)
    if not value.is_finite():
        raise Unresolved("is too large to evaluate")
    return value


def as_integer(value: Value) -> int | None:
    """The integer that a value is, or None if it is certainly not one."""
    if isinstance(value, fmpq):
        return int(value.p) if value.q == 1 else None
    if not value.contains_integer():
        return None
    if value.is_exact() and abs(value) < arb(2) ** 100_000:
        return int(value.unique_fmpz())
    raise Unresolved("may or may not be a whole number")


def _above(value: Value, bound: int, why: str) -> None:
    if not value > bound:
        raise Undefined(why) if value <= bound else Unresolved("is too close to where it is undefined")


def divide(top: Value, bottom: Value) -> Value:
    _above(abs(bottom), 0, "divides by zero")
    return top / bottom


def power(base: Value, exponent: Value) -> Value:
    """0^0 is 1. A negative base needs a whole exponent."""
    if isinstance(exponent, fmpq) and exponent.q == 1:
        if exponent < 0:
            base, exponent = divide(ONE, base), -exponent
        if exponent == 0:
            return ONE
        if isinstance(base, fmpq) and base.height_bits() <= 1:
            return base if exponent.p % 2 else abs(base)
        if isinstance(base, fmpq) and base.height_bits() * exponent.p <= 16 * ctx.prec:
            return base ** int(exponent.p)
        if exponent.p < 2**24:
            return arb(base) ** exponent.p
        size = (arb(abs(base)).log() * exponent).exp()
        return -size if base < 0 and exponent.p % 2 else size
    if base == 0:
        _above(exponent, 0, "divides by zero")
        return ZERO
    if base < 0 and (count := as_integer(exponent)) is not None:
        return power(base, fmpq(count))
    _above(base, 0, "is a root or a fractional power of a negative number")
    if isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q <= 64:
        root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
        if root ** int(exponent.q) == base:
            return power(root, fmpq(exponent.p))
    return ONE if base == 1 else (arb(base).log() * exponent).exp()


def _ln(value: Value) -> Value:
    _above(value, 0, "is the logarithm of a number that is not positive")
    return ZERO if value == 1 else arb(value).log()


def _logarithm(base: int) -> Callable[[Value], Value]:
    def log(value: Value) -> Value:
        result = _ln(value) / arb(base).log()
        guess = result.unique_fmpz() if isinstance(value, fmpq) else None
        return fmpq(guess) if guess is not None and fmpq(base) ** int(guess) == value else result

    return log


def _floor(value: Value) -> Value:
    if isinstance(value, fmpq):
        return fmpq(value.floor())
    if not abs(value) < arb(2) ** ctx.prec:
        return value - arb(0.5, 0.5)
    below = value.floor().unique_fmpz()
    return value.floor() if below is None else fmpq(below)


def _factorial(value: Value) -> Value:
    _above(value, -1, "needs an argument above -1")
    if isinstance(value, fmpq) and value.q == 1 and value <= 2 * ctx.prec:
        return fmpq(fmpz.fac_ui(int(value.p)))
    return arb(value + 1).gamma()


def _harmonic(value: Value) -> Value:
    _above(value, -1, "needs an argument above -1")
    if isinstance(value, fmpq) and value.q == 1 and value <= 8 * ctx.prec:
        return fmpq.harmonic(int(value.p))
    return arb(value + 1).digamma() + arb.const_euler()


def _polygamma(order: Value, value: Value) -> Value:
    _above(value, 0, "needs a positive argument")
    count = as_integer(order) or 0
    if count == 0:
        return arb(value).digamma()
    return (-1) ** (count + 1) * fmpz.fac_ui(count) * arb(count + 1).zeta(arb(value))


def _zeta(value: Value) -> Value:
    _above(value, 1, "needs an argument above 1")
    return arb(value).zeta()


def _binomial(top: Value, bottom: Value) -> Value:
    """For a whole `bottom` it is top (top-1) ... / bottom!, which is 0 below 0 and beyond a whole `top`."""
    count = as_integer(bottom)
    if count is not None:
        if isinstance(top, fmpq) and top.q == 1 and top >= 0:
            count = min(count, int(top.p) - count)
            if count >= 0 and count * top.height_bits() <= 32 * ctx.prec and top < 2**63:
                return fmpq(fmpz.bin_uiui(int(top.p), count))
        if count < 0:
            return ZERO
        if count <= 64:
            return reduce(lambda product, k: trimmed(product * (top - k) / (k + 1)), range(count), ONE)
        if not top - bottom > -1:
            raise Unresolved("is too large to evaluate")
    return divide(_factorial(top), _factorial(bottom) * _factorial(top - bottom))


def _larger(first: Value, second: Value) -> Value:
    return first if first >= second else second if second >= first else arb(first).max(arb(second))


def _analytic(method: str, at_zero: fmpq) -> Callable[[Value], Value]:
    return lambda value: at_zero if value == 0 else getattr(arb(value), method)()


OPERATIONS: dict[str, Callable[..., Value]] = {
    "add": lambda first, *rest: sum(rest, first),
    "neg": lambda value: -value,
    "mul": lambda first, second: first * second,
    "div": divide,
    "pow": power,
    "sqrt": lambda value: power(value, fmpq(1, 2)),
    "ln": _ln,
    "log2": _logarithm(2),
    "log10": _logarithm(10),
    **{op: _analytic(op, ZERO) for op in ("sin", "tan", "atan", "sinh", "tanh")},
    **{op: _analytic(op, ONE) for op in ("exp", "cos", "cosh")},
    "abs": abs,
    "floor": _floor,
    "ceil": lambda value: -_floor(-value),
    "factorial": _factorial,
    "H": _harmonic,
    "digamma": lambda value: _polygamma(ZERO, value),
    "polygamma": _polygamma,
    "zeta": _zeta,
    "between": lambda low, high: arb(low).union(arb(high)),
    "mod": lambda top, bottom: top - bottom * _floor(divide(top, bottom)),
    "binomial": _binomial,
    "max": lambda *values: reduce(_larger, values),
    "min": lambda *values: -reduce(_larger, (-value for value in values)),
    "e": arb.const_e,
    "pi": arb.pi,
    "euler_gamma": arb.const_euler,
}


def _minus(value: Value) -> str:
    return "-" if value < 0 else ""


def show(value: Value, digits: int = 8) -> str:
    """A short fraction exactly, and anything else to about `digits` digits."""
    if isinstance(value, fmpq) and value.height_bits() <= 24 and value.q <= 1000:
        return str(value)
    with ctx.workprec(max(ctx.prec, 4 * digits + 64)):
        ball = arb(value)
        if ball.contains(0) or not ball.is_finite():
            return "0" if abs(ball) < 1e-20 else "an unresolved value"
        if abs(abs(ball).log()) > 1e9:
            return f"{_minus(ball)}10^({abs(ball).log_base(10).mid().str(digits, radius=False)})"
        return ball.mid().str(max(1, min(digits, ball.rel_accuracy_bits() * 3 // 10)), radius=False)


def show_exactly(value: Value) -> str:
    """A coordinate of a point, in a form that can be pasted back into a statement."""
    if isinstance(value, arb):
        if not value.is_exact():
            return "about " + show(value, 15)
        mantissa, exponent = value.man_exp()
        if mantissa == 1 and abs(exponent) > 2**64 and abs(exponent) == 2 ** (exponent.bit_length() - 1):
            return f"2^({_minus(exponent)}2^{exponent.bit_length() - 1})"
        return f"2^{exponent}" if mantissa == 1 else f"{mantissa}*2^({exponent})"
    top, bottom = str(value.p), str(value.q)
    if bottom == "1":
        digits = top.rstrip("0")
        return f"{digits}e{len(top) - len(digits)}" if len(top) - len(digits) > 6 else top
    places = next((k for k in range(len(bottom) - 1, 4 * len(bottom)) if fmpz(10) ** k % value.q == 0), None)
    if places is None or value.q < 100:
        return f"{top}/{bottom}"
    digits = str(abs(value * fmpz(10) ** places))
    if places - len(digits) > 5:
        return f"{_minus(value)}{digits}e-{places}"
    digits = digits.rjust(places + 1, "0")
    return f"{_minus(value)}{digits[:-places]}.{digits[-places:]}"
