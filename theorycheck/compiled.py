"""Numba's decorator, with a cache that is optional and does not go stale."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numba


def kernel(*uses: ModuleType) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function that releases the GIL. `uses` names other modules whose compiled functions it calls.

    Numba watches only the function's own file, but names its cache entry after the function. A digest of the other
    modules in that name makes a change to them recompile it.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        for module in uses:
            function.__qualname__ += "_" + hashlib.sha256(Path(inspect.getfile(module)).read_bytes()).hexdigest()[:8]
        try:
            return numba.njit(function, nogil=True, error_model="numpy", cache=True)
        except RuntimeError:  # no cache folder is writable
            return numba.njit(function, nogil=True, error_model="numpy")

    return decorate


def call(function: Any, table: Any, *arguments: Any) -> Any:
    """Run a kernel compiled on a table of doubles, or as plain Python on a table of fractions."""
    return (function.py_func if table.dtype == object else function)(table, *arguments)
