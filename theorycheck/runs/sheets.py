"""Rows and columns from text as people save it: one number a line, CSV, TSV, or a list that a program printed."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.runs.cells import MARKS, SPREADSHEET_ERROR, is_number, is_value, marks_failure, number_in, whole_number
from theorycheck.runs.headings import Role, role_of
from theorycheck.runs.samples import Times

_ONE_NUMBER = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.0+)?|\d+,0+|\d,\d+e[-+]?\d+", re.IGNORECASE)
_COMMENT_OR_QUOTED = re.compile(r'^ *[#%].*|(?:^|(?<=[,;\t|])) *"(?:[^"]++|"")*+"(?= *(?:[,;\t|]|$))', re.MULTILINE)
_BREAK = "\0"
"""Stands for a line break inside quotes. Decoded text never holds it."""
_PRINTED = re.compile(r"(?:[\w. ]{0,60}(?:=|:|<-) *)?(?:[\w.]{0,20}\()?\[|c?\(\s*[-\d]|\{\s*[-\d]")
_SHORTEST_ROW = 5
"""A lone row of so many numbers is a list of runtimes. A shorter one may be the columns of one run."""

Line = tuple[int, str]


@dataclass(frozen=True)
class Sheet:
    """Rows of text with their line numbers. The header is empty if the file has none."""

    name: str
    header: list[str]
    rows: list[tuple[int, list[str]]]
    unit: str = "lines"
    """What the rows' numbers count."""

    @property
    def width(self) -> int:
        return len(self.rows[0][1])

    def heading(self, index: int) -> str:
        return (self.header[index] if self.header else "") or str(index + 1)

    def role(self, index: int) -> Role | None:
        return role_of(self.header[index]) if self.header else None

    def cells(self, index: int) -> list[str]:
        return [row[index] for _, row in self.rows]

    def columns(self, *roles: Role) -> list[int]:
        return [index for index, heading in enumerate(self.header) if role_of(heading) in roles]

    def where(self, kept: Iterable[bool]) -> "Sheet":
        return replace(self, rows=[row for row, keep in zip(self.rows, kept, strict=True) if keep])

    def find(self, wanted: str | int) -> int:
        """A column by its heading, or by its place from 1."""
        word = str(wanted).strip().lower()
        named = [index for index, heading in enumerate(self.header) if heading.lower() == word]
        if len(named) == 1:
            return named[0]
        if not named and word.isdecimal() and 1 <= int(word) <= self.width:
            return int(word) - 1
        raise InputError(f"{self.name} has no single column {quoted(wanted)}. Its columns are {self.listing()}.")

    def listing(self) -> str:
        return ", ".join(map(quoted, self.header[:20])) if self.header else f"1 to {self.width}"

    def numbers(self, index: int, marks: str | None = None) -> Times:
        """NaN where a cell is no number. Unless `marks` are given, the first that fit all numbers are used."""
        cells = self.cells(index)
        for pair in [marks] if marks else MARKS:
            values = {cell: number_in(cell, *pair) for cell in set(cells)}
            if not any(math.isnan(value) and is_number(cell) for cell, value in values.items()):
                break
        return np.array([values[cell] for cell in cells])

    def whole_numbers(self, index: int, *, failures: bool = False) -> Times:
        """Points and commas are read in the one way that makes a whole column whole. A failure's mark becomes inf."""
        cells = self.cells(index)
        marked = {cell for cell in set(cells) if failures and marks_failure(cell)}

        def reading(group: str, mark: str) -> Times:
            values = {cell: math.inf if cell in marked else whole_number(cell, group, mark) for cell in set(cells)}
            return np.array([values[cell] for cell in cells])

        readings = [reading(*marks) for marks in MARKS]
        if np.isnan(readings[0]).any() and all(re.fullmatch(r"\d{1,3}\.\d{3}", cell) for cell in set(cells) - marked):
            at = int(np.isnan(readings[0]).argmax())
            raise InputError(
                f"{self.name}:{self.rows[at][0]}: {cells[at]!r} may be a decimal or have a thousands mark. "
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
            remedy = "For a run that failed, write -1 and give --budget. Or choose another column with --column."
            raise InputError(
                f"{self.name}:{self.rows[at][0]}: {quoted(cells[at])} is not a whole number of at least 0. "
                + (remedy if failures else f"Mend it in the column {quoted(self.heading(index))}.")
            )
        return good[0]


def _lines(text: str) -> list[Line]:
    """Numbered rows, without comments and empty rows. `""` alone is how CSV writes an empty cell, and so it stays."""
    text = _COMMENT_OR_QUOTED.sub(lambda found: found[0].replace("\n", _BREAK), text) if '"' in text else text
    text = re.sub(r"[\u00a0\u2009\u202f]", " ", text.replace("\ufeff", "").replace("\u200b", ""))
    numbered, number = [], 1
    for raw in text.split("\n"):
        line = re.sub(r'(?<=\d) +#[^"]*$', "", raw).strip(" ") if "#" in raw else raw.strip(" ")
        start = line.lstrip()
        is_comment = start.startswith(("#", "%", "//", "sep=", "```", "===")) and not SPREADSHEET_ERROR.match(start)
        if (line.strip('\t;,| "') or line == '""') and not is_comment:
            numbered.append((number, line.replace(_BREAK, " ")))
        number += 1 + raw.count(_BREAK)
    return numbered


def _printed_list(numbered: list[Line], name: str) -> list[tuple[int, list[str]]] | None:
    """The entries of a list or array as Python, NumPy, R or Julia print it, or of one long row."""
    lines = [line for _, line in numbered]
    if all(re.match(r"\[\d+\] +\S", line) for line in lines):  # R starts each line with an index
        numbered = [(number, line.partition("]")[2]) for number, line in numbered]
    elif _PRINTED.match(lines[0]) and re.search(r"[\])}];?$", lines[-1]):
        text = re.sub(r"\b(?:np|numpy)\.\w+\d\(([^()]*)\)", r"\1", "\n".join(lines))
        text = re.sub(r"^[^\[({]*(\(\[|[\[({])|(\],\s*(dtype|shape)=[^\]]*\)|\]\)|[\])}]);?$", "", text)
        if re.search(r"[\[\]()]", text := re.sub(r"\[ *([^\s,\[\]]+) *\]", r"\1", text)):
            raise InputError(f"{name} holds several lists, which may be of different settings. Save one in each file.")
        numbered = [(number, line) for (number, _), line in zip(numbered, text.split("\n"), strict=False)]
    elif not (len(lines) == 1 and sum(map(is_number, re.split(r"[\s,;]+", lines[0]))) >= _SHORTEST_ROW):
        return None
    entries = [(number, [entry.strip("'\"")]) for number, line in numbered for entry in re.findall(r"[^\s,;]+", line)]
    if any(entry in (["..."], ["…"]) for _, entry in entries):
        raise InputError(
            f"{name} is a shortened print, with '...' for most runs. Save them all, as numpy.savetxt does."
        )
    return entries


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


def _spaces_group_digits(lines: list[str]) -> bool:
    """Whether `1 230` is one number. It is not if the lines have a first column that counts the runs."""
    if any(line.strip().isdecimal() for line in lines):
        return True
    return all(re.fullmatch(r"\d{1,3}( \d{3})+", line) for line in lines[1:]) and not _counts(lines, " ")


def _counts(lines: list[str], delimiter: str) -> bool:
    firsts = [line.split(delimiter)[0] for line in lines if line[0].isdigit()]
    return firsts[:3] in (["0", "1", "2"], ["1", "2", "3"])


def _is_data(row: list[str]) -> bool:
    """A word such as "timeout" marks a failed run when it stands alone, and beside other words it is a heading."""
    return any(map(is_number, row)) or all(map(is_value, row)) or row == [""]


def _has_numbers_as_headings(first: list[str], second: list[str]) -> bool:
    """pandas heads unnamed columns 0, 1, …, and its row labels with nothing or with a word."""
    numbers = list(filter(is_number, first))
    words = [
        at for at, cell in enumerate(first[: len(second)]) if cell and not is_value(cell) and is_number(second[at])
    ]
    return (not first[0] and bool(second[0])) or (bool(words) and numbers == list(map(str, range(len(numbers)))))


def _first_data_row(rows: list[list[str]], width: int) -> int | None:
    """The row after a header that names the runtimes, or else the first that holds a value or a missing value."""
    first = next((at for at, row in enumerate(rows) if len(row) >= width and _is_data(row)), None)
    if first is None:
        return None
    may_be_header = width > 1 and first + 1 < len(rows) and (first == 0 or rows[first][:2] == ["", "0"])
    if may_be_header and _has_numbers_as_headings(rows[first], rows[first + 1]):
        return first + 1
    named = [
        at + 1
        for at, row in enumerate(rows[:first])
        if len(row) >= width and {Role.EVALUATIONS, Role.TIME} & set(map(role_of, row))
    ]
    return named[-1] if named else first


def _cells(line: str, delimiter: str | None, single: bool) -> list[str]:
    if delimiter is None:
        cells = [line] if single else line.split()
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip().strip("\"'").strip() for cell in cells]


def read_sheet(text: str, name: str) -> Sheet:
    """Comments, empty rows and anything above the header are passed over. Any other odd line is an error."""
    numbered = _lines(text)
    printed = _printed_list(numbered, name) if numbered else []
    if printed == []:
        raise InputError(f"{name} holds no runtimes. Give one a line, or a table with a column of them.")
    if printed:
        return Sheet(name, [], printed)
    lines = [line for _, line in numbered]
    try:
        delimiter, single = _delimiter(lines), _spaces_group_digits(lines)
        rows = [(number, _cells(line, delimiter, single)) for number, line in numbered]
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as a table: {error}. Save it as CSV.") from None
    return _table(name, rows)


def _table(name: str, rows: list[tuple[int, list[str]]]) -> Sheet:
    """The header and the data among rows with their line numbers."""
    width = Counter(len(row) for _, row in rows[len(rows) // 2 :]).most_common(1)[0][0]
    rows = rows if width == 1 else [(number, row) for number, row in rows if row != [""]]
    first = _first_data_row([row for _, row in rows], width)
    if first is None:
        raise InputError(f"{name} holds no numbers. Give one runtime a line, or a table with a column of them.")
    for number, row in [*(entry for entry in rows[:first] if all(map(is_number, entry[1]))), *rows[first:]]:
        if len(row) < width or any(row[width:]):
            raise InputError(
                f"{name}:{number}: {len(row)} columns where the other lines have {width}. "
                "Give the line every column, with -1 as the time of a run that failed."
            )
    header = rows[first - 1][1] if first else []
    header = ["", *header] if len(header) == width - 1 > 0 else header  # R leaves its row names without a heading
    data = [(number, row[:width]) for number, row in rows[first:] if row != header]  # joined files repeat the header
    return Sheet(name, header[:width] if len(header) >= width else [], data)
