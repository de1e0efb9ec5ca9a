"""Moved to `formulas.sympy_printing`."""

from theorycheck.formulas.sympy_printing import as_latex, as_text

__all__ = ["as_latex", "as_text"]
