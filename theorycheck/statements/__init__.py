"""Checking one statement under conditions. `docs/statements.md` gives the syntax."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from theorycheck.numerics.printed_digits import judge_digits
    from theorycheck.statements.checker import check

__all__ = ["check", "judge_digits"]

_HOMES = {"check": "statements.checker", "judge_digits": "numerics.printed_digits"}


def __getattr__(name: str) -> Any:
    """Each name is imported on first use, so that a worker can be started first."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"theorycheck.{_HOMES[name]}"), name)
