"""Acceptance rules: what happens to an offspring that is not better than its parent. A better one is always kept."""

from dataclasses import dataclass

import sympy

from theorycheck.errors import InputError
from theorycheck.model.numbers import option_value, written
from theorycheck.model.problems import name_and_parameter

NAMES = ("equal", "strict", "all", "mixed", "metropolis")
_EXAMPLES = {"mixed": "1/n", "metropolis": "n"}


@dataclass(frozen=True)
class Keeping:
    """A rule at one n, in exact numbers.

    An offspring that is as good is kept with chance `tie`. One that is worse by d is kept with chance `worse`/`base`^d.
    """

    tie: sympy.Expr = sympy.S.One
    worse: sympy.Expr = sympy.S.Zero
    base: sympy.Expr = sympy.S.One

    @property
    def elitist(self) -> bool:
        return bool(self.worse == 0)


@dataclass(frozen=True)
class Acceptance:
    """A named rule with its parameter, which may be a formula in n.

    >>> acceptance_named("mixed:1/n").at(50)
    Keeping(tie=1/50, worse=1/50, base=1)
    """

    name: str
    parameter: sympy.Expr | None = None

    def __str__(self) -> str:
        """Text that `acceptance_named` reads back."""
        return self.name if self.parameter is None else f"{self.name}:{written(self.parameter)}"

    def at(self, n: int) -> Keeping:
        zero, one = sympy.S.Zero, sympy.S.One
        if self.parameter is None:
            return {"equal": Keeping(), "strict": Keeping(tie=zero), "all": Keeping(worse=one)}[self.name]
        value = option_value(self.parameter, "accept", n=n)
        shown = f"accept {self} has the parameter {sympy.N(value, 6)} at n = {n:,}."
        if self.name == "mixed":
            if not 0 <= value <= 1:
                raise InputError(f"{shown} Give a probability from 0 to 1.")
            return Keeping(tie=value, worse=value)
        if not value >= 1:
            raise InputError(f"{shown} Give a base of at least 1, such as e^(1/T) for the temperature T.")
        return Keeping(worse=one, base=value)


EQUAL = Acceptance("equal")


def acceptance_named(rule: "Acceptance | str") -> Acceptance:
    """Read text such as "strict", "mixed:1/n" or "metropolis:30"."""
    if isinstance(rule, Acceptance):
        return rule
    return Acceptance(*name_and_parameter(rule, "acceptance rule", NAMES, _EXAMPLES))
