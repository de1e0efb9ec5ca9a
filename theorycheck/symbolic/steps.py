"""The lines of a derivation, as text and as LaTeX."""

from dataclasses import dataclass, field
from typing import Any

import sympy

from theorycheck.formulas.sympy_printing import as_latex, as_text

X = sympy.Symbol("x", positive=True)
"""The level as a fraction of n."""
Y = sympy.Symbol("y", positive=True)
"""1 - x."""
MEAN = sympy.Symbol("E[T]")
WAIT = sympy.Symbol("A_i")
CONSTANT = sympy.Symbol("C")


@dataclass(frozen=True)
class Step:
    """A sentence, and the equation `left = right` that it leads to, if any."""

    reason: str
    left: sympy.Expr | None = None
    right: sympy.Expr | None = None

    @property
    def text(self) -> str:
        return "" if self.left is None else f"{as_text(self.left)} = {as_text(self.right)}"

    @property
    def latex(self) -> str:
        return "" if self.left is None else f"{as_latex(self.left)} = {as_latex(self.right)}"


@dataclass
class Working:
    """A derivation under way."""

    digits: int
    steps: list[Step] = field(default_factory=list)
    finite_n: Any = None
    switch_points: tuple[sympy.Expr, ...] = ()

    def add(self, reason: str, left: sympy.Expr | None = None, right: sympy.Expr | None = None) -> None:
        self.steps.append(Step(reason, left, right))


@dataclass(frozen=True)
class Derived:
    """A leading constant. `value` is an mpmath number, or None if the constant has a free parameter."""

    constant: sympy.Expr
    value: Any = None
    enclosure: Any = None
    """A rigorous ball, where there is one."""
