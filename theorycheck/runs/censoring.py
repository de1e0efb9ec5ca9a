"""Runs that were stopped, each at its own budget.

A stopped run is given the time that the theory expects of a run that has lasted so long. That leaves the mean as it
is, whatever the budgets, so the tests of complete samples apply. The simulated runs are stopped in the same way, at
budgets that are drawn from those of the sample.
"""

from dataclasses import dataclass

import numpy as np

from theorycheck.runs.samples import Times


def drawn_budgets(times: Times, stopped: Times, count: int, seed: int) -> Times:
    """Budgets like the sample's, by Kaplan and Meier's estimate: a run that finished only shows that it had more."""
    unfinished = np.isinf(times)
    seen = np.sort(np.where(unfinished, stopped, times))
    budgets, ended = np.unique(stopped[unfinished], return_counts=True)
    at_risk = len(seen) - seen.searchsorted(budgets)
    share_up_to = 1 - np.cumprod(1 - ended / at_risk)
    evenly = (np.random.default_rng(seed).permutation(count) + 0.5) / count
    return np.append(budgets, np.inf)[share_up_to.searchsorted(evenly)]


@dataclass(frozen=True)
class Completion:
    """Completes stopped runs from a pool of simulated ones."""

    ordered: Times
    tail_means: Times

    @classmethod
    def of(cls, pool: Times) -> "Completion":
        ordered = np.sort(pool)
        return cls(ordered, np.cumsum(ordered[::-1])[::-1] / np.arange(len(ordered), 0, -1))

    def __call__(self, times: Times, budgets: Times) -> Times:
        """A run that outlasts the whole pool keeps its budget as its time."""
        completed, late = times.copy(), times >= budgets
        at = np.minimum(self.ordered.searchsorted(budgets[late]), len(self.ordered) - 1)
        completed[late] = np.maximum(self.tail_means[at], budgets[late])
        return completed
