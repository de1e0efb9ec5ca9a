"""Rows and columns from JSON, JSON Lines, and Python's lists and dicts. It covers each `orient` of pandas."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from theorycheck.errors import InputError
from theorycheck.runs.cells import is_number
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


def _row(entry: Any) -> Row:
    """Inner records lend their fields, under their own headings where those are free. Inner lists are passed over."""
    if not isinstance(entry, Mapping):
        return (
            dict(zip(map(str, range(1, len(entry) + 1)), entry, strict=True)) if _is_nested(entry) else {_VALUE: entry}
        )
    row = {str(key): value for key, value in entry.items() if not _is_nested(value)}
    for key, value in entry.items():
        for heading, inner in _row(value).items() if isinstance(value, Mapping) else ():
            row[f"{key}.{heading}" if heading in row else heading] = inner
    return row


def _labelled(entries: Any) -> dict[Any, Any]:
    return dict(entries if isinstance(entries, Mapping) else enumerate(entries))


def _rows(data: Any, name: str) -> list[Row]:
    """Runs lie along the longer side of a table, or along the side whose labels are numbers."""
    if not isinstance(data, Mapping):
        if any(_is_nested(entry) and not isinstance(entry, Mapping) and len(entry) >= len(data) for entry in data):
            raise InputError(f"{name} holds several lists, which may be of different settings. {_REMEDY}")
        return list(map(_row, data))
    if "data" in data and ("index" in data or "columns" in data):  # pandas' split
        headings = list(map(str, data.get("columns") or [data.get("name") or _VALUE]))
        rows = [dict(zip(headings, _row(entry).values(), strict=True)) for entry in data["data"]]
        return [{"": label} | row for label, row in zip(data.get("index") or range(len(rows)), rows, strict=True)]
    parts = {key: value for key, value in data.items() if _is_nested(value) and key != "schema"}
    longest = max(map(len, parts.values()), default=0)
    is_indexed = [all(is_number(str(key)) for key in keys) for keys in (data, *map(_labelled, parts.values()))]
    if not parts or (not any(is_indexed[1:]) and (is_indexed[0] or len(parts) > longest)):
        return [{"": label} | _row(entry) for label, entry in data.items()]
    indexed = {key: parts[key] for key, numbered in zip(parts, is_indexed[1:], strict=True) if numbered}
    columns = indexed or parts
    shared = _row({key: value for key, value in data.items() if key not in columns and key != "schema"})
    first, *others = columns.values()
    if not others and not isinstance(first, Mapping) and any(map(_is_nested, first)):
        return [shared | row for row in _rows(first, name)]
    if any(_labelled(other).keys() != _labelled(first).keys() for other in others):
        raise InputError(f"{name} holds lists of different lengths. {_REMEDY}")
    return [shared | {"": label} | _row({key: columns[key][label] for key in columns}) for label in _labelled(first)]


def sheet_of(data: Any, name: str) -> Sheet:
    """
    >>> sheet_of({"n": 50, "runs": [{"evaluations": 167}, {"evaluations": None}]}, "runs.json").rows
    [(1, ['50', '167']), (2, ['50', ''])]
    """
    try:
        rows = _rows(data, name)
    except InputError:
        raise
    except (TypeError, ValueError, RecursionError):
        rows = []
    header = list(dict.fromkeys(heading for row in rows for heading in row))
    if not header:
        raise InputError(f"{name} holds no runtimes. {_REMEDY}")
    cells = [["" if row.get(heading) is None else str(row[heading]) for heading in header] for row in rows]
    return Sheet(name, header, list(enumerate(cells, 1)), unit="entries")
