"""From a path or a list of numbers to samples."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import MAX_N, Number, whole
from theorycheck.model.tables import Table
from theorycheck.runs import ioh_logs
from theorycheck.runs.columns import Sheet, read_sheet
from theorycheck.runs.samples import MAX_BYTES, Sample
from theorycheck.textfiles import read_text

Source = str | PathLike[str] | Iterable[float]


def read_samples(
    source: Source,
    n: Number | None,
    *,
    target: Number | None,
    column: str | int | None,
    budget: Number | None,
    algorithm: str | None,
    counts_initial: bool,
) -> list[Sample]:
    """A sample for each n in the source, or for the one asked for."""
    size = None if n is None else whole(n, "n", 1, MAX_N)

    def goal(size: int) -> int:
        return size if target is None else whole(target, "target", 1, size, n=size)

    if not isinstance(source, str | PathLike):
        groups = [(size, None, _numbers(source), None)]
    elif not (path := Path(source)).exists():
        raise InputError(f"There is no file or folder {path}. Check the path.")
    elif ioh_logs.is_log(path):
        if column is not None or budget is not None:
            raise InputError(f"{path} is read as IOHprofiler logs, which take no column or budget. Leave them out.")
        return ioh_logs.read_logs(path, size, algorithm, goal)
    else:
        text = read_text(path, max_bytes=MAX_BYTES, numbers_only=True)
        if text.startswith(("evaluations raw_y", '"function evaluation"')):
            raise InputError(f"{path} is one file of an IOHprofiler log. Give the folder that holds the whole log.")
        groups = _groups(read_sheet(text, str(path)), size, column)
    samples = []
    for size, stated_target, times, finished in groups:
        if size is None:
            raise InputError("The runtimes do not say how long the bit string was. Give it with --n.")
        last = goal(size) if stated_target is None else whole(stated_target, "The file's target", 1, size)
        if target is not None and last != goal(size):
            raise InputError(f"The file's runs went to the target {last}, not {quoted(target)}. Leave out --target.")
        limit = None if budget is None else whole(budget, "budget", 1, 10**30, n=size)
        times, stopped = _censored(times, finished, limit)
        samples.append(Sample(size, {last: times}, stopped, counts_initial))
    return samples


def _numbers(values: Any) -> Table:
    try:
        times = np.array(list(values), float)
    except (TypeError, ValueError):
        times = np.array([np.nan])
    if times.ndim != 1 or not ((times >= 0) & (times == np.floor(times))).all():
        raise InputError(f"The runtimes {quoted(values)} must be a flat list of whole numbers of at least 0.")
    return times


def _groups(sheet: Sheet, n: int | None, column: str | int | None) -> list[Any]:
    """(n, target, runtimes, which of them finished) for each n."""
    chosen = sheet.runtime_column(column)
    times = sheet.whole_numbers(chosen)
    at_n, at_target, at_success = (
        None if (at := sheet.place(role)) == chosen else at for role in ("n", "target", "success")
    )
    sizes = np.full(len(times), n or 0) if at_n is None else sheet.whole_numbers(at_n)
    present = [whole(size, "The file's n", 0, MAX_N) for size in np.unique(sizes).tolist()]
    if n is not None and n not in present:
        raise InputError(f"{sheet.name} has runs for n = {', '.join(map(str, present))}, not {n}. Leave out --n.")
    groups = []
    for size in present if n is None else [n]:
        rows = sizes == size
        targets = [None] if at_target is None else np.unique(sheet.whole_numbers(at_target)[rows]).tolist()
        if len(targets) > 1:
            raise InputError(f"{sheet.name} mixes {len(targets)} targets. Save one target in each file.")
        groups.append(
            (size or None, targets[0], times[rows], None if at_success is None else sheet.truths(at_success)[rows])
        )
    return groups


def _censored(times: Table, finished: Table | None, budget: int | None) -> tuple[Table, float]:
    """Unfinished runs become infinite, so that nothing can average them in."""
    if budget is None and finished is None and len(times):
        if np.isinf(times).any():
            raise InputError("Some runtimes are infinite. Say when those runs were stopped, with --budget.")
        ties = int((times == times.max()).sum())
        if ties >= 3 and times.max() - np.median(times[times < times.max()] if ties < len(times) else 0) > 200:
            raise InputError(
                f"{ties} runs share the longest time, {times.max():.0f}, which looks like a budget. "
                "Give it with --budget, or give a larger one if those runs did finish."
            )
    stopped = np.inf if budget is None else float(budget)
    if finished is not None and not finished.all():
        stopped = min(stopped, times[~finished].min())
        times = np.where(finished, times, np.inf)
    times = np.where(times >= (budget or np.inf), np.inf, times)
    if np.isinf(times).any() and stopped == np.inf:
        raise InputError("The unfinished runs do not say when they were stopped. Give that with --budget.")
    return times, stopped
