"""Verdicts remembered between runs, in the user's cache folder. A damaged or unwritable cache costs only time."""

import hashlib
import json
import os
import re
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields, is_dataclass
from enum import Enum
from fractions import Fraction
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import platformdirs

from theorycheck.verdicts import ProofStep, Reason, Result, Verdict
from theorycheck.version import __version__

FORMAT = 1
SWITCH = "THEORYCHECK_NO_CACHE"
"""The environment variable that turns the cache off."""

_KEPT_SECONDS = 30 * 86_400
"""The verdicts of another version are deleted once none has been added for so long."""
_LIBRARIES = ("sympy", "mpmath", "flint", "z3", "numpy", "scipy")
_DECIDES_NOTHING = ("cli", "display", "documents", "reporting")
_pauses: list[None] = []
_unfinished: list[dict[Path, Any]] = []


@contextmanager
def remembering(is_wanted: bool) -> Iterator[None]:
    """With False, nothing is read or written for a while, on any thread."""
    if is_wanted:
        yield
        return
    _pauses.append(None)
    try:
        yield
    finally:
        _pauses.pop()


@contextmanager
def not_trying_again() -> Iterator[None]:
    """For a while, what ran out of time is held in memory, so that a watched file does not pay for it at each save."""
    _unfinished.append({})
    try:
        yield
    finally:
        _unfinished.pop()


def remembered(question: object, answer: Callable[[], Result]) -> Result:
    """The result for a question, which is plain data that holds all that the answer depends on."""
    if _is_off():
        return answer()
    return result_from(_through(question, lambda: asdict(answer()), lambda data: not data["stopped_early"]))


def remembered_data(question: object, answer: Callable[[], Any], is_lasting: Callable[[Any], bool]) -> Any:
    """The same for an answer that JSON can hold, and that may depend on any of our code. Tuples come back as lists."""
    return answer() if _is_off() else _through((_code(), question), answer, is_lasting)


def result_from(data: dict[str, Any]) -> Result:
    """The reverse of `dataclasses.asdict`."""
    given = _with_tuples(data)
    given["verdict"] = Verdict(data["verdict"])
    given["reason"] = data["reason"] and Reason(data["reason"])
    given["parts"] = tuple(map(result_from, data["parts"]))
    given["steps"] = tuple(ProofStep(**_with_tuples(step)) for step in data["steps"])
    return Result(**given)


def _with_tuples(data: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in data.items()}


def _is_off() -> bool:
    return bool(_pauses) or os.environ.get(SWITCH, "0") not in ("", "0")


def _through(question: object, answer: Callable[[], Any], is_lasting: Callable[[Any], bool]) -> Any:
    try:
        path = _folder() / _digest(json.dumps(_content(question)))
    except (OSError, TypeError, ValueError, RuntimeError):  # no home folder, or a question that is not plain data
        return answer()
    with suppress(OSError, ValueError):
        checksum, _, text = path.read_text("ascii").partition("\n")
        if checksum == _digest(path.name + text):  # so that damage cannot change a verdict
            return json.loads(text)
    held = _unfinished[-1] if _unfinished else {}
    data = held[path] if path in held else answer()
    if is_lasting(data):
        with suppress(OSError):
            _save(path, json.dumps(data))
    else:
        held[path] = data
    return data


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


@cache
def _code(*left_out: str) -> str:
    package, digest = Path(__file__).parent, hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        if path.relative_to(package).parts[0] not in left_out:
            digest.update(path.read_bytes())
    return digest.hexdigest()


@cache
def _fingerprint() -> str:
    """Changes with the code that reaches verdicts, and when a library is installed anew."""
    origins = [library.origin for name in _LIBRARIES if (library := find_spec(name)) and library.origin]
    installed = [(origin, os.path.getmtime(origin)) for origin in origins]
    return _digest(repr((FORMAT, __version__, sys.version, _code(*_DECIDES_NOTHING), installed)))


def _folder() -> Path:
    return platformdirs.user_cache_path("theorycheck", appauthor=False) / "verdicts" / _fingerprint()


def _content(value: object) -> Any:
    """The same for equal values, in any process."""
    if value is None or isinstance(value, str | int | float | Fraction | Enum):
        return repr(value)
    if is_dataclass(value):
        return [type(value).__name__, *(_content(getattr(value, field.name)) for field in fields(value) if field.init)]
    if isinstance(value, Mapping):
        return {"mapping": [_content(item) for item in value.items()]}
    if isinstance(value, set | frozenset):
        return {"set": sorted(json.dumps(_content(item)) for item in value)}
    if isinstance(value, list | tuple):
        return [_content(item) for item in value]
    raise TypeError(f"{type(value).__name__} is not plain data")


def _save(path: Path, text: str) -> None:
    if not path.parent.is_dir():
        path.parent.mkdir(parents=True, exist_ok=True)
        _delete_old_versions(path.parent.parent)
    partial = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}")
    try:
        partial.write_text(f"{_digest(path.name + text)}\n{text}", "ascii")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _delete_old_versions(folder: Path) -> None:
    for version in folder.iterdir():
        if re.fullmatch("[0-9a-f]{64}", version.name) and time.time() - version.stat().st_mtime > _KEPT_SECONDS:
            shutil.rmtree(version, ignore_errors=True)
