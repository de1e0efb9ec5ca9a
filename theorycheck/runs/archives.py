"""The files of runs in a folder or in an archive."""

import posixpath
from collections.abc import Callable
from functools import partial
from pathlib import Path

from theorycheck.archives import Files, Unpacker, is_clutter
from theorycheck.runs.samples import MAX_BYTES
from theorycheck.textfiles import read_bytes


def read_file(path: Path) -> bytes:
    return read_bytes(path, max_bytes=MAX_BYTES)


def files_in(path: Path, is_wanted: Callable[[str], bool]) -> Files:
    found = sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
    files: Files = {posixpath.normpath(file.as_posix()): partial(read_file, file) for file in found}
    return Unpacker(MAX_BYTES).opened({name: read for name, read in files.items() if not is_clutter(name)}, is_wanted)
