"""A learning period that adapts, after the idea of Adaptive Random Gradient."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import formula, option_value, whole, written
from theorycheck.model.policies.base import MAX_TAU, Fields
from theorycheck.model.policies.stateful import DRAW, KEEP, Stateful

_OPTIONS = ("tau", "successes", "grow", "shrink")
_LEFT, _TAU, _WINS, _SUCCESSES, _GROW, _SHRINK = range(6)
_MAX_SUCCESSES = 10**15
_FACTORS = (1e-6, 1e6)
_LONGEST = 1e300
"""τ stops here, so that it stays a finite double."""
_ROUNDING = 1e-13
"""A τ this close to a whole number is taken to be it. In doubles, 49 times 1/49 would otherwise round down to 0."""


@dataclass(frozen=True, init=False, repr=False)
class AdaptiveGradient(Stateful):
    """Give a drawn operator a period of ⌊τ⌋ steps, where τ is real and at least 1.

    `successes` improvements end the period at once, multiply τ by `shrink`, and keep the operator. A period that runs
    out multiplies τ by `grow`, and draws again.
    """

    name = "adaptive-gradient"
    takes = (*Stateful.takes, *_OPTIONS)

    successes: sympy.Expr = sympy.S.One
    grow: sympy.Expr = sympy.S.One
    shrink: sympy.Expr = sympy.S.One

    @classmethod
    def _read(cls, family: str, **given: Any) -> Fields:
        if missing := [option for option in _OPTIONS if option not in given]:
            raise InputError(
                f"Policy {cls.name} needs {', '.join(missing)}. Give all of tau, successes, grow and shrink, "
                "such as 1, 10, 1.1 and 0.99."
            )
        return super()._read(family, **given) | {option: formula(given[option], option, "n") for option in _OPTIONS}

    def options(self) -> Fields:
        return super().options() | {option: written(getattr(self, option)) for option in _OPTIONS}

    def check_at(self, n: int, target: int) -> None:
        super().check_at(n, target)
        self.first_state(n)

    def first_state(self, n: int) -> list[float]:
        successes = whole(self.successes, "successes", 1, _MAX_SUCCESSES, n=n)
        tau = _real(self.tau, "tau", n, 1, MAX_TAU)
        grow, shrink = _real(self.grow, "grow", n, *_FACTORS), _real(self.shrink, "shrink", n, *_FACTORS)
        return [tau // 1, tau, 0.0, float(successes), grow, shrink]

    @staticmethod
    def after_turn(state: Any, steps: float, improved: bool) -> int:
        state[_LEFT] -= steps
        state[_WINS] += improved
        succeeded = state[_WINS] == state[_SUCCESSES]
        if not succeeded and state[_LEFT] > 0:
            return KEEP
        tau = min(max(state[_TAU] * state[_SHRINK if succeeded else _GROW], 1.0), _LONGEST)
        if abs(tau - np.rint(tau)) < _ROUNDING * tau:
            tau = np.rint(tau)
        state[_LEFT], state[_TAU], state[_WINS] = np.floor(tau), tau, 0.0
        return KEEP if succeeded else DRAW

    def caveats(self, n: int, target: int) -> tuple[str, ...]:
        """Where d of k operators cannot improve, they are drawn j times in a row with chance (d/k)ʲ, for τGʲ steps."""
        dead = sum(operator.first_dead_level(n) < target for operator in self.operators)
        grow, k = option_value(self.grow, "grow", n=n), len(self.sizes)
        if dead * grow**2 < k:
            return ()
        moment = "mean" if dead * grow >= k else "variance"
        return (
            f"The true {moment} is infinite, so the interval is not reliable: {dead} of the {k} operators cannot leave "
            f"level {target - 1:,}, and each draw of one multiplies τ by {float(grow):g}. Lower grow or the target.",
        )


def _real(expr: sympy.Expr, option: str, n: int, low: float, high: float) -> float:
    value = float(option_value(expr, option, n=n))
    if not low <= value <= float(high):
        at = f", which is {value:g} at n = {n:,}" if expr.free_symbols else ""
        raise InputError(f"{option} is {quoted(written(expr))}{at}. Give a number from {low:g} to {high:g}.")
    return value
