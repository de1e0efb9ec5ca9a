"""A Dask scheduler as an executor, with failures that name their cause."""

import asyncio
import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from theorycheck.errors import InputError, quoted

_CONNECT_SECONDS = 10


class WorkersFailed(InputError):
    """An executor raised something that is not ours."""


def _scheduler_versions(address: str) -> dict[str, Any]:
    """Asked apart from a client, which may fail to connect at all to another version."""
    from distributed.core import rpc

    async def ask() -> Any:
        async with rpc(address, timeout=_CONNECT_SECONDS) as scheduler:
            return await asyncio.wait_for(scheduler.versions(), _CONNECT_SECONDS)

    with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs a loop
        return dict(thread.submit(asyncio.run, ask()).result()["packages"])


def _mismatch(theirs: dict[str, Any]) -> str:
    from distributed.versions import get_versions

    ours = get_versions()["packages"]
    for package, parts in (("distributed", 3), ("dask", 3), ("python", 2)):  # Python's patch releases mix freely
        here, there = (".".join(str(side.get(package)).split(".")[:parts]) for side in (ours, theirs))
        if here != there:
            return f"This machine has {package} {here}, and the scheduler has {there}."
    return ""


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for the failures that are reported here in a line."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """Close versions often work together, so a mismatch is only named once something fails."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install the extra: pip install ".[cluster]".') from None

    class OwnedClient(Client):
        def __del__(self) -> None:
            """`with` closes a client. Closing one that never connected would hang, and then print a traceback."""

    with _quiet():
        try:
            mismatch = _mismatch(_scheduler_versions(address))
        except (OSError, ValueError, TypeError, KeyError):
            raise InputError(
                f"No Dask scheduler answers at {quoted(address)}. Check the address that it printed."
            ) from None
        remedy = "Install the same version everywhere, and run the same command again: finished chunks are kept."
        try:
            client = OwnedClient(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(f"Cannot use the scheduler. {mismatch or quoted(error, 200)} {remedy}") from None
        try:
            with client:
                yield client.get_executor(pure=False)
        except WorkersFailed:
            if mismatch:
                raise InputError(f"The cluster failed. {mismatch} {remedy}") from None
            raise
