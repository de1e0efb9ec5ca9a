"""Numba's decorator, with a cache that is optional and does not go stale."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
from numba.core.caching import FunctionCache


class _OptionalCache(FunctionCache):
    """A full disk or a damaged entry costs a compilation, and nothing else."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def kernel(*uses: ModuleType, **options: bool) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function that releases the GIL. `uses` names other modules whose compiled functions it calls.

    Numba watches only the function's own file, but names its cache entry after the function. A digest of the other
    modules in that name makes a change to them recompile it.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        for module in uses:
            function.__qualname__ += "_" + hashlib.sha256(Path(inspect.getfile(module)).read_bytes()).hexdigest()[:8]
        compiled = numba.njit(function, nogil=True, error_model="numpy", **options)
        with suppress(RuntimeError):  # no cache folder is writable
            compiled._cache = _OptionalCache(function)
        return compiled

    return decorate


def small_kernel(*uses: ModuleType) -> Callable[[Callable[..., Any]], Any]:
    """A kernel for inner loops. It is inlined and counts no references, and so it cannot allocate."""
    return kernel(*uses, forceinline=True, _nrt=False)


def call(function: Any, table: Any, *arguments: Any) -> Any:
    """Run a kernel compiled on a table of doubles, or as plain Python on a table of fractions."""
    return (function.py_func if table.dtype == object else function)(table, *arguments)
