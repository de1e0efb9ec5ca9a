"""The files of a document. Nothing outside the folder of its root file is opened."""

import codecs
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from theorycheck.errors import InputError, quoted
from theorycheck.textfiles import decode_prose, read_bytes

MAX_BYTES = 2_000_000
"""For one file."""
MAX_TOTAL_BYTES = 6_000_000
MAX_INCLUSIONS = 2_000

_INPUT_ENCODING = re.compile(rb"^[^%\n]{0,200}\\usepackage *\[([\w-]+)\] *\{inputenc\}", re.MULTILINE)
_CODE_PAGES = {"ansinew": "cp1252", "applemac": "mac-roman", "latin9": "iso8859-15"}


class Unavailable(Exception):
    """A file that the document names is not read. The message says why."""


class Project:
    def __init__(self, root: str) -> None:
        self.folder = os.path.dirname(root)
        self.sources: dict[str, list[str]] = {}
        self.missing: list[str] = []
        self.size = 0
        self._tree = Path(self.folder).resolve()
        self._inclusions = 0
        self._code_page: str | None = None

    def find(self, name: str, suffix: str, folders: Iterable[str] = ()) -> str:
        """The path of a file that the document names, from the root's folder or else from one of `folders`."""
        places = dict.fromkeys(
            os.path.normpath(os.path.join(folder, name.strip('"') + ending))
            for folder in (self.folder, *folders)
            for ending in ((suffix, "") if suffix == ".tex" else (suffix,))
        )
        inside = [place for place in places if self._is_inside(place)]
        if found := next(filter(os.path.isfile, inside), None):
            return found
        self.missing += inside
        if len(inside) < len(places):
            raise Unavailable(f"{quoted(name)} is outside the document's folder, so it is not read.")
        raise Unavailable(f"{quoted(name)} is missing, so its text and macros are not read.")

    def _is_inside(self, place: str) -> bool:
        return Path(os.path.realpath(place)).is_relative_to(self._tree)

    def read(self, path: str) -> str:
        data = read_bytes(path, max_bytes=MAX_BYTES)
        if declared := _INPUT_ENCODING.search(data):
            self._code_page = _code_page(declared[1].decode())
        text = decode_prose(data, path, self._code_page)
        self.sources[path] = text.split("\n")
        self.size += len(data)
        self._inclusions += 1
        return text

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
