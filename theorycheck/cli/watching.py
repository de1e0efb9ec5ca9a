"""Do something again whenever one of its files is saved."""

import os
import sys
import time
from collections.abc import Callable, Iterable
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


def watch(work: Callable[[], object], files: Callable[[], Iterable[str]]) -> NoReturn:
    """`files` gives the paths that `work` reads or looks for. Bad input is reported, as the next save may mend it."""
    while True:
        seen = _stamps(files())
        try:
            work()
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
        sys.stdout.flush()
        print(f"Checked at {time.strftime('%H:%M:%S')}. Waiting for a save; Ctrl-C stops.\n", file=sys.stderr)
        while _stamps(seen) == seen:
            sleep(_POLL_SECONDS)
        sleep(_POLL_SECONDS)  # an editor may save in several steps
