"""From a path or a list of numbers to samples."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from theorycheck.archives import Files, is_archive, suffix
from theorycheck.errors import InputError, quoted
from theorycheck.runs.archives import files_in, read_file
from theorycheck.runs.groups import listed
from theorycheck.runs.ioh_format import is_description
from theorycheck.runs.ioh_logs import read_logs
from theorycheck.runs.samples import Reading, Request
from theorycheck.runs.sheets import read_sheet
from theorycheck.runs.tables import read_list, read_table
from theorycheck.textfiles import decode

Source = str | PathLike[str] | Iterable[float | None]


def read_runs(source: Source, request: Request) -> Reading:
    """A sample for each n in the source, or for the one asked for."""
    if not isinstance(source, str | PathLike):
        return read_list(_cells(source), request)
    if not (path := Path(source)).exists():
        raise InputError(f"There is no file or folder {path}. Check the path.")
    if not (path.is_dir() or is_archive(path.name)):
        data = read_file(path)
        if not is_description(path.name) or data.lstrip().startswith(b"["):
            return _table(str(path), data, request)
        return read_logs(str(path), {path.as_posix(): lambda: data}, request)
    files = files_in(path, is_description)
    if any(map(is_description, files)):
        return read_logs(str(path), files, request)
    name = _only_table(path, files)
    return _table(name, files[name](), request)


def _only_table(path: Path, files: Files) -> str:
    tables = [name for name in files if len(files) == 1 or suffix(name) in (".csv", ".tsv", ".txt")]
    if not tables:
        raise InputError(f"{path} holds no IOHprofiler .json or .info file. Give the folder that the logger wrote.")
    if len(tables) > 1:
        raise InputError(f"{path} holds no IOHprofiler logs, and the tables {listed(tables, 2)}. Give one table.")
    return tables[0]


def _table(name: str, data: bytes, request: Request) -> Reading:
    text = decode(data, name, numbers_only=True)
    if text.startswith(("evaluations raw_y", '"function evaluation"')):
        raise InputError(f"{name} is one file of an IOHprofiler log. Give the folder that holds the whole log.")
    return read_table(read_sheet(text, name), request)


def _cells(values: Any) -> list[str]:
    try:
        times = np.array(list(values), float)
    except (TypeError, ValueError, OverflowError):
        times = np.empty((1, 0))
    if times.ndim != 1:
        raise InputError(f"The runtimes {quoted(values)} must be a flat list of whole numbers of at least 0.")
    if not len(times):
        raise InputError("There are no runtimes. Give at least five.")
    return [f"{time:.0f}" if time.is_integer() else f"{time:.17e}" for time in times.tolist()]
