"""Rows that sum up the runs of a table, as a spreadsheet's total or mean does."""

import re
from collections import Counter

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.runs.cells import MARKS, is_number, marks_failure, number_in
from theorycheck.runs.groups import listed
from theorycheck.runs.headings import Role
from theorycheck.runs.samples import FEWEST_RUNS, Times
from theorycheck.runs.sheets import Sheet

_MOST_SUMMARIES = 12
_STATISTIC = re.compile(r"(mean|average|avg|median|std|sd|min|max)\.?", re.IGNORECASE)


def _statistics(times: Times) -> dict[str, list[float]]:
    return {
        "sum": [times.sum()],
        "mean": [times.mean()],
        "count": [len(times)],
        "spread": [*(times.std(ddof=1) / np.sqrt([1, len(times)])), times.std(), times.var(), times.var(ddof=1)],
        "quantile": np.quantile(times, [0, 0.25, 0.5, 0.75, 1]).tolist(),
    }


def _named(cells: list[str], runs: Times, marks: str) -> list[str] | None:
    """Which statistic of the runs each cell is, to the digits that it shows. None if some cell is none."""
    if len(runs := runs[runs >= 0]) < FEWEST_RUNS:
        return None
    statistics, names = _statistics(runs), []
    for cell in cells:
        value, decimals = number_in(cell, *marks), len(cell.partition(marks[1])[2].rstrip("0"))
        room = max(0.5 * 10.0**-decimals, 1e-9 * value)
        names += [name for name, found in statistics.items() if (abs(np.array(found) - value) <= room).any()][:1]
    return names if len(names) == len(cells) else None


def _odd_rows(labels: list[str]) -> list[int]:
    """The few rows whose label has another form than the rest, as "total" has among numbers."""
    forms = ["0" if is_number(label) else re.sub(r"\d+", "0", label) for label in labels]
    usual, count = Counter(forms).most_common(1)[0]
    are_names = not usual or 2 * len(set(labels)) > len(labels)  # and not settings or outcomes
    if not are_names or len(labels) - count > min(_MOST_SUMMARIES, count):
        return []
    return [at for at, form in enumerate(forms) if form != usual and not (labels[at] and marks_failure(labels[at]))]


def _require_runs(sheet: Sheet, labels: list[list[str]]) -> None:
    """Refuse rows whose labels say that they are no runs."""
    if sheet.header[:1] == [""] and all(0 <= label <= 1 for label in sheet.numbers(0)) and len(set(sheet.cells(0))) > 2:
        raise InputError(f"{sheet.name} labels its rows with fractions, as a table of quantiles does. Give the runs.")
    for column in labels:
        if len(statistics := set(filter(_STATISTIC.fullmatch, set(column)))) > 1:
            raise InputError(f"{sheet.name} holds statistics, such as {listed(sorted(statistics), 2)}. Give the runs.")
        for at in _odd_rows(column) if 2 * sum(map(is_number, column)) > len(column) else ():
            if column[at][:1].isalpha():
                raise InputError(
                    f"{sheet.name}:{sheet.rows[at][0]}: {quoted(column[at])} stands where other rows have a number. "
                    "If the row is a run, give it a number. If it sums runs up, delete it."
                )


def summary_rows(sheet: Sheet, runtimes: int) -> dict[int, str]:
    """The places of rows that hold a statistic of all the others, each with its name.

    A run may equal the others' median by chance. So a row also needs an odd label. Or else it stands at an end, among
    rows of which one is the sum, or is no whole number.
    """
    cells = sheet.cells(runtimes)
    labels = [sheet.cells(at) for at in sorted({0, *sheet.columns(Role.INDEX)} - {runtimes})]
    odd = sorted({at for column in labels for at in _odd_rows(column)})
    ends = [list(range(len(cells) - count, len(cells))) for count in range(1, min(_MOST_SUMMARIES, len(cells)))]
    for marks in MARKS:
        times = sheet.numbers(runtimes, marks)
        for rows in filter(None, [odd, *ends, [0]]):
            names = _named([cells[at] for at in rows], np.delete(times, rows), marks)
            if names and (rows is odd or "sum" in names or (times[rows] % 1).any()):
                return dict(zip(rows, names, strict=True))
    _require_runs(sheet, labels)
    return {}
