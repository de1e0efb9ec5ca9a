"""Measured runs, in the one form that every reader produces, and what the user asked to have read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from theorycheck.model.numbers import Number, whole
from theorycheck.model.ones import Fitness, Landscape
from theorycheck.model.problems import LEADING_ONES, Problem

MAX_BYTES = 200_000_000
MAX_N = 10**7
FEWEST_RUNS = 5

Times = NDArray[np.float64]
Mask = NDArray[np.bool_]


def correlation_with_next(values: Times) -> float:
    """It is near 0 for independent runs, and near 1 for a column that moves smoothly."""
    return float(1 - np.mean(np.diff(values) ** 2) / (2 * values.var())) if values.var() else 0.0


@dataclass(frozen=True)
class Request:
    """The options of `compare` that say which runs to read, and how."""

    n: int | None = None
    target: Number | None = None
    problem: Problem | None = None
    column: str | int | None = None
    budget: Number | None = None
    algorithm: str | None = None
    only: Mapping[str, str] = field(default_factory=dict)
    counts_initial: bool = False
    offspring: Number = 1

    def goal(self, problem: Problem, n: int) -> Fitness:
        return goal_of(problem, n, self.target)


def goal_of(problem: Problem, n: int, target: Number | None) -> Fitness:
    """The fitness that ends a run, by default the best."""
    if problem == LEADING_ONES:
        return n if target is None else whole(target, "target", 1, n, n=n)
    return Landscape(problem, whole(n, "n for compare", 1, MAX_N)).target(target)


@dataclass(frozen=True)
class Sample:
    """Runs at one n. Each target has a time for every run, as the file counts it, or inf if the run stopped first."""

    n: int
    times: dict[Fitness, Times]
    stopped: Times
    """For each run that did not finish, the first time that it did not get to see."""
    counts_initial: bool = False
    cutoffs: tuple[int, ...] = ()
    """The different budgets that stopped runs, as the user or the file gave them."""

    @property
    def runs(self) -> int:
        return len(self.stopped)


@dataclass(frozen=True)
class Reading:
    """A sample for each n, and where they came from."""

    samples: list[Sample]
    problem: Problem
    files: tuple[str, ...]
    column: str | None
    rows: str
    notes: tuple[str, ...]
