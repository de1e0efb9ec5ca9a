"""HTML for results to show in Jupyter. Text is always escaped, and `tex2jax_ignore` keeps MathJax off a user's `$`."""

import base64
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from pathlib import Path

from theorycheck.display.tables import Table, figure

MAX_ROWS = 60
"""Longer tables show their first and last rows, as pandas does."""

_COLOURS = {"proved": "#1a7f37", "supported": "#0969da", "refuted": "#cf222e", "undecided": "#9a6700"}
_PLAIN = 'class="tex2jax_ignore mathjax_ignore"'


def _cell(tag: str, text: str) -> str:
    colour = f";color:{_COLOURS[text]};font-weight:bold" if text in _COLOURS else ""
    return f'<{tag} style="text-align:left{colour}">{escape(text)}</{tag}>'


def _frame(rows: Iterable[str], notes: Sequence[str]) -> str:
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    below = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f"<div {_PLAIN}><table>{body}</table>{below}</div>"


def table_html(table: Table) -> str:
    """A table with its notes."""
    rows = list(table.rows)
    if len(rows) > MAX_ROWS:
        rows = [*rows[: MAX_ROWS // 2], ["…"] * len(table.header), *rows[-MAX_ROWS // 2 :]]
    head = "".join(_cell("th", name) for name in table.header)
    return _frame([head, *("".join(_cell("td", text) for text in row) for row in rows)], table.notes)


def record_html(fields: Mapping[str, object], notes: Sequence[str] = ()) -> str:
    """Named values, one a row. None is left out."""
    given = {name: value for name, value in fields.items() if value is not None}
    return _frame((_cell("th", name) + _cell("td", figure(value)) for name, value in given.items()), notes)


def picture_html(draw: Callable[[Path], object]) -> str:
    """The picture that `draw` writes to the path that it is given."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "picture.png"
        draw(path)
        data = base64.b64encode(path.read_bytes()).decode()
    return f'<img src="data:image/png;base64,{data}" alt="A plot of the result" style="max-width:100%;width:750px">'
