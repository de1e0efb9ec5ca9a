"""Which runs of a table did not finish, and when each of those was stopped."""

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.runs.cells import is_number, outcome, truth
from theorycheck.runs.headings import Role, role_of
from theorycheck.runs.samples import Mask, Times
from theorycheck.runs.sheets import Sheet

_UNLIKELY_TIE = 0.001
"""The chance of asking for a budget where there was none."""
_TAIL_DECAY = 3
"""Near a sample's longest time, the density falls by a factor e within about a third of a standard deviation."""


def _has_failed(cell: str, role: Role | None) -> bool | None:
    if (succeeded := outcome(cell)) is not None:
        return not succeeded
    if role is Role.FAILURE:
        return truth(cell) if cell else False
    if role is Role.SUCCESS and truth(cell) is not None:
        return not truth(cell)
    return None  # 0 is success in an exit status, and failure in a flag


def stated_failures(sheet: Sheet, index: int) -> Mask | None:
    """The runs that a column says did not finish. None if its cells show that it is about something else."""
    role, cells = role_of(sheet.heading(index)), sheet.cells(index)
    failed = {cell: _has_failed(cell, role) for cell in set(cells)}
    unknown = {cell for cell, found in failed.items() if found is None}
    if len(unknown) == len(failed) or any(map(is_number, unknown)):
        return None
    if unknown:
        if role is None and not any(failed.values()):
            return None  # notes, some of which say "ok"
        line, cell = next((line, row[index]) for line, row in sheet.rows if row[index] in unknown)
        raise InputError(
            f"{sheet.name}:{line}: {quoted(cell)} in the column {quoted(sheet.heading(index))} does not say whether "
            "the run finished. Write 'success' or 'failed'."
        )
    return np.array([failed[cell] for cell in cells])


def require_no_hidden_budget(times: Times) -> None:
    """Refuse a longest time that more runs share than chance allows."""
    longest = times.max(initial=0)
    ties = int((times == longest).sum())
    if ties < 2 or longest <= 1:
        return
    if ties == len(times):
        chance = float(ties < 3)
    else:
        step = np.gcd.reduce(np.unique(np.minimum(longest - times, 2.0**62)).astype(np.int64))  # as with λ offspring
        spread = max(times.std(), 1.0)
        chance = min(1.0, _TAIL_DECAY * min(step, max(longest / 100, 1.0)) / spread) ** (ties - 1)
    if chance < _UNLIKELY_TIE:
        raise InputError(
            f"{ties} runs share the longest time, {longest:.0f}, which looks like a budget. "
            "Give it with --budget, or give a larger one if those runs did finish."
        )


def stopping_times(times: Times, failed: Mask, budgets: Times) -> Times:
    """The first time that each run did not get to see, or inf if it finished. NaN if nothing says when it stopped.

    A time of inf stands for a failed run that has none. A failed run's own time counts, up to its budget.
    """
    own = np.where(times > 0, times + 1, np.inf)
    stopped = np.minimum(own, budgets)
    unfinished = failed | (times >= budgets)
    return np.where(unfinished, np.where(np.isinf(stopped), np.nan, stopped), np.inf)
