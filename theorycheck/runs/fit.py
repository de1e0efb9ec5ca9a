"""Tests of one sample against one policy.

Runtimes are skewed, so with few runs the usual t and χ² tests raise too many alarms. Here the exact mean and variance
fix the centre and scale of each test, and a pool of simulated runs gives its shape.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from theorycheck.api.exact_values import depends_on_target
from theorycheck.model.ones import Fitness, as_json
from theorycheck.runs.censoring import Completion, drawn_budgets
from theorycheck.runs.samples import Sample, Times
from theorycheck.runs.theory import Theory

POWER = 0.8

_LARGEST_RESAMPLE = 400
"""The mean of more runs is close enough to normal to be scaled from this many."""
_SHIFTS = np.geomspace(0.001, 1, 140)
"""The slowdowns at which a test with stopped runs is tried for power, 5% apart."""


@dataclass(frozen=True)
class Test:
    """One two-sided test. Its p-value is not adjusted for the others."""

    n: int
    target: int | float
    statistic: str
    observed: float
    expected: float
    p_value: float


@dataclass(frozen=True)
class Fit:
    """A sample beside the theory. Arrays follow the sample's targets, and times are as the theory counts them."""

    sample: Sample
    times: Times
    stopped: Times
    means: Times
    variances: Times
    pool: Times
    is_exact: bool
    """If not, the means and variances are the pool's."""

    @property
    def targets(self) -> list[Fitness]:
        return list(self.sample.times)


def fit(sample: Sample, theory: Theory, seed: int) -> Fit:
    if depends_on_target(theory.setting(sample.n, last := max(sample.times))):
        sample = replace(sample, times={last: sample.times[last]})
    targets = list(sample.times)
    times = theory.counted(np.stack(list(sample.times.values()), axis=1), sample)
    stopped = theory.counted(sample.stopped, sample)
    exact, pool = theory.moments(sample.n, targets), theory.pool(sample.n, targets, seed)
    means, variances = exact or (pool.mean(axis=0), pool.var(axis=0))
    return Fit(sample, times, stopped, means, variances, pool, exact is not None)


def tests_of(fitted: Fit, resamples: int, seed: int) -> list[Test]:
    """Two tests for each target: of the mean, and of the spread about the theory's mean."""
    tests = []
    for column, target in enumerate(fitted.targets):
        times, pool = fitted.times[:, column], fitted.pool[:, column]
        mean, sd, shared = fitted.means[column], math.sqrt(fitted.variances[column]), 0.0
        if np.isinf(times).any() or not fitted.is_exact:
            complete, budgets = Completion.of(pool), drawn_budgets(times, fitted.stopped, len(pool), seed)
            times, theirs = complete(times, fitted.stopped), complete(pool, budgets)
            pool = np.concatenate([times, theirs])  # a permutation test, which allows for the pool's own noise
            mean, sd, shared = theirs.mean(), theirs.std(), len(times) / len(pool)
            centre, scale = pool.mean(), pool.std()
        else:
            centre, scale = mean, sd
        if pool.min() == pool.max():
            p_values = [float((times == pool[0]).all())] * 2
        else:
            null = Null(pool, len(times), resamples=resamples, seed=seed, shared=shared)
            p_values = null.p_values((times - centre) / scale)
        found = {"mean": (times.mean(), mean), "spread": (math.sqrt(((times - mean) ** 2).mean()), sd)}
        for (name, (seen, expected)), p_value in zip(found.items(), p_values, strict=True):
            tests.append(Test(fitted.sample.n, as_json(target), name, float(seen), float(expected), p_value))
    return tests


def detectable(fitted: Fit, level: float, seed: int) -> float:
    """The share by which all runs must be slower for the last target's test of the mean to have `POWER` at `level`.

    It is infinite if stopped runs would hide even a doubling. The normal approximation is enough for this.
    """
    times, pool, margin = fitted.times[:, -1], fitted.pool[:, -1], float(ndtri(POWER) - ndtri(level / 2))
    if np.isfinite(times).all() and fitted.is_exact:
        return margin * math.sqrt(fitted.variances[-1] / len(times)) / (float(fitted.means[-1]) or 1)
    complete, budgets = Completion.of(pool), drawn_budgets(times, fitted.stopped, len(pool), seed)
    usual = complete(pool, budgets)
    needed = margin * usual.std() * math.sqrt(1 / len(times) + 1 / len(pool))

    def is_seen(shift: float) -> bool:
        return bool(complete(pool * (1 + shift), budgets).mean() - usual.mean() > needed > 0)

    at = bisect_left(_SHIFTS, True, key=is_seen)
    return float(_SHIFTS[at]) if at < len(_SHIFTS) and usual.min() < usual.max() else math.inf


class Null:
    """How the mean and the mean square of so many standardised runtimes vary, from resamples of a pool.

    `shared` is the part of the pool that the sample itself makes up. A large sample then strays less from the pool.
    """

    def __init__(self, pool: Times, runs: int, *, resamples: int, seed: int, shared: float = 0.0) -> None:
        self._runs, self._size = runs, min(runs, _LARGEST_RESAMPLE)
        self._stretch = math.sqrt(runs / self._size / (1 - shared)) if runs > self._size else 1.0
        shape = (pool - pool.mean()) / pool.std()
        rng, batch = np.random.default_rng(seed), min(resamples, 2_000_000 // self._size)
        draws = (shape[rng.integers(len(shape), size=(batch, self._size))] for _ in range(-(-resamples // batch)))
        self._simulated = np.sort(np.concatenate([self._statistics(rows) for rows in draws], axis=1))
        # A pool's own fourth moment is noisy, and small pools tend to understate it, so its standard error is added.
        fourth = (shape * shape - 1) ** 2
        self._simulated[1] *= math.sqrt(1 + fourth.std() / math.sqrt(len(pool)) / (fourth.mean() or 1))
        self._spreads = self._simulated.std(axis=1)

    @staticmethod
    def _statistics(scores: Times) -> Times:
        return np.stack([scores.mean(axis=-1), (scores * scores).mean(axis=-1) - 1])

    def p_values(self, scores: Times) -> list[float]:
        """For the mean and for the spread, of runtimes standardised by the exact mean and variance."""
        found = []
        observed = self._statistics(scores) * self._stretch
        for value, simulated, spread in zip(observed, self._simulated, self._spreads, strict=True):
            below, above = simulated.searchsorted(value + 1e-9), len(simulated) - simulated.searchsorted(value - 1e-9)
            p = 2 * (min(below, above) + 1) / (len(simulated) + 1)
            if self._runs > self._size and spread:
                # Its law lies between the resamples' skewed one and the normal, so both must reject.
                p = max(p, math.erfc(abs(value) / spread / math.sqrt(2)))
            found.append(min(1.0, float(p)))
        return found
