"""Tests of one sample against one policy.

Runtimes are skewed, so with few runs the usual t and χ² tests raise too many alarms. Here the exact mean and variance
fix the centre and scale of each test, and a pool of simulated runs gives its shape.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from theorycheck.exact.moments import moments
from theorycheck.model.policies import Policy
from theorycheck.model.settings import setting_for
from theorycheck.model.tables import Table
from theorycheck.runs.samples import Sample
from theorycheck.simulation.sampling import draw
from theorycheck.simulation.threads import job_count

_LARGEST_RESAMPLE = 400


@dataclass(frozen=True)
class Test:
    """One two-sided test. Its p-value is not adjusted for the others."""

    n: int
    target: int
    statistic: str
    observed: float
    expected: float
    p_value: float


@dataclass(frozen=True)
class Fit:
    """A sample beside the theory. Arrays follow the sample's targets, and times leave out the first evaluation."""

    sample: Sample
    times: Table
    means: Table
    variances: Table
    pool: Table

    @property
    def targets(self) -> list[int]:
        return list(self.sample.times)


def fit(sample: Sample, policy: Policy, seed: int) -> Fit:
    targets = list(sample.times)
    setting = setting_for(policy, sample.n, targets[-1])
    runs = max(500, min(200_000, 400_000_000 // targets[-1]))
    times = np.stack(list(sample.times.values()), axis=1) - sample.counts_initial
    return Fit(sample, times, *moments(setting, targets), draw(setting, targets, runs, seed, jobs=job_count(None)))


def tests_of(fitted: Fit, resamples: int, seed: int) -> list[Test]:
    """Two tests for each target."""
    tests = []
    for column, target in enumerate(fitted.targets):
        times, pool = fitted.times[:, column], fitted.pool[:, column]
        if np.isinf(times).any():
            found = _censored(times, pool, fitted.sample.stopped - fitted.sample.counts_initial)
        else:
            found = _complete(times, pool, fitted.means[column], fitted.variances[column], resamples, seed)
        tests += [Test(fitted.sample.n, target, name, *map(float, values)) for name, values in found.items()]
    return tests


class Null:
    """How the mean and the mean square of so many standardised runtimes vary, from resamples of a pool."""

    def __init__(self, pool: Table, runs: int, *, resamples: int, seed: int) -> None:
        self._runs, self._size = runs, min(runs, _LARGEST_RESAMPLE)
        shape = (pool - pool.mean()) / pool.std()
        rng, batch = np.random.default_rng(seed), min(resamples, 2_000_000 // self._size)
        draws = (shape[rng.integers(len(shape), size=(batch, self._size))] for _ in range(-(-resamples // batch)))
        self._simulated = np.sort(np.concatenate([self._statistics(rows) for rows in draws], axis=1))
        # A pool's own fourth moment is noisy, and small pools tend to understate it, so its standard error is added.
        fourth = (shape * shape - 1) ** 2
        self._simulated[1] *= math.sqrt(1 + fourth.std() / math.sqrt(len(pool)) / (fourth.mean() or 1))
        self._spreads = self._simulated.std(axis=1)

    @staticmethod
    def _statistics(scores: Table) -> Table:
        return np.stack([scores.mean(axis=-1), (scores * scores).mean(axis=-1) - 1])

    def p_values(self, scores: Table) -> list[float]:
        """For the mean and for the spread, of runtimes standardised by the exact mean and variance."""
        found = []
        observed = self._statistics(scores) * math.sqrt(self._runs / self._size)
        for value, simulated, spread in zip(observed, self._simulated, self._spreads, strict=True):
            below, above = simulated.searchsorted(value + 1e-9), len(simulated) - simulated.searchsorted(value - 1e-9)
            p = 2 * (min(below, above) + 1) / (len(simulated) + 1)
            if (
                self._runs > self._size
            ):  # its law lies between the resamples' skewed one and the normal: both must reject
                p = max(p, math.erfc(abs(value) / spread / math.sqrt(2)))
            found.append(min(1.0, float(p)))
        return found


def _complete(times: Table, pool: Table, mean: float, variance: float, resamples: int, seed: int) -> dict[str, tuple]:
    """The mean, and the spread about the exact mean."""
    sd = math.sqrt(variance)
    scores = (times - mean) / sd
    for_mean, for_spread = Null(pool, len(times), resamples=resamples, seed=seed).p_values(scores)
    return {"mean": (times.mean(), mean, for_mean), "spread": (sd * math.sqrt((scores**2).mean()), sd, for_spread)}


def _censored(times: Table, pool: Table, stopped: float) -> dict[str, tuple]:
    """With unfinished runs there is no mean to test. The pool is stopped at the same time, and compared by ranks."""
    late, pool_late = int((times >= stopped).sum()), int((pool >= stopped).sum())
    share = stats.fisher_exact([[late, len(times) - late], [pool_late, len(pool) - pool_late]]).pvalue
    ours, theirs = np.minimum(times, stopped), np.minimum(pool, stopped)
    # The rank test is asymptotic, which needs some finished runs on both sides.
    enough = min(len(times) - late, len(times) * (1 - pool_late / len(pool))) >= 5
    ranks = stats.mannwhitneyu(ours, theirs, method="asymptotic").pvalue if enough else 1.0
    return {
        "unfinished runs": (late, len(times) * pool_late / len(pool), share),
        "median": (np.median(ours), np.median(theirs), ranks),
    }
