"""Plain text and LaTeX to formulas. `docs/statements.md` gives the syntax."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    """`evaluate` and `parse_formula` need SymPy, which a process that only reads statements never imports."""
    if name not in ("evaluate", "parse_formula"):
        raise AttributeError(name)
    return getattr(import_module("theorycheck.formulas.expressions"), name)
