"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Takes the fraction of the work that is done."""


def part_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    """The progress of a stage that takes the whole from `start` to `end`."""
    return None if progress is None else lambda done: progress(start + (end - start) * done)
