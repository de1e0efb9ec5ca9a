"""Rows and columns from JSON, JSON Lines, and Python's lists and dicts. It covers each `orient` of pandas."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from theorycheck.errors import InputError
from theorycheck.runs.cells import is_number
from theorycheck.runs.samples import FEWEST_RUNS
from theorycheck.runs.sheets import Sheet

Row = dict[str, Any]
"""Values by their heading. A row's label has the empty heading, as in the CSV that pandas writes."""

_VALUE = "value"
_REMEDY = 'Give one list of runtimes, or a record for each run, as in [{"evaluations": 167}, …].'


def json_in(text: str, name: str) -> Any:
    """The value of JSON or JSON Lines. None for other text, such as a list that Python or NumPy printed."""
    if (text := text.strip()).startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            lines = [json.loads(line) for line in text.split("\n") if line.strip()]
            return lines if len(lines) > 1 else lines[0]
        try:
            return json.loads(text)
        except (ValueError, RecursionError) as error:
            if ":" in text:
                raise InputError(f"{name} is not valid JSON ({error}). {_REMEDY}") from None
    return None


def _is_nested(value: Any) -> bool:
    return isinstance(value, Mapping | list | tuple) or getattr(value, "ndim", 0) > 0


def _labelled(entries: Any, first: int = 0) -> dict[Any, Any]:
    return dict(entries if isinstance(entries, Mapping) else enumerate(entries, first))


def _is_numbered(entries: Any) -> bool:
    return len(entries) > 0 and all(is_number(str(label)) for label in _labelled(entries))


def _row(entry: Any) -> Row:
    """Inner records lend their fields, under their own headings where those are free. An inner list is one text."""
    fields = _labelled(entry, 1) if _is_nested(entry) else {_VALUE: entry}
    records = {key: value for key, value in fields.items() if isinstance(value, Mapping)}
    row = {str(key): "[…]" if _is_nested(value) else value for key, value in fields.items() if key not in records}
    for key, record in records.items():
        for heading, value in _row(record).items():
            row[f"{key}.{heading}" if heading in row else heading] = value
    return row


def _from_split(data: Mapping[str, Any]) -> list[Row]:
    headings = list(map(str, data.get("columns") or [data.get("name") or _VALUE]))
    rows = [dict(zip(headings, _row(entry).values(), strict=True)) for entry in data["data"]]
    return [{"": label} | row for label, row in zip(data.get("index") or range(len(rows)), rows, strict=True)]


def _from_columns(columns: Mapping[str, Any], name: str) -> list[Row]:
    columns = {key: _labelled(column) for key, column in columns.items()}
    first, *others = columns.values()
    if any(other.keys() != first.keys() for other in others):
        raise InputError(f"{name} holds lists of different lengths. {_REMEDY}")
    return [{"": label} | _row({key: column[label] for key, column in columns.items()}) for label in first]


def _columns_among(parts: Mapping[str, Any], shortest: int) -> dict[str, Any]:
    """A short list beside long ones is a setting, such as the sizes of operators."""
    return {key: part for key, part in parts.items() if _is_numbered(part) and len(part) >= shortest}


def _from_mapping(data: Mapping[str, Any], name: str) -> list[Row]:
    """Runs lie along the side whose labels are numbers, or else the longer one. Other fields hold for every run."""
    fields = {key: value for key, value in data.items() if key != "schema"}  # pandas' own description of the table
    parts = {key: value for key, value in fields.items() if _is_nested(value)}
    longest = max(map(len, parts.values()), default=0)
    columns = _columns_among(parts, min(longest, FEWEST_RUNS))
    shared = _row({key: value for key, value in fields.items() if key not in (columns or parts)})
    if not columns and len(parts) == 1 and longest:  # a record around the table
        return [shared | row for part in parts.values() for row in _from_mapping(part, name)]
    if not columns and (_is_numbered(fields) or len(fields) > longest):
        return [{"": label} | _row(entry) for label, entry in fields.items()]
    return [shared | row for row in _from_columns(columns or parts, name)]


def _rows(data: Any, name: str) -> list[Row]:
    if isinstance(data, Mapping):
        is_split = "data" in data and ("index" in data or "columns" in data)
        return _from_split(data) if is_split else _from_mapping(data, name)
    if any(isinstance(entry, list) and len(entry) >= len(data) for entry in data):
        raise InputError(f"{name} holds several lists, which may be of different settings. {_REMEDY}")
    return list(map(_row, data))


def sheet_of(data: Any, name: str) -> Sheet:
    """
    >>> sheet_of({"n": 50, "runs": [{"evaluations": 167}, {"evaluations": None}]}, "runs.json").rows
    [(1, ['50', '0', '167']), (2, ['50', '1', ''])]
    """
    try:
        rows = _rows(data, name)
    except InputError:
        raise
    except (TypeError, ValueError, RecursionError):
        rows = []
    header = list(dict.fromkeys(heading for row in rows for heading in row))
    if not any(header):
        raise InputError(f"{name} holds no runtimes. {_REMEDY}")
    cells = [["" if row.get(heading) is None else str(row[heading]) for heading in header] for row in rows]
    return Sheet(name, header, list(enumerate(cells, 1)), unit="entries")
