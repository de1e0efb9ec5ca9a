"""Checking one statement under conditions. `docs/statements.md` describes the syntax and the methods."""

from theorycheck.numerics.printed_digits import judge_digits
from theorycheck.statements.checker import check

__all__ = ["check", "judge_digits"]
