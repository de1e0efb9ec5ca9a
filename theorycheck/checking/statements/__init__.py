"""Checking one statement under conditions. `docs/statements.md` describes the syntax and the methods."""

from theorycheck.checking.statements.checker import check
from theorycheck.checking.statements.digits import judge_digits

__all__ = ["check", "judge_digits"]
