"""Write a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from theorycheck.errors import InputError

PARTIAL = ".partial"

_CLUTTER = ("thumbs.db", "desktop.ini", "icon\r")


def is_empty(folder: Path) -> bool:
    """Whether a folder holds nothing but hidden files and those that a file manager leaves behind."""
    return all(path.name.startswith(".") or path.name.lower() in _CLUTTER for path in folder.iterdir())


@contextmanager
def writing_to(path: Path, mode: str = "w") -> Iterator[IO[Any]]:
    """Yield a temporary file that takes the place of `path` once it is complete and on disk."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}{PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open(mode, **({} if "b" in mode else {"encoding": "utf-8", "newline": ""})) as file:  # type: ignore[call-overload]
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Make room or mend the path, then run the same command again."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    with writing_to(path) as file:
        file.write(text)
