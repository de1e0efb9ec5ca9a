"""The files in a folder or in an archive, which may hold further archives. Nothing is unpacked to disk."""

import bz2
import gzip
import io
import lzma
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from theorycheck.errors import InputError
from theorycheck.runs.samples import MAX_BYTES
from theorycheck.textfiles import read_bytes

Files = dict[str, Callable[[], bytes]]
"""A way to read each file, by its path with forward slashes."""

MAX_DEPTH = 4
"""Archives inside archives. People nest two or three, and an archive can be made to hold itself."""
MAX_MEMBERS = 100_000

_COMPRESSIONS: dict[str, Any] = {".gz": gzip.open, ".tgz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
)


def suffix(name: str) -> str:
    return posixpath.splitext(name)[1].lower()


def is_archive(name: str) -> bool:
    return suffix(name) in (".zip", ".tar", *_COMPRESSIONS)


def _is_clutter(name: str) -> bool:
    return posixpath.basename(name).startswith(".") or "__MACOSX" in name.split("/")


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"Cannot read {name}: {error}. Unpack it, and give the folder.") from None


def read_file(path: Path) -> bytes:
    return read_bytes(path, max_bytes=MAX_BYTES)


class Unpacker:
    """Opens archives, within one limit on all the bytes that it unpacks."""

    def __init__(self) -> None:
        self._room = MAX_BYTES

    def _take(self, name: str, opener: Callable[[], IO[bytes]]) -> bytes:
        with _reading(name), opener() as stream:
            data = stream.read(self._room + 1)
        self._room -= len(data)
        if self._room < 0:
            raise InputError(f"Unpacking {name} passes the limit of {MAX_BYTES:,} bytes. Give a smaller part of it.")
        return data

    def members(self, name: str, data: bytes) -> Files:
        if suffix(name) in _COMPRESSIONS:
            data = self._take(name, partial(_COMPRESSIONS[suffix(name)], io.BytesIO(data)))
            if data[257:262] != b"ustar":  # tar's signature
                return {f"{name}/{posixpath.splitext(posixpath.basename(name))[0]}": lambda: data}
        with _reading(name):
            listed = self._zip(name, data) if suffix(name) == ".zip" else self._tar(name, data)
            files: Files = {}
            for count, (member, read) in enumerate(listed):
                if count == MAX_MEMBERS:
                    raise InputError(f"{name} holds over {MAX_MEMBERS:,} files. Give a smaller part of it.")
                files[posixpath.normpath(f"{name}/" + member.replace("\\", "/"))] = read
        return {member: read for member, read in files.items() if not _is_clutter(member)}

    def _zip(self, name: str, data: bytes) -> Iterator[tuple[str, Callable[[], bytes]]]:
        archive = zipfile.ZipFile(io.BytesIO(data))
        for member in archive.infolist():
            if not member.is_dir():
                yield member.filename, partial(self._take, name, partial(archive.open, member))

    def _tar(self, name: str, data: bytes) -> Iterator[tuple[str, Callable[[], bytes]]]:
        archive = tarfile.TarFile(fileobj=io.BytesIO(data))

        def read(member: tarfile.TarInfo) -> bytes:
            with _reading(name):
                content = data[member.offset_data : member.offset_data + member.size]
                if len(content) < member.size or member.issparse():
                    raise EOFError(f"{member.name} is not whole")
            return content

        for member in archive:
            if member.isfile():
                yield member.name, partial(read, member)


def files_in(path: Path, is_wanted: Callable[[str], bool]) -> Files:
    """Inner archives are opened for as long as no wanted file has turned up."""
    found = sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
    files: Files = {posixpath.normpath(file.as_posix()): partial(read_file, file) for file in found}
    files = {name: read for name, read in files.items() if not _is_clutter(name)}
    unpacker = Unpacker()
    for _ in range(MAX_DEPTH + 1):
        archives = list(filter(is_archive, files))
        if not archives or any(map(is_wanted, files)):
            return files
        for name in archives:
            files |= unpacker.members(name, files.pop(name)())
    raise InputError(f"{path} nests archives more than {MAX_DEPTH} deep. Unpack it, and give the folder.")
