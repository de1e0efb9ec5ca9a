"""Measured runs, in the one form that every reader produces."""

from dataclasses import dataclass

import numpy as np

from theorycheck.model.tables import Table

MAX_BYTES = 200_000_000


@dataclass(frozen=True)
class Sample:
    """Runs at one n. Each target has a time for every run, as the file counts it, or inf if the run stopped first."""

    n: int
    times: dict[int, Table]
    stopped: float = np.inf
    """The first time that some unfinished run did not get to see. Only times below it are known for every run."""
    counts_initial: bool = False
