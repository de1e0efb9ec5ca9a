"""From samples and a theory to one verdict, with all tests sharing one false-alarm rate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from theorycheck.model.scenarios import OwnScenario
from theorycheck.runs.fit import Fit, Test, detectable, fit, tests_of
from theorycheck.runs.samples import FEWEST_RUNS, Sample
from theorycheck.runs.theory import Theory
from theorycheck.verdicts import Verdict

_WEAKEST = 1.0
"""Runs that would not even reveal a doubled runtime support nothing."""
_FEWEST_RESAMPLES = 20_000
_RESAMPLES_BEYOND = 20
"""So many resamples are expected beyond each test's threshold, which keeps the threshold steady."""


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    evidence: str
    shown: Fit
    """The sample that fits worst after a mismatch, and otherwise the largest n that was really tested."""
    tests: tuple[Test, ...] = ()
    p_value: float | None = None
    detectable: float | None = None


def _sizes(fits: list[Fit]) -> str:
    return ", ".join(f"{fitted.sample.n:,}" for fitted in fits)


def _why_weak(fitted: Fit) -> str:
    unfinished, cutoffs = int(np.isinf(fitted.times[:, -1]).sum()), fitted.sample.cutoffs
    if not unfinished:
        return f"{fitted.sample.runs} runs would not reveal even a doubled runtime. Make more runs."
    return (
        f"With {unfinished} of {fitted.sample.runs} runs cut off within {cutoffs[-1]:,} evaluations, "
        "the test would not reveal even a doubled runtime. Raise the budget, or make more runs."
    )


def _caveats(shown: Fit, samples: list[Sample]) -> Iterator[str]:
    if unfinished := int(np.isinf(shown.times[:, -1]).sum()):
        yield (
            f"{unfinished} of {shown.sample.runs} runs stopped before the target. The mean that is shown leaves them "
            "out, and so is too low. In the tests each counts for what the theory expects of a run that lasted so long."
        )
    if not shown.is_exact:
        yield f"There is no exact mean, so the theory is {len(shown.pool):,} simulated runs."
    if skipped := [str(sample.n) for sample in samples if sample.runs < FEWEST_RUNS]:
        yield f"Too few runs to test at n = {', '.join(skipped)}."


def judge(samples: list[Sample], theory: Theory, alpha: float, seed: int) -> Judgement:
    fits = [fit(sample, theory, seed) for sample in samples if sample.runs >= FEWEST_RUNS]
    if not fits:
        evidence = f"At least {FEWEST_RUNS} runs are needed for a test."
        return Judgement(Verdict.UNDECIDED, evidence, fit(samples[-1], theory, seed))
    count = 2 * sum(len(fitted.targets) for fitted in fits)
    resamples = max(_FEWEST_RESAMPLES, math.ceil(_RESAMPLES_BEYOND * count / alpha))
    tests = tuple(test for fitted in fits for test in tests_of(fitted, resamples, seed))
    worst = min(reversed(tests), key=lambda test: (test.p_value, test.statistic == "spread"))
    p_value = min(1.0, count * worst.p_value)
    shifts = {fitted.sample.n: detectable(fitted, alpha / count, seed) for fitted in fits}
    strong = [fitted for fitted in fits if shifts[fitted.sample.n] <= _WEAKEST]
    if p_value <= alpha:
        verdict, shown = Verdict.REFUTED, next(fitted for fitted in fits if fitted.sample.n == worst.n)
        target = "" if isinstance(theory.scenario, OwnScenario) else f" and target {worst.target:,}"
        evidence = (
            f"At n = {worst.n:,}{target}, the {worst.statistic} is {worst.observed:.6g} where "
            f"the theory gives {worst.expected:.6g} (p ≤ {p_value:.2g}, false-alarm rate {alpha:g})."
        )
    elif strong:
        verdict, shown = Verdict.SUPPORTED, strong[-1]
        evidence = (
            f"None of {count} tests at n = {_sizes(fits)} finds a mismatch, at a joint false-alarm rate of {alpha:g}. "
            f"These runs would reveal a shift of about {shifts[shown.sample.n]:.1%} in the mean, four times in five."
        )
        if weak := [fitted for fitted in fits if shifts[fitted.sample.n] > _WEAKEST]:
            evidence += f" At n = {_sizes(weak)} the runs are too few or too short to support anything."
    else:
        verdict, shown, evidence = Verdict.UNDECIDED, fits[-1], _why_weak(fits[-1])
    evidence = " ".join([evidence, *_caveats(shown, samples)])
    shift = shifts[shown.sample.n]
    return Judgement(verdict, evidence, shown, tests, p_value, shift if math.isfinite(shift) else None)
