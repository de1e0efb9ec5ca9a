"""The (1+1) EA: standard bit mutation, and its variants."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from theorycheck.errors import InputError, quoted
from theorycheck.model import rates
from theorycheck.model.numbers import LEVEL, MAX_N, N, formula, option_value, whole, written
from theorycheck.model.policies.base import Fields, Policy
from theorycheck.model.rates import Doubles

NAMED_RATES = ("optimal", "best-static")
MAX_BETA = 100
MAX_HEAVY_TAILED_N = 10**6
"""Each level of LeadingOnes sums over the rates, which takes about half a minute here."""
_LEVELS_AT_ONCE = 1 << 16


@dataclass(frozen=True, init=False, repr=False)
class Ea(Policy):
    """Flip each bit with the chance `rate`. If none flips, `resample` tries again, and `shift` flips a random one.

    With `beta` there is no `rate`. Each step draws a from 1..⌊n/2⌋ in proportion to a^(-beta), and uses the rate a/n.
    """

    name = "ea"
    takes = ("rate", "resample", "shift", "beta")
    level_only = True

    shift: bool = False
    beta: sympy.Expr | None = None

    @classmethod
    def _read(cls, family: str, **given: Any) -> Fields:
        flags = {flag: True for flag in ("resample", "shift") if flag in given}
        if len(flags) > 1:
            raise InputError("resample and shift both say what happens when no bit flips. Keep one of them.")
        if "beta" in given:
            if "rate" in given:
                raise InputError("With beta the rate is drawn in each step. Leave out rate or beta.")
            beta = formula(given["beta"], "beta")
            if not (beta.is_real and 0 <= beta <= MAX_BETA):
                raise InputError(f"beta is {quoted(given['beta'])}. Give a number from 0 to {MAX_BETA}, such as 1.5.")
            return flags | {"beta": beta}
        rate = given.get("rate", "1/n")
        if rate == "best-static" and flags:
            how = "resampling" if "resample" in flags else "shift"
            raise InputError(f"With {how} the best static rate tends to 0, which is the policy rls. Use that.")
        return flags | {"rate": rate if rate in NAMED_RATES else formula(rate, "rate", None)}

    def options(self) -> Fields:
        options: Fields
        if self.beta is None:
            options = {"rate": self.rate if isinstance(self.rate, str) else written(self.rate)}
        else:
            options = {"beta": written(self.beta)}
        options["resample"] = self.resample
        return options | {"shift": True} if self.shift else options

    def _words(self) -> list[str]:
        key = "rate" if self.beta is None else "beta"
        words = [f"{key} = {self.options()[key]}"]
        return [*words, "shift" if self.shift else "resampling"] if self.always_flips else words

    @property
    def always_flips(self) -> bool:
        """Whether no offspring is a copy. A rate of 0 then means one flip."""
        return self.resample or self.shift

    @property
    def rate_formula(self) -> sympy.Expr | None:
        """The rate in n and i. It is None with beta, and for the optimum with resampling or shift."""
        if self.rate == "optimal":
            return None if self.always_flips else 1 / (LEVEL + 1)
        return rates.best_static_factor() / N if self.rate == "best-static" else self.rate

    @property
    def formulas(self) -> tuple[sympy.Expr, ...]:
        return (self.rate,) if isinstance(self.rate, sympy.Expr) else ()

    def rates(self, n: int, start: int, stop: int) -> Doubles:
        """The rates at levels start..stop-1, each checked to be a probability. This needs a `rate`."""
        if self.rate == "optimal" and self.always_flips:
            return rates.best_rates(n, start, stop, self.shift)
        return rates.on_levels(self.rate_formula, n, start, stop)

    def rate_weights(self, n: int) -> Doubles:
        """With beta, the chances of the rates 1/n, 2/n, ..., ⌊n/2⌋/n."""
        weights = np.arange(1.0, n // 2 + 1) ** -float(self.beta or 0)
        return weights / weights.sum()

    def check_at(self, n: int, target: int) -> None:
        if self.beta is not None:
            whole(n, "With beta, n", 2, MAX_HEAVY_TAILED_N)
        if target > MAX_N and not self.is_smooth(n):
            raise InputError(
                f"Beyond level {MAX_N:,}, a rate that depends on i must be a short ratio of polynomials that stays "
                f"between 0 and 1, and {quoted(written(self.rate))} is not. Use one such as 1/(i+1), or lower n."
            )

    def is_smooth(self, n: int) -> bool:
        if any(rate.has(LEVEL) for rate in self.formulas):
            return n > MAX_N and rates.smooth_ratio(self.rate, n) is not None
        return self.beta is None

    def stuck_level(self, n: int, target: int) -> int | None:
        if self.beta is not None:
            return None
        if target > 2 and self.is_smooth(n):
            blocks = [(0, 2), (target - 1, target)]
        else:
            blocks = [(start, min(start + _LEVELS_AT_ONCE, target)) for start in range(0, target, _LEVELS_AT_ONCE)]
        for start, stop in blocks:
            rate = self.rates(n, start, stop)
            stuck = (rate == 1) | ((rate == 0) & (not self.always_flips))
            stuck[0] &= start > 0 or rate[0] == 0  # flipping every bit improves level 0
            if stuck.any():
                return self._really_stuck(n, start + int(np.argmax(stuck)))
        return None

    def _really_stuck(self, n: int, level: int) -> int:
        """Doubles round a rate such as 1e-400 to 0, and the mean would then wrongly be infinite."""
        expr = self.rate_formula
        if option_value(expr, "rate", n=n, i=level) not in (0, 1):
            raise InputError(f"rate {quoted(written(expr))} is too close to 0 or 1 at level {level}. Use a milder one.")
        return level
