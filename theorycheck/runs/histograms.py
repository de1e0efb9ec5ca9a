"""Tables that give each runtime once, with how often it occurred."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.runs.cells import MARKS, is_number, number_in
from theorycheck.runs.headings import Role, names_runs
from theorycheck.runs.samples import FEWEST_RUNS, Times, correlation_with_next
from theorycheck.runs.sheets import Sheet

MAX_RUNS = 2 * 10**6
_BIN = re.compile(r"[(\[]? *(-?[\d.]+) *(?:,|-|–|to) *([\d.]+) *[)\]]?")
_COUNT = re.compile(r".*(count|freq|occur|share|prop|percent).*|n|size|runs", re.IGNORECASE)
_UNNAMED = re.compile(r"\d|value")
_FEWEST_NEIGHBOURS = 20
"""With fewer neighbouring runs, any column of small numbers may be counts. Then its heading or order decides."""
_FEWEST_IN_ORDER = 12
"""With fewer rows, a column of small numbers may fall from row to row by chance."""
_WIDEST = 6
"""Times, counts, shares and their running sums."""
_NOISE = 3
"""Neighbouring counts differ by Poisson noise. This many times its variance is still taken for noise."""
_SMOOTH = 0.7
"""The correlation of each count with the next. For m independent runs it is within 4/√m of 0."""
_RARE = 0.02
"""A histogram has a tail, where a count is 1 or this share of the highest."""
_MOST_NEIGHBOURS = 30
"""Runs tie half as often as they differ by 1. So many such pairs and no tie has a chance near (2/3)³⁰."""
_SPARE_TIES = 6
"""What chance may add to the ties in a sparse histogram."""


def _step(values: Times) -> float:
    """The spacing of the grid that ascending values lie on."""
    gaps = np.diff(values)
    return float(gaps.min() if (values % 1).any() else np.gcd.reduce(gaps.astype(np.int64)))


def _are_counts(values: Times, counts: Times, is_expected: bool) -> bool:
    """Whether runs tie about as often as they are neighbours. Other columns know nothing of their neighbours.

    Σ c(v) (c(v) - 1) is near Σ c(v) c(v+1), since the chances of v and v + 1 are near each other.
    """
    gaps, rare = np.diff(values), max(1, _RARE * counts.max())
    is_next = gaps < 1.5 * _step(values)
    if (counts % 1).any():
        return False
    if counts.min() > rare or (np.diff(np.sort(counts)) == 1).all() or not (counts.all() or is_next.all()):
        return False  # it has no tail, or it ranks the rows, or it lists only some of the empty places
    neighbours = (counts[1:] * counts[:-1])[is_next].sum()
    roughness = counts @ counts - neighbours - counts[-1] ** 2 / 2  # a budget may pile runs up at the end
    ties = counts[:-1] @ (counts[:-1] - 1) / 2
    is_smooth = roughness < _NOISE * counts.sum() or correlation_with_next(counts) > _SMOOTH
    is_telling = is_expected or min(neighbours, 2 * is_next.sum()) >= _FEWEST_NEIGHBOURS
    return bool(is_telling and is_smooth and ties <= 1.5 * neighbours + _SPARE_TIES)


def _rise_and_fall(counts: Times) -> bool:
    """Whether a column beside evenly spaced numbers has a hump. Runtimes by their row have none, nor has a log."""
    has_tails = counts[0] < counts.max() / 2 and counts[-1] <= max(2, _RARE * counts.max())
    return bool(has_tails and correlation_with_next(counts) > min(_SMOOTH, 4 / np.sqrt(len(counts))))


def _settings(sheet: Sheet, *pair: int) -> list[int]:
    """The other columns that say which runs a row counts. The rest are labels, shares or running sums."""
    is_known = [sheet.role(at) not in (None, Role.INDEX, Role.EVALUATIONS, Role.TIME) for at in range(sheet.width)]
    is_text = [not is_number(cell.rstrip("%")) for cell in sheet.rows[0][1]]
    return [at for at in range(sheet.width) if at not in pair and (is_known[at] or is_text[at])]


def _are_shares(numbers: Times) -> bool:
    """Whether they are fractions that sum to 1 or to 100, up to rounding."""
    return bool((numbers % 1).any() and np.isclose(numbers.sum(), [1, 100], rtol=0.01).any())


def _are_bins(cells: list[str]) -> bool:
    """Whether the cells are intervals such as (50, 100] or 50-99, most of which end where another starts."""
    ends = [[number_in(end, *MARKS[0]) for end in found.groups()] for found in map(_BIN.fullmatch, cells) if found]
    starts = {low for low, _ in ends}
    return 2 * sum(low < high and not starts.isdisjoint((high, high + 1)) for low, high in ends) > len(cells)


def _coarse(sheet: Sheet, index: int, kind: str) -> InputError:
    return InputError(
        f"{sheet.name} is a histogram of {quoted(sheet.heading(index))} in {kind}, which hide the single runs. "
        "Give a row for each run, or each exact runtime with its number of runs."
    )


def _first_setting(sheet: Sheet, value: int, count: int) -> Sheet:
    settings = _settings(sheet, value, count)
    return sheet.where(all(row[at] == sheet.rows[0][1][at] for at in settings) for _, row in sheet.rows)


def _is_histogram(sheet: Sheet, value: int, count: int) -> bool:
    """Whether these columns of one setting are times and their counts. Bins and shares are refused."""
    values, given = sheet.numbers(value), sheet.numbers(count)
    values, counts, steps = np.sort(values), given[values.argsort()], np.diff(given)
    gaps = np.diff(values)
    if not (gaps.min() > 0 and counts.min() >= 0 and counts.any()):
        return False
    if are_shares := _are_shares(counts):
        counts = (counts / counts[counts > 0].min()).round()
    is_label, is_called_count = sheet.role(value) is Role.INDEX, bool(_COUNT.fullmatch(sheet.heading(count)))
    is_even = np.allclose(gaps, gaps[0], rtol=0.01)
    if is_even and is_called_count and gaps[0] > 1:
        raise _coarse(sheet, value, "bins")
    if is_even and not is_called_count and not _rise_and_fall(counts):
        return False
    is_commonest_first = len(given) >= _FEWEST_IN_ORDER and steps.any() and steps.max() <= 0
    is_expected = is_label or is_called_count or is_commonest_first or _UNNAMED.fullmatch(sheet.heading(count))
    if not _are_counts(values, counts, bool(is_expected)):
        return False
    if are_shares or _step(values) != 1:
        raise _coarse(sheet, value, "shares" if are_shares else "bins")
    return True


def _candidates(sheet: Sheet, named: Sequence[int]) -> list[tuple[int, int]]:
    unknown = [at for at in range(sheet.width) if sheet.role(at) is None]
    counts = [at for at in range(sheet.width) if at in unknown or _COUNT.fullmatch(sheet.heading(at))]
    values = named or (unknown if len(unknown) > 1 else [*unknown, *sheet.columns(Role.INDEX)])
    return [pair for pair in product(values, counts) if pair[0] != pair[1] and len(counts) <= _WIDEST]


def find(sheet: Sheet, named: Sequence[int]) -> tuple[int, int] | None:
    """The columns of runtimes and of counts, if the table is a histogram. `named` columns may be the runtimes."""
    ids = [sheet.cells(at) for at, heading in enumerate(sheet.header) if names_runs(heading)]
    if any(len(set(cells)) == len(cells) for cells in ids):
        return None
    for value, count in _candidates(sheet, named):
        part = _first_setting(sheet, value, count)
        if _are_bins(part.cells(value)):
            raise _coarse(sheet, value, "bins")
        if FEWEST_RUNS <= len(set(part.cells(value))) == len(part.rows) and _is_histogram(part, value, count):
            return value, count
    return None


def require_ties(name: str, times: Times) -> None:
    """Refuse times that stand once each though they lie so close that runs would tie. A whole range may pass."""
    gaps = np.diff(np.sort(times))
    if gaps.all() and _MOST_NEIGHBOURS < (gaps == 1).sum() < len(gaps):
        raise InputError(
            f"{name} has each time only once, which so many close runs would not. It looks like a distribution "
            "or a log. Give a row for each run, or each exact runtime with its number of runs."
        )


def expanded(sheet: Sheet, value: int, count: int) -> Sheet:
    """A row for each run, with its time in the first column, and then its settings."""
    counts = sheet.whole_numbers(count)
    if counts.sum() > MAX_RUNS:
        raise InputError(f"{sheet.name} counts {counts.sum():,.0f} runs, above the limit of {MAX_RUNS:,}. Give fewer.")
    kept = [value, *_settings(sheet, value, count)]
    rows = [(line, [row[at] for at in kept]) for line, row in sheet.rows]
    copies = np.repeat(np.arange(len(rows)), counts.astype(int))
    return replace(sheet, header=list(map(sheet.heading, kept)), rows=[rows[at] for at in copies])
