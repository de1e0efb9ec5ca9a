"""Reusable worker processes, so that a check that hangs can be stopped whatever SymPy is doing.

Workers are fresh interpreters: the caller is never forked and its main module is never imported. A worker exits as
soon as its input closes, which also happens when the caller dies.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any

from theorycheck.cores import checkers
from theorycheck.errors import CrossCheckError
from theorycheck.verdicts import Result

if TYPE_CHECKING:  # A worker is started before the parser is even imported.
    from theorycheck.statements.reading.problems import Problem

MAX_WORKERS = max(2, checkers())
_STARTUP_SECONDS = 120
_CPU_SIGNAL = getattr(signal, "SIGPROF", None)
_WALL_PER_CPU_SECOND = 10 if _CPU_SIGNAL else 1
"""The guard counts processor time. The wall clock only ends a starved worker, except on Windows, which has no other."""
_SLOWEST_MACHINE = 4
"""Counted work ends a check. The clock must not come first on a machine that is this many times slower than usual."""
_GRACE_SECONDS = 3
"""For what is not counted, such as the imports that a worker's first job pays for."""
_PACKAGE_PARENT = os.path.abspath(os.path.join(__file__, *[os.pardir] * 3))

# -P keeps the current folder off the path, where a user's random.py would shadow the standard library's.
# Importing SymPy makes many objects and no garbage, so the collector waits until `serve`.
_COMMAND = """
import gc, sys
sys.path.extend(sys.argv[1:])
gc.disable()
from theorycheck.statements.worker_loop import serve
serve()
"""


def _read_messages(stream: IO[bytes], messages: "queue.SimpleQueue[Any]") -> None:
    with suppress(Exception), stream:
        while True:
            messages.put(pickle.load(stream))
    messages.put(("ended", "the worker process ended unexpectedly"))


class _Worker:
    def __init__(self) -> None:
        paths = [_PACKAGE_PARENT, *(path for path in sys.path if os.path.isabs(path))]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _COMMAND, *paths],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONHASHSEED": "0", "SYMPY_CACHE_SIZE": "20000"},
            start_new_session=True,
        )
        self.owner, self.is_ready = os.getpid(), False
        _running.add(self)
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=_read_messages, args=(self.process.stdout, self.messages), daemon=True).start()

    def send(self, job: tuple["Problem", int, float, float]) -> None:
        if not self.is_ready:
            with suppress(queue.Empty):
                self.is_ready = self.messages.get(timeout=_STARTUP_SECONDS)[0] == "ready"
        if not self.is_ready or self.process.stdin is None:
            raise CrossCheckError(f"A worker process could not be started with {sys.executable}.")
        with suppress(BrokenPipeError):
            self.process.stdin.write(pickle.dumps(job))
            self.process.stdin.flush()

    def ran_out_of_time(self) -> bool:
        with suppress(subprocess.TimeoutExpired):
            return -self.process.wait(timeout=1) == _CPU_SIGNAL
        return False

    def stop(self) -> None:
        _running.discard(self)
        self.process.kill()
        self.process.wait()
        if self.process.stdin is not None:
            with suppress(OSError):
                self.process.stdin.close()


_running: set[_Worker] = set()
_idle: list[_Worker] = []
_lock = threading.Lock()
_slots = threading.BoundedSemaphore(MAX_WORKERS)


def _take() -> _Worker:
    with _lock:
        while _idle:
            worker = _idle.pop()
            if worker.owner == os.getpid():
                if worker.process.poll() is None:
                    return worker
                worker.stop()
        return _Worker()


def warm_up() -> None:
    """Start a worker if there is none, so that it imports SymPy while the caller is still reading."""
    with _lock:
        if not any(worker.owner == os.getpid() for worker in _running):
            _idle.append(_Worker())


@atexit.register
def _stop_all() -> None:
    with _lock:  # Another thread may be starting one.
        for worker in list(_running):
            if worker.owner == os.getpid():
                worker.stop()


def guard_seconds(timeout: float) -> float:
    """The processor time after which a check is taken to hang."""
    return _GRACE_SECONDS + _SLOWEST_MACHINE * timeout


def run(problem: "Problem", seed: int, timeout: float) -> tuple[dict[int, Result], str | None]:
    """The latest verdict on each link that got one, and why the work stopped early, if it did.

    The clock starts once a worker is free and has started up.
    """
    results: dict[int, Result] = {}
    guard = guard_seconds(timeout)
    out_of_time = f"the time limit of {guard:g} s was reached"
    with _slots:
        worker, is_done = _take(), False
        try:
            worker.send((problem, seed, timeout, guard))
            deadline = time.monotonic() + guard * _WALL_PER_CPU_SECOND
            while True:
                kind, content = worker.messages.get(timeout=max(0.0, deadline - time.monotonic()))
                if kind == "ended" and worker.ran_out_of_time():
                    return results, out_of_time
                if kind != "verdict":
                    is_done = kind == "done"
                    return results, content
                results[content[0]] = content[1]
        except queue.Empty:
            return results, f"{out_of_time} by the wall clock"
        finally:
            if is_done:
                with _lock:
                    _idle.append(worker)
            else:
                worker.stop()
