"""Do something again whenever one of its files is saved."""

import os
import sys
import time
from collections.abc import Callable, Iterable
from glob import escape, glob
from time import sleep
from typing import NoReturn

from theorycheck.errors import InputError

_POLL_SECONDS = 0.2


def _stamp(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _stamps(paths: Iterable[str]) -> dict[str, tuple[int, int] | None]:
    return {path: _stamp(path) for path in paths}


def watch(roots: list[str], work: Callable[[], Iterable[str]]) -> NoReturn:
    """`work` returns the paths that it read or looked for. Bad input is reported, as the next save may mend it."""
    paths = roots
    while True:
        before, start = _stamps(paths), time.time_ns()
        try:
            paths = [*roots, *work()]
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            paths = list({*paths, *_files_beside(roots)})
        sys.stdout.flush()
        print(f"Checked at {time.strftime('%H:%M:%S')}. Waiting for a save; Ctrl-C stops.\n", file=sys.stderr)
        seen, end = _stamps(paths), time.time_ns()
        was_saved_meanwhile = any(
            stamp != before[path] if path in before else stamp is not None and start < stamp[0] <= end
            for path, stamp in seen.items()
        )
        while not was_saved_meanwhile and _stamps(paths) == seen:
            sleep(_POLL_SECONDS)
        sleep(_POLL_SECONDS)  # an editor may save in several steps


def _files_beside(roots: list[str]) -> list[str]:
    """After an error it is not known which files a document includes, so all that it might are watched."""
    folders = {os.path.dirname(root) or "." for root in roots}
    return [
        path for folder in folders for depth in ("", "*") for path in glob(os.path.join(escape(folder), depth, "*.tex"))
    ]
