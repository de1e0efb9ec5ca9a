"""Claims are data: a place in a paper, what is said there, and the checks that stand for it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from theorycheck.claims.leading import LeadingConstant
from theorycheck.claims.statistical import Average, Simulated
from theorycheck.claims.values import Values
from theorycheck.errors import InputError, quoted
from theorycheck.verdicts import Result, Verdict, weakest


@dataclass(frozen=True)
class Statement:
    """A statement and its conditions, as `check` takes them."""

    text: str
    where: str = ""


Check = Statement | Values | LeadingConstant | Simulated | Average


@dataclass(frozen=True)
class ClaimResult:
    """The verdict on a claim, with the result of each check."""

    id: str
    source: str
    says: str
    verdict: Verdict
    evidence: str
    checks: tuple[Result, ...] = ()
    """For an erratum, these are the checks of the correction."""
    printed: tuple[Result, ...] = ()
    """For an erratum, the checks of the printed form."""
    consequence: str = ""
    instances: str = ""

    def to_json(self) -> dict[str, Any]:
        lists = {key: [result.to_json() for result in getattr(self, key)] for key in ("checks", "printed")}
        return {**vars(self), "verdict": self.verdict.value, **lists}


def _as_checks(checks: Any, owner: str) -> tuple[Check, ...]:
    listed = tuple(checks) if isinstance(checks, list | tuple) else (checks,)
    for check in listed:
        if not isinstance(check, Check):
            raise InputError(
                f"Claim {owner!r} has the check {quoted(check)}. "
                "Use Statement, Values, LeadingConstant, Simulated or Average."
            )
    return listed


def _summary(results: Sequence[Result], verdict: Verdict) -> str:
    """The evidence of the first check that sets the verdict, and a count of the rest."""
    if not results:
        return "No check was given."
    telling = results[0] if verdict.holds else next(result for result in results if result.verdict is verdict)
    if len(results) == 1:
        return telling.evidence
    counts = (f"{count} {v.value}" for v in Verdict if (count := sum(result.verdict is v for result in results)))
    return f"{len(results)} checks ({', '.join(counts)}). {'First: ' * verdict.holds}{telling.evidence}"


@dataclass(frozen=True)
class Claim:
    """Something that a paper says, which holds if all its checks do.

    If the checks cover only instances of it, such as small k, `instances` says which. The verdict is then at most
    "supported", however rigorous each check is.
    """

    id: str
    source: str
    says: str
    checks: Check | Sequence[Check]
    _: KW_ONLY
    instances: str = ""

    def all_checks(self) -> tuple[Check, ...]:
        return _as_checks(self.checks, self.id)

    def conclude(self, results: Sequence[Result]) -> ClaimResult:
        verdict = weakest(result.verdict for result in results)
        evidence = _summary(results, verdict)
        if self.instances and verdict.holds:
            verdict, evidence = Verdict.SUPPORTED, f"Checked for {self.instances}. {evidence}"
        return ClaimResult(self.id, self.source, self.says, verdict, evidence, tuple(results), instances=self.instances)


@dataclass(frozen=True)
class Erratum:
    """Something that is wrong in print. Every `printed` check must be refuted, and every `corrected` one must hold.

    `consequence` says what survives.
    """

    id: str
    source: str
    says: str
    _: KW_ONLY
    printed: Check | Sequence[Check]
    corrected: Check | Sequence[Check]
    consequence: str

    def all_checks(self) -> tuple[Check, ...]:
        return _as_checks(self.printed, self.id) + _as_checks(self.corrected, self.id)

    def conclude(self, results: Sequence[Result]) -> ClaimResult:
        count = len(_as_checks(self.printed, self.id))
        printed, corrected = tuple(results[:count]), tuple(results[count:])
        standing = [result for result in printed if result.verdict is not Verdict.REFUTED]
        correction = weakest(result.verdict for result in corrected)
        if standing or not printed:
            verdict = Verdict.REFUTED if any(r.verdict is Verdict.PROVED for r in standing) else Verdict.UNDECIDED
            evidence = f"The printed form was not refuted. {_summary(standing[:1], Verdict.PROVED)}"
        elif not correction.holds:
            verdict, evidence = correction, f"The correction does not stand. {_summary(corrected, correction)}"
        else:
            verdict, evidence = Verdict.ERRATUM, f"As printed: {printed[0].evidence} The correction is {correction}."
        return ClaimResult(self.id, self.source, self.says, verdict, evidence, corrected, printed, self.consequence)


@dataclass(frozen=True)
class Cited:
    """Something taken from other work, which cannot be checked here."""

    id: str
    source: str
    says: str
    _: KW_ONLY
    by: str

    def all_checks(self) -> tuple[Check, ...]:
        return ()

    def conclude(self, results: Sequence[Result]) -> ClaimResult:
        return ClaimResult(self.id, self.source, self.says, Verdict.CITED, f"Not checked here. From {self.by}.")


AnyClaim = Claim | Erratum | Cited
