"""Plain text and LaTeX to formulas. `docs/statements.md` gives the syntax."""

from theorycheck.formulas.expressions import evaluate, parse_formula

__all__ = ["evaluate", "parse_formula"]
