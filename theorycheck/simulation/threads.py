"""Spread work over threads, with progress, and stop all of it promptly on an error or Ctrl-C."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from theorycheck.cores import cores
from theorycheck.model.numbers import Number, whole

Tick = Callable[[float], None]
T = TypeVar("T")

_this_thread = threading.local()


def halt_flag() -> NDArray[np.uint8]:
    """A byte that `in_threads` sets once the work is to stop. A long kernel watches it, and returns at once."""
    return getattr(_this_thread, "halt", np.zeros(1, np.uint8))


def job_count(jobs: Number | None) -> int:
    """The number of threads asked for, or else the cores that this process may use."""
    return cores() if jobs is None else whole(jobs, "jobs", 1, 1024)


def in_threads(
    tasks: Sequence[Callable[[Tick], T]], jobs: int, total: float, progress: Callable[[float], None] | None
) -> list[T]:
    """Run tasks that report their work to `tick` as they go. `total` is what all their ticks add up to."""
    halt, lock, done = np.zeros(1, np.uint8), threading.Lock(), 0.0

    def tick(work: float) -> None:
        nonlocal done
        if halt[0]:
            raise CancelledError
        with lock:
            done += work

    interrupted = False
    pool = ThreadPoolExecutor(jobs, initializer=setattr, initargs=(_this_thread, "halt", halt))
    try:
        futures = [pool.submit(task, tick) for task in tasks]
        pending = set(futures)
        while pending:
            finished, pending = wait(pending, 0.1, FIRST_EXCEPTION)
            for future in finished:
                future.result()
            if progress and total:
                progress(min(1.0, done / total))
        return [future.result() for future in futures]
    except KeyboardInterrupt:
        interrupted = True  # a thread that is compiling cannot see the flag for seconds
        raise
    finally:
        halt[0] = 1
        pool.shutdown(wait=not interrupted, cancel_futures=True)
