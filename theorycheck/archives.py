"""The files in an archive, which may hold further archives. Nothing is unpacked to disk."""

import bz2
import gzip
import io
import lzma
import posixpath
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO, Any

from theorycheck.errors import InputError

Files = dict[str, Callable[[], bytes]]
"""A way to read each file, by its path with forward slashes."""

MAX_DEPTH = 4
"""Archives inside archives. People nest two or three, and an archive can be made to hold itself."""
MAX_MEMBERS = 100_000

_COMPRESSED = (".gz", ".tgz", ".bz2", ".xz")
_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
"""By the bytes that they start with, since downloads lose their suffix or keep a wrong one."""
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_NAME_IS_UTF_8 = 0x800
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
    return suffix(name) in (".zip", ".tar", *_COMPRESSED)


def _is_tar(data: bytes) -> bool:
    return data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]


def starts_archive(data: bytes) -> bool:
    return data.startswith((*_ZIP_SIGNATURES, *_COMPRESSIONS)) or _is_tar(data)


def is_clutter(name: str) -> bool:
    """Hidden files, apart from settings such as .latexmkrc, and what macOS adds to an archive."""
    return posixpath.basename(name).startswith(".") and not name.endswith("rc") or "__MACOSX" in name.split("/")


def _name_of(member: zipfile.ZipInfo) -> str:
    """macOS writes names in UTF-8 without saying so."""
    if not member.flag_bits & _NAME_IS_UTF_8:
        with suppress(UnicodeError):
            return member.filename.encode("cp437").decode()
    return member.filename


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"Cannot read {name}: {error}. Unpack it, and give the folder.") from None


class Unpacker:
    """Opens archives, within one limit on all the bytes that it unpacks. Links in them are left out."""

    def __init__(self, max_bytes: int) -> None:
        self._limit = self._room = max_bytes

    def _take(self, name: str, opener: Callable[[], IO[bytes]]) -> bytes:
        with _reading(name), opener() as stream:
            data = stream.read(max(self._room, 0) + 1)
        self._room -= len(data)
        if self._room < 0:
            raise InputError(f"Unpacking {name} passes the limit of {self._limit:,} bytes. Give a smaller part of it.")
        return data

    def opened(self, files: Files, is_wanted: Callable[[str], bool]) -> Files:
        """The archives among the files are opened for as long as no wanted file has turned up."""
        for _ in range(MAX_DEPTH + 1):
            archives = list(filter(is_archive, files))
            if not archives or any(map(is_wanted, files)):
                return files
            for name in archives:
                files |= self.members(name, files.pop(name)())
        raise InputError(f"{name} is nested more than {MAX_DEPTH} archives deep. Unpack it, and give the folder.")

    def members(self, name: str, data: bytes) -> Files:
        if opener := next((each for start, each in _COMPRESSIONS.items() if data.startswith(start)), None):
            data = self._take(name, partial(opener, io.BytesIO(data)))
            if not _is_tar(data):
                inner = posixpath.splitext(name)[0] if suffix(name) in _COMPRESSED else name
                return {f"{name}/{posixpath.basename(inner)}": lambda: data}
        with _reading(name):
            is_zip = data.startswith(_ZIP_SIGNATURES) or suffix(name) == ".zip" and not _is_tar(data)
            listed = self._zip(name, data) if is_zip else self._tar(name, data)
            files: Files = {}
            for count, (member, read) in enumerate(listed):
                if count == MAX_MEMBERS:
                    raise InputError(f"{name} holds over {MAX_MEMBERS:,} files. Give a smaller part of it.")
                files[name + posixpath.normpath("/" + member.replace("\\", "/").lstrip("/"))] = read
        return {member: read for member, read in files.items() if not is_clutter(member)}

    def _zip(self, name: str, data: bytes) -> Iterator[tuple[str, Callable[[], bytes]]]:
        archive = zipfile.ZipFile(io.BytesIO(data))
        for member in archive.infolist():
            if not member.is_dir() and not stat.S_ISLNK(member.external_attr >> 16):
                yield _name_of(member), partial(self._take, name, partial(archive.open, member))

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
