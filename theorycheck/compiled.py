"""Numba's decorator, with a cache that is optional and does not go stale.

With NUMBA_DISABLE_JIT=1 every kernel runs as plain Python, which is slow and lets a debugger step through it.
"""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import runtime
from numba.extending import is_jitted

IS_COMPILING = not numba.config.DISABLE_JIT


def _load_without_compiler(compiled: Any) -> None:
    """Numba imports its whole compiler, and SciPy, before it loads cached code. That code needs only its allocator.

    This spares a third of a short command's time. A Numba that lacks these private names loads in its own way.
    """
    with suppress(AttributeError):
        load, start_allocator = compiled._cache._load_overload, runtime.rtsys.initialize

        def load_overload(signature: Any, context: Any) -> Any:
            start_allocator(context)
            return load(signature, context)

        compiled._cache.load_overload = load_overload


def _cache_if_possible(compiled: Any) -> None:
    """A full disk or a damaged entry costs a compilation, and nothing else."""
    try:
        compiled.enable_caching()
    except RuntimeError:  # no cache folder is writable
        return
    _load_without_compiler(compiled)
    compile_or_load, function = compiled.compile, compiled.py_func
    entries = f"{Path(inspect.getfile(function)).stem}.{function.__qualname__}-*"

    def compile_anyway(signature: Any) -> Any:
        try:
            return compile_or_load(signature)
        except numba.NumbaError:
            raise
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                for entry in Path(compiled.stats.cache_path).glob(entries):
                    entry.unlink()
        with suppress(OSError):  # code that could not be saved is still there for the next call
            compile_or_load(signature)
        return compile_or_load(signature)

    compiled.compile = compile_anyway


def kernel(*uses: ModuleType, allocates: bool = True, **options: bool) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function that releases the GIL. `uses` names other modules whose compiled functions it calls.

    Numba watches only the function's own file, but names its cache entry after the function. A digest of the other
    modules in that name makes a change to them recompile it. A kernel that never `allocates` counts no references.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        if not IS_COMPILING:
            return np.errstate(all="ignore")(function)  # as in compiled code, integers wrap and x/0 is infinite
        for module in uses:
            function.__qualname__ += "_" + hashlib.sha256(Path(inspect.getfile(module)).read_bytes()).hexdigest()[:8]
        compiled = numba.njit(function, nogil=True, error_model="numpy", _nrt=allocates, **options)
        _cache_if_possible(compiled)
        return compiled

    return decorate


def small_kernel(*uses: ModuleType) -> Callable[[Callable[..., Any]], Any]:
    """A kernel for inner loops. It is inlined, and cannot allocate."""
    return kernel(*uses, forceinline=True, allocates=False)


def call(function: Any, table: Any, *arguments: Any) -> Any:
    """Run a kernel compiled on a table of doubles, or as plain Python on a table of fractions."""
    return (function.py_func if table.dtype == object and is_jitted(function) else function)(table, *arguments)
