"""Where a document's files lie, on disk or in an archive, and which of them may be opened."""

import os
import re
import tempfile
import unicodedata
from abc import ABC, abstractmethod
from collections import defaultdict
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path

from theorycheck.archives import MAX_MEMBERS, Unpacker, is_clutter, starts_archive, suffix
from theorycheck.documents.source.formats import foreign, is_root
from theorycheck.errors import InputError
from theorycheck.textfiles import decode_prose, read_bytes

MAX_BYTES = 2_000_000
"""For one file."""
MAX_NOTEBOOK_BYTES = 100_000_000
"""A notebook holds its pictures."""
MAX_ARCHIVE_BYTES = 500_000_000
"""For an archive, and for all that is unpacked from it. Of a zip, only the files that are read are unpacked."""
MAX_LEVELS_UP = 4
"""How far above a file its project's folder is looked for."""

_HEAD_BYTES = 1_024
_MARKS_OF_A_PROJECT = {".git", ".hg", ".svn", "latexmkrc", ".latexmkrc", "_quarto.yml", "_bookdown.yml", "myst.yml"}
_SOURCE_NAME = re.compile(r"\.(?:tex|ltx|sty|cls|def|cfg|bbl|tikz|pgf|\w+_tex|[qr]?md)$", re.IGNORECASE)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()


def shortest(path: str) -> str:
    """One name for a file, however it was reached. A relative path stays relative."""
    return os.path.normpath(path) if os.path.isabs(path) else os.path.relpath(path or ".")


class Tree(ABC):
    def __init__(self, top: str, root: str | None) -> None:
        """`top` is the folder or archive that was named, or the named file's folder. `root` is the project's."""
        self.top, self.root = top, root
        self.on_disk: set[str] = set()
        """The files on disk that were opened or looked for."""

    @abstractmethod
    def files(self, folder: str) -> list[str]:
        """All in it or below it."""

    @abstractmethod
    def files_in(self, folder: str) -> list[str]: ...

    @abstractmethod
    def spellings(self, path: str) -> list[str]:
        """The files whose path differs from this at most in case, or in how accents are encoded."""

    @abstractmethod
    def above(self, folder: str) -> list[str]:
        """The folders around this one that may belong to the project, the nearest first."""

    @abstractmethod
    def may_open(self, path: str) -> bool: ...

    @abstractmethod
    def head(self, path: str) -> bytes: ...

    @abstractmethod
    def _data(self, path: str, max_bytes: int) -> bytes: ...

    def files_near(self, path: str) -> list[str]:
        """Those beside and above a file, and then all others in the project if its folder is known."""
        folder = os.path.dirname(path)
        near = [name for each in (folder, *self.above(folder)) for name in self.files_in(each)]
        return near + (self.files(self.root) if self.root else [])

    def read(self, path: str) -> bytes:
        if refusal := foreign(path, self.head(path)):
            raise refusal
        return self._data(path, MAX_NOTEBOOK_BYTES if suffix(path) == ".ipynb" else MAX_BYTES)

    def text(self, path: str) -> str:
        """For a look at a file that may be no part of the document. It is empty if the file cannot be read."""
        with suppress(InputError):
            return decode_prose(self.read(path), path) if self.may_open(path) else ""
        return ""


class Archive(Tree):
    """Its files have paths such as paper.zip/sections/proof.tex."""

    def __init__(self, path: str) -> None:
        super().__init__(path, path)
        self.on_disk.add(path)
        unpacker = Unpacker(MAX_ARCHIVE_BYTES)
        members = unpacker.members(path, read_bytes(path, max_bytes=MAX_ARCHIVE_BYTES))
        members = unpacker.opened(members, lambda name: suffix(name) in (".tex", ".ipynb"))
        self._members = {os.path.normpath(name): cache(read) for name, read in members.items()}
        self._by_folded = defaultdict(list)
        for name in self._members:
            self._by_folded[_folded(name)].append(name)

    def files(self, folder: str) -> list[str]:
        return sorted(name for name in self._members if name.startswith(folder + os.sep))

    def files_in(self, folder: str) -> list[str]:
        return [name for name in self.files(folder) if os.path.dirname(name) == folder]

    def spellings(self, path: str) -> list[str]:
        return self._by_folded.get(_folded(path), [])

    def above(self, folder: str) -> list[str]:
        return [str(parent) for parent in Path(folder).parents if parent.is_relative_to(self.top)]

    def may_open(self, path: str) -> bool:
        return path in self._members

    def head(self, path: str) -> bytes:
        return self._members[path]()[:_HEAD_BYTES]

    def _data(self, path: str, max_bytes: int) -> bytes:
        if len(data := self._members[path]()) > max_bytes:
            raise InputError(f"{path} is above the limit of {max_bytes:,} bytes. Split it into smaller files.")
        return data


class Disk(Tree):
    """Any file in `folder` or `root` may be opened. Without `root`, so may TeX's sources in the project's folder."""

    def __init__(self, folder: str, root: str | None = None) -> None:
        super().__init__(folder, root)
        self._names = cache(_names_in)

    def files(self, folder: str) -> list[str]:
        found: list[str] = []
        for each, inner, names in os.walk(folder):
            inner[:] = [name for name in inner if not name.startswith(".") and name not in ("__MACOSX", "node_modules")]
            found += (os.path.normpath(os.path.join(each, name)) for name in names if not is_clutter(name))
            if len(found) > MAX_MEMBERS:
                raise InputError(f"{folder} holds over {MAX_MEMBERS:,} files. Name the paper's own folder.")
        return sorted(filter(os.path.isfile, found))

    def files_in(self, folder: str) -> list[str]:
        paths = (os.path.join(folder, name) for name in self._names(folder) if not is_clutter(name))
        return [shortest(path) for path in paths if os.path.isfile(path)]

    def spellings(self, path: str) -> list[str]:
        self.on_disk.add(path)
        return list(filter(os.path.isfile, self._like(path)))

    def _like(self, path: str) -> list[str]:
        folder, name = os.path.split(path)
        if not name or os.path.exists(path):
            return [path]
        paths = ((each, other) for each in self._like(folder) for other in self._names(each))
        return [os.path.join(each, other) for each, other in paths if _folded(other) == _folded(name)]

    def above(self, folder: str) -> list[str]:
        parents = list(Path(os.path.abspath(folder)).parents)
        if self.root is None:
            shared = (Path(os.path.expanduser("~")), Path(tempfile.gettempdir()))
            parents = [each for each in parents[:MAX_LEVELS_UP] if not any(x.is_relative_to(each) for x in shared)]
        else:
            parents = [each for each in parents if each.resolve().is_relative_to(self._project)]
        return [str(each) if os.path.isabs(folder) else os.path.relpath(each) for each in parents]

    def may_open(self, path: str) -> bool:
        real = Path(os.path.realpath(path))
        if real.is_relative_to(os.path.realpath(self.top)):
            return True
        return bool(self.root is not None or _SOURCE_NAME.search(real.name)) and real.is_relative_to(self._project)

    @cached_property
    def _project(self) -> str:
        """The outermost folder around that is the current one, is marked as a project, or holds a root file."""
        if self.root is not None:
            return os.path.realpath(self.root)
        for folder in reversed(self.above(self.top)):
            is_marked = os.path.samefile(folder, ".") or _MARKS_OF_A_PROJECT.intersection(self._names(folder))
            sources = (path for path in self.files_in(folder) if suffix(path) == ".tex")
            if is_marked or any(is_root(Disk(folder, folder).text(path)) for path in sources):
                return os.path.realpath(folder)
        return os.path.realpath(self.top)

    def head(self, path: str) -> bytes:
        self.on_disk.add(path)
        with suppress(OSError), open(path, "rb") as file:
            return file.read(_HEAD_BYTES)
        return b""

    def _data(self, path: str, max_bytes: int) -> bytes:
        return read_bytes(path, max_bytes=max_bytes)


def _names_in(folder: str) -> list[str]:
    with suppress(OSError):
        return sorted(os.listdir(folder or "."))
    return []


def open_tree(path: str, root: str | None) -> tuple[Tree, str | None]:
    """The files around a path, and the one that it names. That is None for a whole folder or archive."""
    if root is not None and not os.path.isdir(root):
        raise InputError(f"There is no folder {root}. Give the project's folder as the root.")
    path = shortest(path)
    if root is not None:
        root = os.path.abspath(root) if os.path.isabs(path) else os.path.relpath(root)
    if os.path.isdir(path):
        return Disk(path, root), None
    file = next((str(each) for each in (Path(path), *Path(path).parents) if os.path.isfile(each)), None)
    if file is not None:
        disk = Disk(os.path.dirname(file) or ".", root)
        if refusal := foreign(file, head := disk.head(file)):
            raise refusal
        tree = Archive(file) if starts_archive(head) else disk
        if file == path:
            return tree, path if tree is disk else None
        if path in tree.spellings(path):
            return tree, path
    raise InputError(f"There is no file {path}. Check the path.")
