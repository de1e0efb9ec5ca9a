"""Whether a printed decimal agrees with a value."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Literal

import flint

from theorycheck.errors import InputError, quoted

Digits = Literal["rounded", "cut off", "wrong", "undecided"]

_DECIMAL = re.compile(r"[-+]?([0-9]{1,1000}\.?[0-9]{0,1000}|\.[0-9]{1,1000})([eE][-+]?[0-9]{1,4})?")
_FAR = 50_000
"""Bits beyond which a number is larger, or nearer to zero, than any decimal that can be printed."""


def _fraction(point: flint.arb) -> Fraction:
    mantissa, exponent = map(int, point.man_exp())
    size = exponent + mantissa.bit_length()
    return mantissa * Fraction(2) ** (exponent - size + max(-_FAR, min(_FAR, size)))


def judge_digits(printed: str, value: flint.arb) -> Digits:
    """Compare a decimal such as `0.42329` or `3.090e23` with every number in a ball.

    It is "rounded" within half a unit of its last digit, and otherwise "cut off" if dropping the value's later digits
    gives it. A ball that straddles two answers is "undecided": compute it to more digits.

    >>> [judge_digits(printed, flint.arb.pi()) for printed in ("3.1416", "3.1415", "3.1417")]
    ['rounded', 'cut off', 'wrong']
    """
    if not value.is_finite():
        return judge_interval(printed, None)
    middle, radius = _fraction(value.mid()), _fraction(value.rad())
    if max(abs(middle), radius) >= 2 ** (_FAR - 1) and value.contains(0):
        return judge_interval(printed, None)
    if abs(middle) >= 2 ** (_FAR - 1) and value.rel_accuracy_bits() > 2:
        radius = Fraction(0)
    return judge_interval(printed, (middle - radius, middle + radius))


def judge_interval(printed: str, interval: tuple[Fraction, Fraction] | None) -> Digits:
    """The same for a value between two fractions, or for one that is unknown."""
    if not _DECIMAL.fullmatch(printed.strip()):
        raise InputError(f"{quoted(printed)} is not a decimal. Write it as in 0.42329 or 3.090e23.")
    if interval is None:
        return "undecided"
    decimal = Decimal(printed)
    shown, unit = abs(Fraction(decimal)), Fraction(10) ** int(decimal.as_tuple().exponent)
    low, high = (-interval[1], -interval[0]) if decimal.is_signed() else interval
    if shown - unit / 2 <= low and high <= shown + unit / 2:
        return "rounded"
    if shown + unit / 2 < low and high < shown + unit:
        return "cut off"
    return "wrong" if high < shown - unit / 2 or low >= shown + unit else "undecided"
