"""Tests of one sample against one policy.

Runtimes are skewed, so with few runs the usual t and χ² tests raise too many alarms. Here the exact mean and variance
fix the centre and scale of each test, and a pool of simulated runs gives its shape.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from theorycheck.data.samples import Sample
from theorycheck.exact.moments import moments
from theorycheck.model.policies import Policy
from theorycheck.model.settings import setting_for
from theorycheck.model.tables import Table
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


def _complete(times: Table, pool: Table, mean: float, variance: float, resamples: int, seed: int) -> dict[str, tuple]:
    """The mean, and the spread about the exact mean, each against its distribution over resamples of the pool."""
    runs, size = len(times), min(len(times), _LARGEST_RESAMPLE)
    sd = math.sqrt(variance)
    shape, scores = (pool - pool.mean()) / pool.std(), (times - mean) / sd
    rng, batch = np.random.default_rng(seed), 2_000_000 // size
    draws = (shape[rng.integers(len(shape), size=(batch, size))] for _ in range(-(-resamples // batch)))
    null = np.concatenate([np.stack([rows.mean(axis=1), (rows * rows).mean(axis=1) - 1]) for rows in draws], axis=1)
    # A pool's own fourth moment is noisy, and small pools tend to understate it, so its standard error is added.
    fourth = (shape * shape - 1) ** 2
    null[1] *= math.sqrt(1 + fourth.std() / math.sqrt(len(pool)) / fourth.mean()) if fourth.any() else 1

    def p_value(observed: float, simulated: Table) -> float:
        observed *= math.sqrt(runs / size)
        tail = min((simulated <= observed + 1e-9).sum(), (simulated >= observed - 1e-9).sum())
        p = 2 * (tail + 1) / (len(simulated) + 1)
        # A larger sample lies between the resamples' skewed law and the normal law, so both must reject.
        return min(1.0, max(p, 2 * stats.norm.sf(abs(observed) / simulated.std())) if runs > size else p)

    return {
        "mean": (times.mean(), mean, p_value(scores.mean(), null[0])),
        "spread": (sd * math.sqrt((scores**2).mean()), sd, p_value((scores**2).mean() - 1, null[1])),
    }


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
