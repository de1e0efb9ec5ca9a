"""`compare`: do measured runtimes fit the exact theory?"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from typing import Any

import numpy as np
from scipy.special import ndtri

from theorycheck.errors import InputError, quoted
from theorycheck.exact.moments import moments
from theorycheck.model.numbers import Number, formula, whole
from theorycheck.model.policies import OPTIONS, Policy, PolicyLike, as_policy
from theorycheck.model.settings import setting_for
from theorycheck.runs.fit import Fit, Test, fit, tests_of
from theorycheck.runs.plot import draw_sample
from theorycheck.runs.reading import Source, read_samples
from theorycheck.runs.samples import Sample
from theorycheck.verdicts import Verdict

FEWEST_RUNS = 5
MAX_N = 10**7
MAX_SIZES = 20
_POWER = 0.8


@dataclass(frozen=True)
class Comparison:
    """The outcome. The figures are for the largest n, or after a mismatch for the n that fits worst.

    Times leave out the first evaluation, and `mean` and `sd` are over finished runs alone.
    """

    verdict: Verdict
    evidence: str
    policy: Policy
    n: int
    target: int
    runs: int
    unfinished: int
    mean: float | None
    expected: float
    sd: float | None
    expected_sd: float
    p_value: float | None
    """The smallest p-value, multiplied by the number of tests."""
    alpha: float
    detectable: float | None
    """The shift in the mean, as a share of it, that this many runs would reveal four times in five."""
    causes: tuple[str, ...]
    tests: tuple[Test, ...]
    seed: int
    _fit: Fit | None = field(repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        plain = {key: value for key, value in vars(self).items() if key != "_fit"}
        return plain | {
            "verdict": self.verdict.value,
            "policy": str(self.policy),
            "tests": list(map(asdict, self.tests)),
        }

    def plot(self, path: str | PathLike[str]) -> None:
        """Draw the sample against the theory, as .svg, .pdf or .png."""
        if self._fit is None:
            raise InputError(f"There is nothing to draw: {self.evidence}")
        draw_sample(self._fit, f"{self.policy}, n = {self.n:,}: {self.verdict}", path)


def compare(
    file: Source,
    policy: PolicyLike,
    n: Number | None = None,
    *,
    target: Number | None = None,
    counts_initial: bool = False,
    column: str | int | None = None,
    budget: Number | None = None,
    algorithm: str | None = None,
    alpha: Number = 0.01,
    seed: Number = 0,
    **options: Any,
) -> Comparison:
    """Test runtimes from a file, from IOHprofiler logs or from a list. Right data is refuted with chance `alpha`.

    >>> compare([2400, 2650, 2210, 2830, 2500, 2390], "rls", n=50).verdict
    <Verdict.REFUTED: 'refuted'>
    """
    policy, seed, rate = as_policy(policy, options), whole(seed, "seed", 0, 2**64 - 1), formula(alpha, "alpha")
    if not (rate.is_real and 1 <= 10_000 * rate <= 2000):
        raise InputError(f"alpha is {quoted(alpha)}. Give a rate from 0.0001 to 0.2.")
    samples = read_samples(
        file, n, target=target, column=column, budget=budget, algorithm=algorithm, counts_initial=counts_initial
    )
    _require_usable(samples, policy)
    usable = [sample for sample in samples if len(next(iter(sample.times.values()))) >= FEWEST_RUNS]
    if not usable:
        evidence = f"At least {FEWEST_RUNS} runs are needed for a test."
        return _outcome(Verdict.UNDECIDED, evidence, policy, fit(samples[-1], policy, seed), float(rate), seed)
    result = _tested(usable, policy, float(rate), seed)
    if skipped := [str(sample.n) for sample in samples if all(sample is not other for other in usable)]:
        result = replace(result, evidence=f"{result.evidence} Too few runs to test at n = {', '.join(skipped)}.")
    if result.verdict is not Verdict.REFUTED:
        return result
    causes = tuple(_causes(usable, result))
    found = f"Likely cause: {'; or '.join(causes)}." if causes else "No common cause fits."
    return replace(result, causes=causes, evidence=f"{result.evidence} {found}")


def _require_usable(samples: list[Sample], policy: Policy) -> None:
    whole(len(samples), "The number of different n in one comparison", 1, MAX_SIZES)
    for sample in samples:
        setting = setting_for(policy, whole(sample.n, "n for compare", 1, MAX_N), max(sample.times))
        if setting.stuck_level is not None:
            raise InputError(
                f"{policy} can get stuck at level {setting.stuck_level}, so its mean is infinite. "
                "Compare at a target up to that level."
            )
        if not len(sample.times[setting.target]):
            raise InputError("There are no runtimes. Give at least five.")
        if sample.counts_initial and min(times.min() for times in sample.times.values()) < 1:
            raise InputError("A runtime of 0 cannot count the first evaluation. Leave out --counts-initial.")


def _outcome(verdict: Verdict, evidence: str, policy: Policy, shown: Fit, alpha: float, seed: int) -> Comparison:
    times = shown.times[:, -1]
    done = times[np.isfinite(times)]
    return Comparison(
        verdict, evidence, policy, shown.sample.n, shown.targets[-1], len(times), len(times) - len(done),
        mean=float(done.mean()) if len(done) else None, expected=float(shown.means[-1]),
        sd=float(done.std(ddof=1)) if len(done) > 1 else None, expected_sd=math.sqrt(shown.variances[-1]),
        p_value=None, alpha=alpha, detectable=None, causes=(), tests=(), seed=seed, _fit=shown,
    )  # fmt: skip


def _tested(samples: list[Sample], policy: Policy, alpha: float, seed: int) -> Comparison:
    count = 2 * sum(len(sample.times) for sample in samples)
    resamples = max(20_000, math.ceil(20 * count / alpha))
    fits, tests = {}, []
    for sample in samples:
        fits[sample.n] = fit(sample, policy, seed)
        tests += tests_of(fits[sample.n], resamples, seed)
    worst = min(reversed(tests), key=lambda test: (test.p_value, test.statistic == "spread"))
    p_value = min(1.0, count * worst.p_value)
    verdict = Verdict.REFUTED if p_value <= alpha else Verdict.SUPPORTED
    result = _outcome(verdict, "", policy, fits[worst.n if p_value <= alpha else samples[-1].n], alpha, seed)
    detectable = None
    if verdict is Verdict.REFUTED:
        evidence = (
            f"At n = {worst.n:,} and target {worst.target:,}, the {worst.statistic} is {worst.observed:.6g} where "
            f"the theory gives {worst.expected:.6g} (p ≤ {p_value:.2g}, false-alarm rate {alpha:g})."
        )
    else:
        sizes = ", ".join(f"{sample.n:,}" for sample in samples)
        evidence = f"None of {count} tests at n = {sizes} finds a mismatch, at a joint false-alarm rate of {alpha:g}."
    if result.unfinished:
        evidence += (
            f" {result.unfinished} of {result.runs} runs stopped before the target. They are left out of the mean, "
            "which is therefore too low; the share that finished and the ranks were tested in its place."
        )
        if verdict is Verdict.SUPPORTED and result.runs - result.unfinished < FEWEST_RUNS:
            verdict, evidence = Verdict.UNDECIDED, f"Too few runs finished. Raise the budget. {evidence}"
    else:
        margin = float(ndtri(_POWER) - ndtri(alpha / count / 2))
        detectable = margin * result.expected_sd / math.sqrt(result.runs) / result.expected
        if verdict is Verdict.SUPPORTED:
            evidence += f" These runs would reveal a shift of about {detectable:.1%} in the mean, four times in five."
    return replace(
        result, verdict=verdict, evidence=evidence, p_value=p_value, detectable=detectable, tests=tuple(tests)
    )


def _rivals(policy: Policy) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Descriptions, names and options of the policies that are easily taken for this one."""
    options = policy.options()
    if policy.name != "ea" and policy.sizes != (1,):
        other = "rls" if policy.family == "bitflip" else "bitflip"
        how = "without" if other == "rls" else "with"
        yield (
            f"bits are flipped {how} replacement (--family {other})",
            policy.rule or policy.name,
            options | {"family": other},
        )  # type: ignore[misc]
    if policy.name == "ea":
        yield f"resampling is {'off' if policy.resample else 'on'}", "ea", options | {"resample": not policy.resample}
    operators = {"sizes": policy.sizes if len(policy.sizes) > 1 else (1, 2), "family": policy.family}
    for name, takes in OPTIONS.items():
        if name not in (policy.name, "grg"):
            yield "", name, operators if "sizes" in takes else {}
    yield "", "ea", {"resample": True}
    if len(policy.sizes) > 1 and "weights" not in options:
        for sizes in (policy.sizes[:-1], (*policy.sizes, policy.sizes[-1] + 1)):
            yield "", policy.name, options | {"sizes": sizes}


def _causes(samples: list[Sample], result: Comparison) -> Iterator[str]:
    """Explanations under which the same data passes, the simplest first."""
    policy, sample = result.policy, next(sample for sample in samples if sample.n == result.n)
    toggled = [replace(each, counts_initial=not each.counts_initial) for each in samples]
    first = (
        "do not count the first evaluation"
        if sample.counts_initial
        else "count the first evaluation (--counts-initial)"
    )
    candidates = [(f"the runtimes {first}", policy, toggled)]
    for description, name, options in _rivals(policy):
        with suppress(InputError):
            rival = Policy(name, **options)
            candidates.append((description or f"the runs are of another policy ({rival})", rival, samples))
    found = 0
    for description, rival, data in candidates:
        with suppress(InputError):
            _require_usable(data, rival)
            if result.mean is not None and not result.unfinished:  # a quick look at the mean spares most simulations
                mean, variance = moments(setting_for(rival, result.n, result.target), [result.target])
                if abs(result.mean - mean[0]) > 1 + 5 * math.sqrt(variance[0] / result.runs):
                    continue
            if found < 3 and _tested(data, rival, result.alpha, result.seed).verdict is Verdict.SUPPORTED:
                found += 1
                yield description
