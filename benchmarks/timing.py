"""Processor time, for the benchmarks that count it."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of some repeats, child processes included."""

    def used() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    seconds = []
    for _ in range(repeats):
        start = used()
        work()
        seconds.append(used() - start)
    return min(seconds)


def python(*arguments: str, check: bool = True) -> Callable[[], object]:
    return partial(subprocess.run, [sys.executable, *arguments], capture_output=True, check=check)
