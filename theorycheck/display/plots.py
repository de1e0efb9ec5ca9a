"""Line plots with Matplotlib, and their data as CSV and as pgfplots tables."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import cycle
from os import PathLike
from pathlib import Path
from typing import Any

from theorycheck.atomic import write_text, writing_to
from theorycheck.display.tables import Table, figure
from theorycheck.errors import InputError

FORMATS = ("svg", "pdf", "png")
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")
"""Okabe and Ito's palette for colour-blind readers. Each series also has its own marker and dashes."""
_MARKERS = "os^Dv<>"
_DASHES = ("-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)))
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a user's label is text
    "svg.hashsalt": "theorycheck",
    "pdf.fonttype": 42,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#E5E5E5",
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Line:
    """A computed curve `y`, with simulated means and their intervals where there are any."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    simulated: Sequence[float] = ()
    low: Sequence[float] = ()
    high: Sequence[float] = ()


@dataclass(frozen=True)
class Panel:
    x_label: str
    y_label: str
    lines: Sequence[Line]
    title: str = ""
    levels: dict[str, float] = field(default_factory=dict)
    """Labelled horizontal lines."""
    y_range: tuple[float, float] | None = None
    log_x: bool = False


def picture_format(path: str | PathLike[str]) -> str:
    if (suffix := Path(path).suffix.lower()[1:]) not in FORMATS:
        raise InputError(f"Cannot draw {path}. End its name in .svg, .pdf or .png.")
    return suffix


@contextmanager
def canvas(path: str | PathLike[str], panels: int) -> Iterator[Any]:
    import matplotlib.style
    from matplotlib.figure import Figure

    kind = picture_format(path)
    with matplotlib.style.context(["default", _STYLE]):  # the user's own settings, such as usetex, stay out
        picture = Figure((7.5 if panels == 1 else 9, 4), layout="constrained")
        yield picture.subplots(1, panels, squeeze=False)[0]
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}[kind]
        with writing_to(Path(path), "wb") as file:
            picture.savefig(file, format=kind, dpi=150, metadata=undated)


def draw(panels: Sequence[Panel], path: str | PathLike[str]) -> None:
    with canvas(path, len(panels)) as all_axes:
        for axes, panel in zip(all_axes, panels, strict=True):
            _draw_panel(axes, panel, alone=len(panels) == 1)


def _draw_panel(axes: Any, panel: Panel, alone: bool) -> None:
    handles = []
    for line, colour, marker, dashes in zip(panel.lines, cycle(COLOURS), cycle(_MARKERS), cycle(_DASHES)):
        parts = axes.plot(line.x, line.y, color=colour, linestyle=dashes, linewidth=1.4)
        if line.simulated:
            axes.vlines(line.x, line.low, line.high, color=colour, linewidth=0.9)
            parts += axes.plot(line.x, line.simulated, marker, color=colour, markersize=3.2)
        handles.append(tuple(parts))
    for label, level in panel.levels.items():
        axes.axhline(level, color="#666666", linewidth=0.8, zorder=1.8)
        above = all(line.y[-1] < level for line in panel.lines)  # on the side where no curve ends
        place = {
            "xycoords": ("axes fraction", "data"),
            "xytext": (-2, 2 if above else -3),
            "textcoords": "offset points",
        }
        axes.annotate(
            label, (1, level), ha="right", va="bottom" if above else "top", color="#444444", fontsize=9, **place
        )
    if panel.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(
            lambda x, _: "10" + f"{math.log10(x):.0f}".translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        )
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label, ylim=panel.y_range)
    axes.set_title(panel.title, fontsize=10, loc="left")
    outside = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if alone else {}
    axes.legend(handles, [line.label for line in panel.lines], fontsize=9, handlelength=3, **outside)


def write_data(panels: Sequence[Panel], stem: Path) -> list[Path]:
    """One CSV file for the figure, and one pgfplots table for each line."""
    lines = [line for panel in panels for line in panel.lines]
    names = ["x", "y", "simulated", "low", "high"] if any(line.simulated for line in lines) else ["x", "y"]
    paths, rows = [stem.with_suffix(".csv")], []
    for number, line in enumerate(lines, 1):
        cells = [
            [figure(float(value)) for value in row]
            for row in zip(*(getattr(line, name) for name in names), strict=True)
        ]
        rows += [[line.label, *row] for row in cells]
        paths.append(stem.with_name(f"{stem.name}-{number}.dat"))
        write_text(paths[-1], "".join(" ".join(row) + "\n" for row in (["#", *line.label.split()], names, *cells)))
    write_text(paths[0], Table(["series", *names], rows).csv())
    return paths
