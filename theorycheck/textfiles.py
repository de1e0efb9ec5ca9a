"""The one place where bytes that users saved become text."""

import codecs
from os import PathLike
from pathlib import Path

from theorycheck.errors import InputError

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return "utf-8"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("theorycheck.western", _as_western)


def decode_prose(data: bytes, name: str, code_page: str | None = None) -> str:
    """As `decode`, but what is not UTF-8 is read in the code page given, or else byte by byte as Windows-1252."""
    if _encoding(data) == "utf-8":
        try:
            data.decode()
        except UnicodeDecodeError:
            text = data.decode(code_page, "replace") if code_page else data.decode("utf-8", "theorycheck.western")
            data = text.encode()
    return decode(data, name)


def decode(data: bytes, name: str, *, numbers_only: bool = False) -> str:
    """Text with plain newlines, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark.

    A legacy code page is refused, because the same byte is a different sign in each of them. With
    `numbers_only` no sign matters, and it is read as Latin-1.
    """
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if numbers_only and encoding == "utf-8":
            return decode(data.removeprefix(codecs.BOM_UTF8).decode("latin-1").encode(), name)
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}:{line}: byte 0x{data[error.start]:02x} is not {encoding.upper()} text. Save the file as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as plain text in UTF-8.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_bytes(path: str | PathLike[str], *, max_bytes: int) -> bytes:
    """Read a user's file, refusing one above `max_bytes`."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > max_bytes:
        raise InputError(f"{path} is above the limit of {max_bytes:,} bytes. Split it into smaller files.")
    return data


def read_text(path: str | PathLike[str], *, max_bytes: int, numbers_only: bool = False) -> str:
    return decode(read_bytes(path, max_bytes=max_bytes), str(path), numbers_only=numbers_only)
