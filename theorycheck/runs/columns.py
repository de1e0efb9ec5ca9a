"""Runtimes from text as people save it: one a line, CSV or TSV, with any usual spelling of numbers."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.model.tables import Table

_ROLES = {
    "runtime": "runtime runtimes evaluations evals fevals fes functionevaluations hittingtime optimisationtime "
    "optimizationtime iterations steps t",
    "index": "run runs runid id index seed trial rep repetition instance theorycheckformat unnamed0",
    "n": "n dimension dim problemsize",
    "target": "target",
    "success": "success successful solved found finished",
}
_TRUTH = {
    **dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), True),
    **dict.fromkeys(("0", "0.0", "false", "f", "no", "n"), False),
}
_NUMERIC = re.compile(r"[-+]?(\d[\d.,'’_ ]*|[.,]\d+)(e[-+]?\d+)?|\+?inf(inity)?", re.IGNORECASE)
_MISSING = re.compile(r"#(n/a|div/0!|value!|ref!|num!|name\?|null!)|nan|n/?a|null|none", re.IGNORECASE)
_ONE_NUMBER = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.0+)?|\d+,0+|\d,\d+e[-+]?\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    """Rows of text with their line numbers. The header is empty if the file has none."""

    name: str
    header: list[str]
    rows: list[tuple[int, list[str]]]

    def place(self, role: str) -> int | None:
        """The one column whose heading gives it this role."""
        found = [index for index, heading in enumerate(self.header) if _role(heading) == role]
        return found[0] if len(found) == 1 else None

    def runtime_column(self, wanted: str | int | None) -> int:
        width = len(self.rows[0][1])
        names = ", ".join(map(quoted, self.header)) if self.header else f"1 to {width}"
        if wanted is not None:
            word = str(wanted).strip().lower()
            named = [index for index, heading in enumerate(self.header) if heading.lower() == word]
            if len(named) == 1 or (not named and word.isdecimal() and 1 <= int(word) <= width):
                return named[0] if named else int(word) - 1
            raise InputError(f"{self.name} has no single column {quoted(wanted)}. Its columns are {names}.")
        if (named_column := self.place("runtime")) is not None:
            return named_column
        left = [index for index in range(width) if width == 1 or self._could_be_runtimes(index)]
        if len(left) != 1:
            raise InputError(f"{self.name} has the columns {names}. Say which holds the runtimes with --column.")
        return left[0]

    def _could_be_runtimes(self, index: int) -> bool:
        cells = [row[index] for _, row in self.rows]
        counts = any(cells == [str(first + step) for step in range(len(cells))] for first in (0, 1))
        role = _role(self.header[index]) if self.header else None
        return role in (None, "runtime") and not counts and any(map(_is_number, cells))

    def whole_numbers(self, index: int) -> Table:
        """A column's values. Points and commas are read in the one way that makes all of them whole."""
        cells = [row[index] for _, row in self.rows]
        readings = [np.array([_value(cell, group, mark) for cell in cells]) for group, mark in (",.", ".,")]
        if all(re.fullmatch(r"\d{1,3}\.\d{3}", cell) for cell in cells) and np.isnan(readings[0]).any():
            raise InputError(
                f"{self.name}:{self.rows[0][0]}: {cells[0]!r} may be a decimal or have a thousands mark. "
                "Give runtimes as plain whole numbers of evaluations."
            )
        good = [reading for reading in readings if not np.isnan(reading).any()]
        if len(good) == 2 and (differ := good[0] != good[1]).any():
            at = int(differ.argmax())
            raise InputError(
                f"{self.name}:{self.rows[at][0]}: {cells[at]!r} can be read in two ways. Leave out the mark."
            )
        if not good:
            at = int(np.isnan(min(readings, key=lambda reading: np.isnan(reading).sum())).argmax())
            raise InputError(
                f"{self.name}:{self.rows[at][0]}: {quoted(cells[at])} is not a whole number of at least 0. "
                "Mend or remove the line, or choose another column with --column."
            )
        return good[0]

    def truths(self, index: int) -> Table:
        for line, row in self.rows:
            if row[index].lower() not in _TRUTH:
                raise InputError(
                    f"{self.name}:{line}: {quoted(row[index])} in {self.header[index]!r} must be true or false."
                )
        return np.array([_TRUTH[row[index].lower()] for _, row in self.rows])


def _role(heading: str) -> str | None:
    word = re.sub(r"\W|_", "", heading.lower())
    return next((role for role, words in _ROLES.items() if word in words.split()), None) if word else "index"


def _is_number(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def _value(cell: str, group: str, mark: str) -> float:
    """NaN unless the cell is a whole number, or infinity, with this thousands mark and this decimal mark."""
    if grouped := re.match(rf"\+?[1-9]\d{{0,2}}([{group}'’_ ]\d{{3}})+(?!\d)", cell):
        cell = re.sub(r"\D", "", grouped[0]) + cell[grouped.end() :]
    try:
        value = math.nan if group in cell or not _is_number(cell) else float(cell.replace(mark, "."))
    except ValueError:
        return math.nan
    return value if value >= 0 and (value.is_integer() or value == math.inf) else math.nan


def _delimiter(lines: list[str]) -> str | None:
    """Judged on the last lines, which are data. None means runs of spaces, or a single column."""
    tail = lines[-max(1, min(200, len(lines) // 2)) :]
    for delimiter in "\t;|,":
        widths = [len(row) for row in csv.reader(tail, delimiter=delimiter)]
        if 2 * sum(width > 1 for width in widths) > len(widths):
            with_commas = [line for line in lines if "," in line and line[0].isdigit()]
            has_heading = any("," in line for line in lines if not line[0].isdigit())
            counts = _counts(lines, ",")
            if delimiter == "," and not (has_heading or counts) and all(map(_ONE_NUMBER.fullmatch, with_commas)):
                return None
            return delimiter
    return None


def _lines(text: str) -> list[tuple[int, str]]:
    """Numbered lines, without comments and empty rows."""
    numbered = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = re.sub(r"[\u00a0\u2009\u202f]", " ", raw.replace("\ufeff", "").replace("\u200b", ""))
        line = re.sub(r"(?<=\d) +#.*", "", line).strip(" ")
        is_comment = line.lstrip().startswith(("#", "%", "//", "sep=", "```")) and not _MISSING.match(line.lstrip())
        if line.strip('\t;,| "') and not is_comment:
            numbered.append((number, line))
    return numbered


def _spaces_group_digits(lines: list[str]) -> bool:
    """Whether `1 230` is one number. It is not if the lines have a first column that counts the runs."""
    if any(line.strip().isdecimal() for line in lines):
        return True
    return all(re.fullmatch(r"\d{1,3}( \d{3})+", line) for line in lines[1:]) and not _counts(lines, " ")


def _counts(lines: list[str], delimiter: str) -> bool:
    firsts = [line.split(delimiter)[0] for line in lines if line[0].isdigit()]
    return firsts[:3] in (["0", "1", "2"], ["1", "2", "3"])


def _first_data_row(rows: list[list[str]], width: int) -> int | None:
    """The row after a header that names the runtimes, or else the first that holds a value or a missing value."""
    values = (at for at, row in enumerate(rows) if len(row) >= width and any(map(_is_value, row)))
    first = next(values, None)
    named = [at + 1 for at, row in enumerate(rows[:first]) if len(row) >= width and "runtime" in map(_role, row)]
    return named[-1] if named and first is not None else first


def _is_value(cell: str) -> bool:
    return _is_number(cell) or bool(_MISSING.fullmatch(cell))


def read_sheet(text: str, name: str) -> Sheet:
    """Comments, empty rows and anything above the header are passed over. Any other odd line is an error."""
    numbered = _lines(text)
    if not numbered:
        raise InputError(f"{name} holds no runtimes. Give one a line, or a table with a column of them.")
    lines = [line for _, line in numbered]
    try:
        delimiter, single = _delimiter(lines), _spaces_group_digits(lines)
        rows = [(number, _cells(line, delimiter, single)) for number, line in numbered]
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as a table: {error}. Save it as CSV.") from None
    width = Counter(len(row) for _, row in rows[len(rows) // 2 :]).most_common(1)[0][0]
    first = _first_data_row([row for _, row in rows], width)
    if first is None:
        raise InputError(f"{name} holds no numbers. Give one runtime a line, or a table with a column of them.")
    for number, row in [*(entry for entry in rows[:first] if all(map(_is_number, entry[1]))), *rows[first:]]:
        if len(row) < width or any(row[width:]):
            raise InputError(
                f"{name}:{number}: {len(row)} columns where the other lines have {width}. Mend or remove it."
            )
    header = rows[first - 1][1] if first else []
    header = ["", *header] if len(header) == width - 1 > 0 else header  # R leaves its row names without a heading
    data = [(number, row[:width]) for number, row in rows[first:]]
    return Sheet(name, header[:width] if len(header) >= width else [], data)


def _cells(line: str, delimiter: str | None, single: bool) -> list[str]:
    if delimiter is None:
        cells = [line] if single else line.split()
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip().strip("\"'").strip() for cell in cells]
