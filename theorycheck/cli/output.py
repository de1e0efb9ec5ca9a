"""Results to standard output, progress to standard error."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import StrEnum
from typing import Annotated, Any

import typer

from theorycheck.display.tables import Table, figure


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"
    MARKDOWN = "markdown"
    LATEX = "latex"


FormatOption = Annotated[
    Format, typer.Option("--format", metavar="F", case_sensitive=False, help=", ".join(Format) + ".")
]

_QUIET_SECONDS = 10
"""Off a terminal, the time between lines of progress: rare enough for a log, often enough to show life."""
_COLOURS = {"proved": "green", "supported": "cyan", "refuted": "bold red", "undecided": "yellow", "erratum": "magenta"}


def say(text: str = "") -> None:
    """Print text as it stands, with no markup and no wrapping."""
    print(text)


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it travels as the string "inf"."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def show_json(data: Any) -> None:
    say(json.dumps(_finite(data), indent=2))


def show_table(table: Table, form: Format) -> None:
    """Print a table in any format but JSON."""
    if form is not Format.TEXT:
        sys.stdout.write({Format.CSV: table.csv, Format.MARKDOWN: table.markdown, Format.LATEX: table.latex}[form]())
        return
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in table.header:
        shown.add_column(Text(name), overflow="fold")
    for row in table.rows:
        shown.add_row(*(Text(cell, style=_COLOURS.get(cell, "")) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 160)
    with console.capture() as captured:
        console.print(shown)
    say("\n".join(line.rstrip() for line in captured.get().splitlines()))
    if table.notes:
        say("\n" + "\n".join(table.notes))


def show(form: Format, data: Any, table: Table, text: str | None = None) -> None:
    """Print one result: `data` as JSON, `text` as text where there is one, and `table` otherwise."""
    if form is Format.JSON:
        show_json(data)
    elif form is Format.TEXT and text is not None:
        say(text)
    else:
        show_table(table, form)


def show_record(form: Format, data: Any, fields: Mapping[str, Any], notes: Sequence[str] = ()) -> None:
    """Print named values: a line for each as text, and one row in the table formats. None is left out."""
    cells = {name: figure(value) for name, value in fields.items() if value is not None}
    lines = [f"{name:{max(map(len, cells))}}  {cell}" for name, cell in cells.items()]
    text = "\n".join([*lines, "", *notes] if notes else lines)
    show(form, data, Table(list(cells), [list(cells.values())], notes), text)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the fraction done. Off a terminal it writes a line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        console = Console(stderr=True, soft_wrap=True)
        with Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
            task = bar.add_task(label, total=1.0)
            yield lambda done: bar.update(task, completed=done)
        return
    start = last_line = time.monotonic()

    def advance(done: float) -> None:
        nonlocal last_line
        if (now := time.monotonic()) - last_line >= _QUIET_SECONDS and done > 0:
            last_line, left = now, (now - start) * (1 - done) / done
            print(f"{label}: {done:.0%}, about {left:,.0f} s left", file=sys.stderr, flush=True)

    yield advance
