"""The files of one document: where those that it names are found, and their text."""

import codecs
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from itertools import islice

from theorycheck.documents.source.formats import Markup, markup_of
from theorycheck.documents.source.notebooks import Cell, cells_in
from theorycheck.documents.source.trees import Tree, shortest
from theorycheck.errors import InputError, quoted
from theorycheck.textfiles import decode_prose

MAX_TOTAL_BYTES = 6_000_000
MAX_INCLUSIONS = 2_000
MAX_WRITTEN = 100
"""Files that one file makes with `filecontents`. Further ones count as missing."""

_INPUT_ENCODING = re.compile(rb"^[^%\n]{0,200}\\usepackage *\[([\w-]+)\] *\{inputenc\}", re.MULTILINE)
_CODE_PAGES = {"ansinew": "cp1252", "applemac": "mac-roman", "latin9": "iso8859-15"}
_FILE_CONTENTS = re.compile(
    r"^[^%\n]{0,200}\\begin\{filecontents\*?\} *(?:\[(.{0,80}?)\])? *\{(.{1,200}?)\}", re.MULTILINE
)


class Unavailable(Exception):
    """A file that the document names is not read. The message says why."""


class Outside(Unavailable):
    """The file exists, but may not be opened."""


class Project:
    def __init__(self, tree: Tree, root: str) -> None:
        self.tree, self.folder = tree, os.path.dirname(root)
        self.job_name = os.path.splitext(os.path.basename(root))[0]
        self.sources: dict[str, list[str]] = {}
        self.cells: dict[str, Cell] = {}
        self.found: set[str] = set()
        self.missing: list[str] = []
        self.size = 0
        self._inclusions = 0
        self._code_page: str | None = None
        self._written: dict[str, tuple[str, str]] = {}
        """For each file that a `filecontents` makes, the file that holds that, and the text on its own lines."""

    def find(self, name: str, suffix: str, first: Iterable[str] = (), then: Iterable[str] = ()) -> str:
        """The path of a file that the document names. The folders are searched before and after the root's."""
        places = dict.fromkeys(
            shortest(os.path.join(folder, name.strip('"') + ending))
            for folder in (*first, self.folder, *then, *self._last_resorts)
            for ending in ((suffix, "") if suffix == ".tex" else (suffix,))
        )
        error = Unavailable(f"{quoted(name)} is missing, so its text and macros are not read.")
        for place in places:
            spellings = [place] if place in self._written else self.tree.spellings(place)
            spellings = [place] if place in spellings else spellings
            if len(spellings) > 1:
                raise Unavailable(f"{quoted(name)} may be any of {len(spellings)} files, so it is not read.")
            if spellings and (place in self._written or self.tree.may_open(spellings[0])):
                self.found.add(spellings[0])
                return spellings[0]
            if spellings:
                error = Outside(f"{quoted(name)} is outside the project's folder, so it is not read. Give --root DIR.")
        self.missing += places
        raise error

    @cached_property
    def _last_resorts(self) -> list[str]:
        """TeX may be run in a folder above the root file, as on Overleaf, and a latexmkrc may set TEXINPUTS."""
        above, added = self.tree.above(self.folder), []
        for folder in (self.folder, *above):
            for settings in (name for name in self.tree.files_in(folder) if name.endswith("latexmkrc")):
                lines = " ".join(re.findall(r"(?m)^[^#\n]*?TEXINPUTS(.*)", self.tree.text(settings)))
                for name in re.findall(r"[./]{0,20}\w[\w./-]*", lines):
                    added.append(place := shortest(os.path.join(folder, name)))
                    if name.endswith("//") and self.tree.may_open(os.path.join(place, "any.tex")):
                        added += dict.fromkeys(map(os.path.dirname, self.tree.files(place)))
        return [*added, *above]

    def read(self, path: str) -> tuple[Markup | None, dict[str, str]]:
        """The markup of a file, and its text by the name that its tokens carry. A notebook has one for each cell."""
        self._inclusions += 1
        if path in self._written:
            holder, text = self._written[path]
            self.size += len(text)
            return Markup.LATEX, {holder: text}
        data = self.tree.read(path)
        if declared := _INPUT_ENCODING.search(data):
            self._code_page = _code_page(declared[1].decode())
        text = decode_prose(data, path, self._code_page)
        markup, texts = markup_of(path, text), {path: text}
        if markup is Markup.NOTEBOOK:
            cells = {cell.name: cell for cell in cells_in(path, text)}
            self.cells |= cells
            texts = {name: cell.text for name, cell in cells.items()}
        elif "{filecontents" in text:
            self._write_files(path, text)
        self.sources |= {name: each.split("\n") for name, each in texts.items()}
        self.size += sum(map(len, texts.values()))
        return markup, texts

    def _write_files(self, path: str, text: str) -> None:
        """As in LaTeX, a file that exists is kept unless an option says otherwise."""
        for start in islice(_FILE_CONTENTS.finditer(text), MAX_WRITTEN):
            place = shortest(os.path.join(self.folder, start[2].replace(r"\jobname", self.job_name)))
            if re.search("overwrite|force", start[1] or "") or not self.tree.spellings(place):
                content = text[start.end() :].partition(r"\end{filecontents")[0]
                self._written[place] = path, "%\n" * text.count("\n", 0, start.end()) + content

    def refuse_excess(self, path: str) -> None:
        if self.size > MAX_TOTAL_BYTES or self._inclusions > MAX_INCLUSIONS:
            raise InputError(
                f"With {path}, the document is above the limit of {MAX_TOTAL_BYTES:,} bytes or {MAX_INCLUSIONS:,} "
                "included files. Check its parts one by one."
            )


def _code_page(option: str) -> str | None:
    with suppress(LookupError):
        name = codecs.lookup(_CODE_PAGES.get(option, option)).name
        return name if name.startswith(("cp", "iso8859", "koi8", "mac")) else None
    return None
