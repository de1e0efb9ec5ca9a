"""Checks that can be wrong by chance. Each is given its share `alpha` of the run's error rate."""

import math
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from statistics import NormalDist

from theorycheck.api.runtimes import Runtime
from theorycheck.claims.quantities import Mean
from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import Number, formula, option_value, whole
from theorycheck.verdicts import Result, Verdict

FEWEST_RUNS = 1000
"""Below this, the mean of skewed runtimes is too far from normal for the error rates used here."""


def _threshold(alpha: float) -> float:
    return -NormalDist().inv_cdf(alpha / 2)


def _deviation(exact: Runtime) -> float:
    variance = exact.variance or 0
    return float(variance.sqrt()) if isinstance(variance, Decimal) else math.sqrt(variance)


@dataclass(frozen=True)
class Simulated:
    """Simulated runs agree with an exact mean, or with a formula in n that is claimed to be that mean."""

    of: Mean
    equals: Number | None = None
    runs: int = 2000
    engine: str = "waiting-time"

    def check(self, seed: int, alpha: float) -> Result:
        exact, runs = self.of.exact(), whole(self.runs, "runs", FEWEST_RUNS, 10**6)
        statement = f"simulation matches {self.of}" + ("" if self.equals is None else f" = {self.equals}")
        if not 0 < _deviation(exact) < math.inf:
            return Result(Verdict.UNDECIDED, "The runtime is infinite or constant, so no run was made.", statement)
        expected = float(exact.mean)
        if self.equals is not None:
            expected = float(option_value(formula(self.equals, "equals", "n"), "equals", n=exact.n))
        # A rejection must repeat in a second, larger sample. That keeps the error rate where the normal tail is thin.
        for size, stream in ((runs, seed), (4 * runs, seed ^ 1)):
            mean = self.of.simulated(size, stream, self.engine)
            z = (mean - expected) * math.sqrt(size) / _deviation(exact)
            evidence = (
                f"{size:,} {self.engine} runs at n = {exact.n:,} average {mean:,.1f} against {expected:,.1f} "
                f"(z = {z:+.1f}, limit {_threshold(alpha):.1f}, seed {stream})."
            )
            if abs(z) <= _threshold(alpha):
                return Result(Verdict.SUPPORTED, evidence, statement)
        return Result(Verdict.REFUTED, f"{evidence} Rejected at level {alpha:.1e}.", statement)


@dataclass(frozen=True)
class Average:
    """A published average of so many runs, divided by n², is within sampling noise of the exact mean."""

    printed: str
    of: Mean
    runs: int = 10_000

    def check(self, seed: int, alpha: float) -> Result:
        try:
            half_unit = 10.0 ** int(Decimal(self.printed).as_tuple().exponent) / 2
        except (InvalidOperation, TypeError, ValueError):
            raise InputError(f"{quoted(self.printed)} is not a decimal. Write it as text, such as '0.42716'.") from None
        exact, runs = self.of.exact(), whole(self.runs, "runs", FEWEST_RUNS, 10**12)
        statement = f"{self.printed} n² is an average of {runs:,} runs around {self.of}"
        if not 0 < _deviation(exact) < math.inf:
            return Result(Verdict.UNDECIDED, "The runtime is infinite or constant.", statement)
        mean, stderr = float(exact.mean) / exact.n**2, _deviation(exact) / math.sqrt(runs) / exact.n**2
        gap = float(self.printed) - mean
        z = math.copysign(max(0.0, abs(gap) - half_unit), gap) / stderr
        evidence = (
            f"Printed {self.printed}, exact {mean:.6f}, standard error {stderr:.2g} from the exact variance "
            f"(z = {z:+.1f} after rounding, limit {_threshold(alpha):.1f})."
        )
        if abs(z) > _threshold(alpha):
            return Result(Verdict.REFUTED, f"{evidence} Rejected at level {alpha:.1e}.", statement)
        return Result(Verdict.SUPPORTED, evidence, statement, remark="sampling noise" if z else "")
