"""The mutation rate of the policy `ea` at each level."""

from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import LEVEL, N, value_at, written
from theorycheck.model.policies import Policy

Doubles = NDArray[np.float64]

_FOLDS = {sympy.Add: np.add, sympy.Mul: np.multiply, sympy.Min: np.minimum, sympy.Max: np.maximum, sympy.Pow: np.power}
_MAPS = {sympy.exp: np.exp, sympy.log: np.log, sympy.floor: np.floor, sympy.ceiling: np.ceil, sympy.Abs: np.abs}


def best_static_factor() -> sympy.Expr:
    """The c that minimises (e^c - 1)/c²: the positive root of (2 - c) e^c = 2."""
    return 2 + sympy.LambertW(-2 * sympy.exp(-2))


def rate_formula(policy: Policy) -> sympy.Expr | None:
    """The rate in n and i. The optimum with resampling has no formula, and gives None."""
    if policy.rate == "optimal":
        return None if policy.resample else 1 / (LEVEL + 1)
    return best_static_factor() / N if policy.rate == "best-static" else policy.rate


@lru_cache(maxsize=256)
def _constant(expr: sympy.Expr, n: int) -> float:
    return float(expr.subs(N, n) if expr.has(sympy.LambertW) else value_at(expr, "rate", n=n))


def _on_levels(expr: sympy.Expr, n: int, levels: Doubles) -> Any:
    if not expr.has(LEVEL):
        return _constant(expr, n)
    if expr == LEVEL:
        return levels
    top, bottom = sympy.fraction(expr)
    if expr.is_Mul and bottom != 1:  # a true division keeps floor(i/49) exact
        return _on_levels(top, n, levels) / _on_levels(bottom, n, levels)
    arguments = [_on_levels(argument, n, levels) for argument in expr.args]
    if expr.func in _FOLDS:
        return reduce(_FOLDS[expr.func], arguments)
    if expr.func in _MAPS:
        return _MAPS[expr.func](*arguments)
    raise InputError(
        f"rate applies {expr.func} to i. Use arithmetic, exp, ln, floor, ceil, abs, min and max, or a Python function."
    )


def _best_resampling_rates(n: int, levels: Doubles) -> Doubles:
    """Maximise r (1-r)^i / (1 - (1-r)^n) by bisection. From i = (n-1)/2 on, r = 0 is best: one bit flips."""
    low, high = np.zeros_like(levels), 1 / (levels + 1)
    for _ in range(40):
        r = (low + high) / 2
        rising = (1 - r) / r - n / np.expm1(-n * np.log1p(-r)) > levels
        low, high = np.where(rising, r, low), np.where(rising, high, r)
    return np.where(2 * levels >= n - 1, 0.0, high)


def rates(policy: Policy, n: int, start: int, stop: int) -> Doubles:
    """The rates at levels start..stop-1, each checked to be a probability."""
    levels = np.arange(start, stop, dtype=float)
    expr = rate_formula(policy)
    with np.errstate(all="ignore"):
        if expr is None:
            return _best_resampling_rates(n, levels)
        values = np.broadcast_to(_on_levels(expr, n, levels), levels.shape)
    if not (values.min(initial=0) >= 0 and values.max(initial=0) <= 1):
        at = int(np.argmin((values >= 0) & (values <= 1)))
        raise InputError(
            f"rate {quoted(written(expr))} is {values[at]:g} at n = {n:,}, i = {start + at:,}. "
            "Give a probability from 0 to 1 at every level."
        )
    return values
