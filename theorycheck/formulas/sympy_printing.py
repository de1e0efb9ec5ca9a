"""SymPy's own printers, taught the notation of the field, for results that SymPy computed.

These may hold what no tree does, such as a sum over a polynomial's roots. Their text is part of `derive`'s JSON.
"""

from typing import Any

import sympy
from flint import fmpq
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter


def as_text(expr: sympy.Expr) -> str:
    """A formula as people write it."""
    return str(_Text().doprint(expr)).replace("**", "^")


def as_latex(expr: sympy.Expr) -> str:
    """LaTeX that needs no package."""
    return str(_Latex({"ln_notation": True, "inv_trig_style": "full"}).doprint(expr)).replace("operatorname", "mathrm")


class _PlusFirst:
    """Print e - 1, not -1 + e."""

    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[sympy.Expr]:
        return sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


class _Latex(_PlusFirst, LatexPrinter):
    def _print_Rational(self, expr: Any) -> str:
        top, _, bottom = str(fmpq(abs(expr.p), expr.q)).partition("/")
        size = rf"\frac{{{top}}}{{{bottom}}}" if bottom else top
        return f"- {size}" if expr.p < 0 else size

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

    def _print_Abs(self, expr: Any) -> str:
        return f"abs({self._print(expr.args[0])})"

    def _print_EulerGamma(self, expr: Any) -> str:
        return "euler_gamma"

    def _print_Infinity(self, expr: Any) -> str:
        return "infinity"

    def _print_ceiling(self, expr: Any) -> str:
        return f"ceil({self._print(expr.args[0])})"
