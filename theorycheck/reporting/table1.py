"""The paper's Table 1, computed from the theorem and set beside the print."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import Any

from theorycheck.api.constants import DEFAULT_W, Bound, bound, optimum, stage_sum
from theorycheck.bounds.gauss import estimate
from theorycheck.display.notebook import table_html
from theorycheck.display.tables import Table
from theorycheck.model.numbers import Number, formula, items, whole
from theorycheck.numerics.printed_digits import Digits, judge_interval
from theorycheck.progress import Progress

_DIGITS = 5
"""As many as the paper prints."""
_COLUMNS = ("5n", "50n", "100n", "0.1 n ln(n)")
_SURE = 8
"""The digits to which a calculation is compared with the print."""
_WIDEST = 14
_PRINT = {
    2: ("0.46493", "0.42363", "0.42329", "0.42329"),
    3: ("0.46802", "0.40579", "0.40525", "0.40525"),
    4: ("0.48102", "0.39897", "0.39830", "0.39830"),
    5: ("0.49630", "0.39568", "0.39492", "0.39492"),
    11: ("3.090e23", "8785.8", "0.38987", "0.38987"),
    18: ("1.886e44", "5.363e24", "1034.8", "0.38899"),
}
PRINTED = {(k, tau): text for k, row in _PRINT.items() for tau, text in zip(_COLUMNS, row, strict=True)}
"""Only ever compared with results."""

_SOURCES: list[tuple[dict[str, Any], str]] = [
    ({"tau": _COLUMNS[-1]}, "the limit for τ = ω(n), which is Theorem 12's optimum"),
    ({"variant": "uncapped", "w": 1000}, "the variant uncapped at w = 1,000: M is not capped at τ/n"),
    ({"variant": "stage-start"}, "the variant stage-start: (j-1)/w for j/w in the numerator's exponents"),
    ({}, "Theorem 15 at w = 100,000"),
]
"""Calculations that could lie behind a printed cell, the cheapest first."""


@dataclass(frozen=True, repr=False)
class Cell(Bound):
    """A bound, with what the paper prints for the same k and τ."""

    printed: str | None
    differs: bool
    """Whether the print is something other than this cell's sum, rounded."""
    why: str | None
    """The calculation that gives the printed digits."""


@dataclass(frozen=True, repr=False)
class Table1:
    """Cells by rows."""

    cells: tuple[Cell, ...]

    def to_json(self) -> dict[str, Any]:
        return {"cells": [cell.to_json() for cell in self.cells]}

    def __repr__(self) -> str:
        return f"<Table1 of {len(self.cells)} cells, {sum(cell.differs for cell in self.cells)} unlike the print>"

    def _repr_html_(self) -> str:
        return table_html(self.listing() if self.is_wide else self.grid())

    @property
    def is_wide(self) -> bool:
        """Whether the cells hold more than fits the paper's layout."""
        return any(cell.enclosure or cell.true_constant for cell in self.cells) or len(self.cells[0].value) > _WIDEST

    def listing(self, *, printed: bool = True) -> Table:
        """A row for each cell."""
        columns: dict[str, list[Any]] = {
            "k": [str(cell.k) for cell in self.cells],
            "tau": [cell.tau for cell in self.cells],
            "value": [cell.value for cell in self.cells],
            "low": [cell.enclosure and cell.enclosure[0] for cell in self.cells],
            "high": [cell.enclosure and cell.enclosure[1] for cell in self.cells],
            "true constant": [cell.true_constant for cell in self.cells],
            "printed": [printed and cell.printed for cell in self.cells],
            "the print is": [printed and cell.differs and cell.why for cell in self.cells],
        }
        kept = {name: [str(text or "") for text in column] for name, column in columns.items() if any(column)}
        return Table(list(kept), list(zip(*kept.values(), strict=True)), self._notes())

    def grid(self, *, printed: bool = True) -> Table:
        """The paper's layout. A print that differs follows in brackets, with a letter for the reason."""
        reasons = list(dict.fromkeys(cell.why for cell in self.cells if cell.differs and printed))
        rows: dict[int, list[str]] = {}
        for cell in self.cells:
            mark = f" ({cell.printed} {chr(97 + reasons.index(cell.why))})" if cell.differs and printed else ""
            rows.setdefault(cell.k, [str(cell.k)]).append(cell.value + mark)
        header = ["k", *(f"τ = {tau}" for tau in dict.fromkeys(cell.tau for cell in self.cells))]
        notes = [f"({chr(97 + index)}) The paper prints {why}." for index, why in enumerate(reasons)]
        return Table(header, list(rows.values()), [*self._notes(), *notes])

    def _notes(self) -> list[str]:
        first = self.cells[0]
        notes = [f"Upper bounds on GRG's E[T]/n² from Theorem 15 with w = {first.w:,}."]
        for note in dict.fromkeys(note for cell in self.cells for note in cell.notes):
            taus = dict.fromkeys(cell.tau for cell in self.cells if note in cell.notes)
            notes.append(note if "variant" in note else f"At τ = {', '.join(taus)}: {note}")
        return notes


def _beside_print(result: Bound) -> Cell:
    """Find, by computing each candidate, which calculation gives the printed digits."""
    printed, differs, why = PRINTED.get((result.k, result.tau)), False, None
    if printed is not None:

        def agreement(tau: str = result.tau, w: int = DEFAULT_W, variant: str = "stated") -> Digits:
            total = stage_sum(result.k, formula(tau, "tau", "n"), w, None, None, variant, 8)
            value = Fraction(str(estimate(total, _SURE) if total else optimum(result.k, None, _DIGITS).value))
            return judge_interval(printed, (value - value / 10**_SURE, value + value / 10**_SURE))

        value = Decimal(result.value)
        half_unit = Fraction(10) ** (value.adjusted() - len(value.as_tuple().digits) + 1) / 2
        own = judge_interval(printed, (Fraction(value) - half_unit, Fraction(value) + half_unit))
        own = agreement(w=result.w, variant=result.variant) if own == "undecided" else own
        differs, why = own != "rounded", "a value of unknown origin"
        for options, source in _SOURCES:
            if (digits := agreement(**options)) in ("rounded", "cut off"):
                why = source if digits == "rounded" else f"{source}, cut off and not rounded"
                break
    return Cell(**asdict(result), printed=printed, differs=differs, why=why)


def table1(
    *,
    k: str | Iterable[Number] = tuple(_PRINT),
    tau: str | Iterable[Number] = _COLUMNS,
    w: Number = DEFAULT_W,
    variant: str = "stated",
    digits: Number = _DIGITS,
    certify: bool = False,
    true_constant: bool = False,
    progress: Progress | None = None,
) -> Table1:
    """`bound` for each k and τ, by default those of the paper.

    >>> cell = table1(k=[2], tau=["5n"]).cells[0]
    >>> cell.value, cell.printed, cell.differs
    ('0.46491', '0.46493', True)
    """
    whole(len(items(k)) * len(items(tau)), "The number of cells", 1, 1000)
    places, cells = list(product(items(k), items(tau))), {}
    for done, (row, column) in enumerate(places, 1):
        options = {"w": w, "variant": variant, "digits": digits, "certify": certify, "true_constant": true_constant}
        result = bound(k=row, tau=column, **options)  # type: ignore[arg-type]
        cells[result.k, result.tau] = _beside_print(result)
        if progress:
            progress(done / len(places))
    return Table1(tuple(cells.values()))
