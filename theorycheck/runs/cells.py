"""Numbers, truth values and the marks of failed runs, as people and programs spell them."""

import math
import re
import sys

MARKS = (",.", ".,")
"""The two pairs of a thousands mark and a decimal mark."""

_NUMERIC = re.compile(r"[-+]?(\d[\d.,'’_ ]*|[.,]\d+)(e[-+]?\d+)?|[-+]?inf(inity)?", re.IGNORECASE)
SPREADSHEET_ERROR = re.compile(r"#(n/a|div/0!|value!|ref!|num!|name\?|null!)", re.IGNORECASE)
_FAILED = (
    r"fail(ed|ure)?|time[d _-]*out|dnf|abort(ed)?|un(finished|solved)|not[ _-]?(found|finished|solved|reached)"
    r"|censored|crash(ed)?|killed|error|stuck|budget([ _-]?(exhausted|exceeded|reached))?|max[ _-]?(evals|evaluations)"
)
_SUCCEEDED = (
    r"ok|success(ful)?|succeeded|solved|found|finished|done|completed?|converged|optimal"
    r"|(optimum|target)([ _-]?(found|reached|hit))?"
)
_NO_TIME = re.compile(
    rf"|#n/a|nan|n/?a|<na>|null|none|nil|missing|[-–—?]+|∞|\+?inf(inity)?|-1([.,]0*)?(e\+?0+)?|{_FAILED}", re.IGNORECASE
)
_TRUTH = {
    **dict.fromkeys(("1", "1.0", "true", "t", "yes", "y", "wahr", "vrai"), True),
    **dict.fromkeys(("0", "0.0", "false", "f", "no", "n", "falsch", "faux"), False),
}


def is_number(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def marks_failure(cell: str) -> bool:
    """Whether the cell stands where a run that failed has no time: empty, -1, NaN, inf, "timeout" and the like."""
    return bool(_NO_TIME.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether a cell is data, and so no heading."""
    return is_number(cell) or bool(cell and marks_failure(cell)) or bool(SPREADSHEET_ERROR.fullmatch(cell))


def truth(cell: str) -> bool | None:
    return _TRUTH.get(cell.lower())


def outcome(cell: str) -> bool | None:
    """True for a word such as "solved", and False for one such as "timeout"."""
    if re.fullmatch(_SUCCEEDED, cell, re.IGNORECASE):
        return True
    return False if re.fullmatch(_FAILED, cell, re.IGNORECASE) else None


def number_in(cell: str, group: str, mark: str) -> float:
    """NaN unless the cell is a finite number, with this thousands mark and this decimal mark."""
    if cell.isdecimal() and len(cell) < sys.float_info.max_10_exp:  # the usual cell, quickly
        return float(cell)
    if grouped := re.match(rf"\+?[1-9]\d{{0,2}}([{group}'’_ ]\d{{3}})+(?![\deE])", cell):
        cell = re.sub(r"\D", "", grouped[0]) + cell[grouped.end() :]
    try:
        value = math.nan if group in cell or not is_number(cell) else float(cell.replace(mark, "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def whole_number(cell: str, group: str, mark: str) -> float:
    """The same for a whole number of at least 0."""
    value = number_in(cell, group, mark)
    return value if value >= 0 and value.is_integer() else math.nan
