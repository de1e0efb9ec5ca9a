"""From a path, a list or a data frame to samples."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from theorycheck.archives import Files, is_archive, suffix
from theorycheck.errors import InputError, quoted
from theorycheck.runs.archives import files_in, read_file
from theorycheck.runs.groups import listed
from theorycheck.runs.headings import mentions_evaluations, role_of
from theorycheck.runs.ioh_format import is_description
from theorycheck.runs.ioh_logs import read_logs
from theorycheck.runs.records import json_in, sheet_of
from theorycheck.runs.samples import Reading, Request
from theorycheck.runs.sheets import read_sheet
from theorycheck.runs.tables import read_list, read_table
from theorycheck.textfiles import decode

Source = str | PathLike[str] | Iterable[Any]


def read_runs(source: Source, request: Request) -> Reading:
    """A sample for each n in the source, or for the one asked for."""
    if not isinstance(source, str | PathLike):
        return _read_object(source, request)
    if not (path := Path(source)).exists():
        raise InputError(f"There is no file or folder {path}. Check the path.")
    if not (path.is_dir() or is_archive(path.name)):
        data = read_file(path)
        if not _is_log(path.name, data):
            return _table(str(path), data, request)
        return read_logs(str(path), {path.as_posix(): lambda: data}, request)
    files = files_in(path, is_description)
    if any(map(is_description, files)) and (len(files) > 1 or all(_is_log(name, files[name]()) for name in files)):
        return read_logs(str(path), files, request)
    name = _only_table(path, files)
    return _table(name, files[name](), request)


def _is_log(name: str, data: bytes) -> bool:
    return suffix(name) == ".info" or (is_description(name) and '"scenarios"' in decode(data, name, numbers_only=True))


def _frame_of(series: Any) -> Any:
    """A Series holds runtimes whatever it is called, unless its labels are the runtimes and it counts them."""
    labels = [name if role_of(str(name)) or mentions_evaluations(str(name)) else None for name in series.index.names]
    return series.rename_axis(labels).to_frame(series.name if series.name == "count" else "value")


def _read_object(source: Any, request: Request) -> Reading:
    name = f"The {type(source).__name__}"
    if hasattr(source, "to_csv"):  # pandas
        sheet = read_sheet((_frame_of(source) if source.ndim == 1 else source).to_csv(), name)
        sheet = replace(sheet, rows=list(enumerate((row for _, row in sheet.rows), 1)), unit="entries")
    elif isinstance(source, Mapping) or (isinstance(source, list) and source and isinstance(source[0], Mapping)):
        sheet = sheet_of(source, name)
    else:
        return read_list(_cells(source), request)
    return replace(read_table(sheet, request), files=())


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
    found = json_in(text, name)
    is_plain = found is None or (isinstance(found, list) and not any(isinstance(entry, dict | list) for entry in found))
    return read_table(read_sheet(text, name) if is_plain else sheet_of(found, name), request)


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
