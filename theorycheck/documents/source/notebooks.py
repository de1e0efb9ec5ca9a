"""The text cells of a Jupyter notebook. No code is run, and no output is read."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

from theorycheck.errors import InputError
from theorycheck.textfiles import decode

_TEXT_MAGIC = re.compile(r"%%(?:latex|markdown)\b")
_SOURCE = re.compile(r'"source"\s*:\s*(?=[\["])')


@dataclass(frozen=True)
class Cell:
    file: str
    number: int
    """From 1, counting code cells too."""
    text: str
    file_lines: range
    """Where its lines are in the JSON. There is only one if the notebook does not give each a line."""

    @property
    def name(self) -> str:
        return f"{self.file}:cell {self.number}"


def cells_in(path: str, text: str) -> Iterator[Cell]:
    try:
        cells = [(cell["cell_type"], cell["source"], "".join(cell["source"])) for cell in json.loads(text)["cells"]]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path} is damaged, or is no notebook of format 4. Save it again in Jupyter.") from None
    places = _sources(text)
    for number, (kind, source, content) in enumerate(cells, 1):
        lines = next((lines for found, lines in places if found == source), range(1, 2))
        if kind != "code" or _TEXT_MAGIC.match(content):
            yield Cell(path, number, decode(content.replace("\0", "").encode(errors="replace"), path), lines)


def _sources(text: str) -> Iterator[tuple[object, range]]:
    """The value of each key "source", with the lines between its brackets."""
    line, counted = 1, 0
    for key in _SOURCE.finditer(text):
        value, end = json.JSONDecoder().raw_decode(text, key.end())
        line, counted = line + text.count("\n", counted, key.end()), key.end()
        yield value, range(line + 1, line + text.count("\n", counted, end)) or range(line, line + 1)
