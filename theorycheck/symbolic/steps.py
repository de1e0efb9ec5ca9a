"""The lines of a derivation, as text and as LaTeX."""

from dataclasses import dataclass, field
from typing import Any

import sympy
from flint import fmpq
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

X = sympy.Symbol("x", positive=True)
"""The level as a fraction of n."""
Y = sympy.Symbol("y", positive=True)
"""1 - x."""
MEAN = sympy.Symbol("E[T]")
WAIT = sympy.Symbol("A_i")
CONSTANT = sympy.Symbol("C")


def as_text(expr: sympy.Expr) -> str:
    """A formula as people write it."""
    return str(_Text().doprint(expr)).replace("**", "^")


class _PlusFirst:
    """Print e - 1, not -1 + e."""

    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[sympy.Expr]:
        return sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


class _Latex(_PlusFirst, LatexPrinter):
    def _print_harmonic(self, expr: Any) -> str:
        return f"H_{{{self._print(expr.args[0])}}}"


class _Text(_PlusFirst, StrPrinter):
    def _print_log(self, expr: Any) -> str:
        return f"ln({self._print(expr.args[0])})"

    def _print_harmonic(self, expr: Any) -> str:
        return f"H({self._print(expr.args[0])})"

    def _print_Rational(self, expr: Any) -> str:
        return str(fmpq(expr.p, expr.q))  # Python refuses to write integers of over 4,300 digits

    def _print_Exp1(self, expr: Any) -> str:
        return "e"

    def _print_Integral(self, expr: Any) -> str:
        return f"{type(expr).__name__.lower()}({self.stringify((expr.function, *expr.limits[0]), ', ')})"

    _print_Sum = _print_Integral

    def _print_Max(self, expr: Any) -> str:
        return f"{type(expr).__name__.lower()}({self.stringify(expr.args, ', ')})"

    _print_Min = _print_Max

    def _print_ceiling(self, expr: Any) -> str:
        return f"ceil({self._print(expr.args[0])})"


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
        if self.left is None:
            return ""
        printer = _Latex({"ln_notation": True, "inv_trig_style": "full"})
        return f"{printer.doprint(self.left)} = {printer.doprint(self.right)}"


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
class Limit:
    """A leading constant. `value` is an mpmath number, or None if the constant has a free parameter."""

    constant: sympy.Expr
    value: Any = None
    enclosure: Any = None
    """A rigorous ball, where there is one."""
