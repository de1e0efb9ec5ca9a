"""`compare`: do measured runtimes fit the exact theory?"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from os import PathLike
from typing import Any

import numpy as np

from theorycheck.display.notebook import picture_html, record_html
from theorycheck.display.tables import figure
from theorycheck.errors import InputError, quoted
from theorycheck.model.algorithms.program import as_program
from theorycheck.model.numbers import MAX_N, Number, formula, whole
from theorycheck.model.ones import as_json
from theorycheck.model.policies import Policy, PolicyLike
from theorycheck.model.problems import problem_named
from theorycheck.model.scenarios import OPTIONS as SCENARIO_OPTIONS
from theorycheck.model.scenarios import Scenario, split
from theorycheck.runs.causes import causes
from theorycheck.runs.fit import Fit, Test
from theorycheck.runs.groups import listed
from theorycheck.runs.judging import judge
from theorycheck.runs.plot import draw_sample
from theorycheck.runs.reading import Source, read_runs
from theorycheck.runs.samples import Request, Sample
from theorycheck.runs.theory import Theory
from theorycheck.verdicts import Verdict

MAX_SIZES = 20


@dataclass(frozen=True, repr=False)
class Comparison:
    """The outcome, which is true only if supported.

    The figures are for the largest n, or after a mismatch for the n that fits worst.
    Times leave out the first evaluation, and `mean` and `sd` are over finished runs alone.
    """

    verdict: Verdict
    evidence: str
    policy: Policy
    n: int
    target: int | float | None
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
    problem: str
    files: tuple[str, ...]
    column: str | None
    rows: str
    cutoffs: tuple[int, ...]
    """After how many evaluations the unfinished runs were stopped, as the file counts them. Each value stands once."""
    notes: tuple[str, ...]
    """Choices that were made in reading."""
    _fit: Fit = field(compare=False)

    def __bool__(self) -> bool:
        return self.verdict.holds

    def __repr__(self) -> str:
        return f"<Comparison {self.verdict}: {self.runs:,} runs against {self.policy}, n = {self.n:,}>"

    def _repr_html_(self) -> str:
        return record_html(self.fields(), [self.evidence, *self.notes]) + picture_html(self.plot)

    def fields(self) -> dict[str, object]:
        """The figures by the names that people read."""
        cutoffs = [f"{cutoff:,}" for cutoff in self.cutoffs]
        return {
            "verdict": self.verdict.value,
            "policy": str(self.policy),
            "n": self.n,
            "runs": self.runs,
            "unfinished": self.unfinished or None,
            "mean": figure(self.mean, 7),
            "expected": figure(self.expected, 7),
            "standard deviation": figure(self.sd, 5),
            "expected deviation": figure(self.expected_sd, 5),
            "p-value": figure(self.p_value, 2),
            "problem": None if self.target is None else self.problem,  # a user's algorithm has its own
            "files": listed(self.files, 4) or None,
            "column": self.column,
            "rows": self.rows,
            "cut-off": f"from {cutoffs[0]} to {cutoffs[-1]}" if len(cutoffs) > 2 else " and ".join(cutoffs) or "none",
        }

    def to_json(self) -> dict[str, Any]:
        plain = {key: value for key, value in vars(self).items() if key != "_fit"}
        return plain | {
            "verdict": self.verdict.value,
            "policy": str(self.policy),
            "tests": list(map(asdict, self.tests)),
        }

    def plot(self, path: str | PathLike[str]) -> None:
        """Draw the sample against the theory, as .svg, .pdf or .png."""
        draw_sample(self._fit, f"{self.policy} on {self.problem}, n = {self.n:,}: {self.verdict}", path)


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
    only: Mapping[str, object] | None = None,
    **options: Any,
) -> Comparison:
    """Test runtimes from a file, IOHprofiler logs, a list or pandas. Right data is refuted with chance `alpha`.

    `only` keeps the runs with these values in these columns. The problem is the file's, or else LeadingOnes.

    >>> compare([2400, 2650, 2210, 2830, 2500, 2390], "rls", n=50).verdict
    <Verdict.REFUTED: 'refuted'>
    """
    seed, rate, problem = whole(seed, "seed", 0, 2**64 - 1), formula(alpha, "alpha"), options.get("problem")
    policy, own = _policy_of(policy, options)
    if not (rate.is_real and 1 <= 10_000 * rate <= 2000):
        raise InputError(f"alpha is {quoted(alpha)}. Give a rate from 0.0001 to 0.2.")
    if not isinstance(only, Mapping | None):
        raise InputError(f"only is {quoted(only)}. Give a dict from columns to values, such as {{'k': 3}}.")
    request = Request(
        n=None if n is None else whole(n, "n", 1, MAX_N),
        target=target,
        problem=None if problem is None else problem_named(problem),
        column=column,
        budget=budget,
        algorithm=algorithm,
        only={name: str(value) for name, value in (only or {}).items()},
        counts_initial=counts_initial,
        offspring=options.get("offspring") or 1,
    )
    reading = read_runs(file, request)
    samples, theory = reading.samples, Theory(policy, own or Scenario.read(options | {"problem": reading.problem}))
    _require_usable(samples, theory)
    found = judge(samples, theory, float(rate), seed)
    shown, evidence, likely = found.shown, found.evidence, tuple[str, ...]()
    if found.verdict is Verdict.REFUTED:
        likely = causes(samples, shown.sample, theory, float(rate), seed)
        evidence += f" Likely cause: {'; or '.join(likely)}." if likely else " No common cause fits."
    times = shown.times[:, -1]
    done = times[np.isfinite(times)]
    return Comparison(
        verdict=found.verdict,
        evidence=evidence,
        policy=policy,
        n=shown.sample.n,
        target=None if own else as_json(shown.targets[-1]),
        runs=len(times),
        unfinished=len(times) - len(done),
        mean=float(done.mean()) if len(done) else None,
        expected=float(shown.means[-1]),
        sd=float(done.std(ddof=1)) if len(done) > 1 else None,
        expected_sd=math.sqrt(shown.variances[-1]),
        p_value=found.p_value,
        alpha=float(rate),
        detectable=found.detectable,
        causes=likely,
        tests=found.tests,
        seed=seed,
        problem=str(theory.scenario.problem),
        files=reading.files,
        column=reading.column,
        rows=reading.rows,
        cutoffs=shown.sample.cutoffs,
        notes=reading.notes,
        _fit=shown,
    )


def _policy_of(given: PolicyLike, options: Mapping[str, Any]) -> tuple[Policy, Scenario | None]:
    """Only an algorithm's scenario is known before the file is read. A problem then says which runs to read."""
    if program := as_program(given):
        return split(program, {name: options[name] for name in options if name != "problem" or name in program.fields})
    return split(given, {name: value for name, value in options.items() if name not in SCENARIO_OPTIONS})[0], None


def _require_usable(samples: list[Sample], theory: Theory) -> None:
    if len(samples) > MAX_SIZES:
        raise InputError(f"The runs have {len(samples)} different n, above the limit of {MAX_SIZES}. Choose with --n.")
    for sample in samples:
        theory.setting(sample.n, max(sample.times))
        if sample.counts_initial and min(times.min() for times in sample.times.values()) < 1:
            raise InputError("A runtime of 0 cannot count the first evaluation. Leave out --counts-initial.")
