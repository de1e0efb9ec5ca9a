"""Claims are data: a place in a paper, what is said there, the checks that stand for it, and what it rests on."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

from theorycheck.claims.cases import OnCases
from theorycheck.claims.joining import Join
from theorycheck.claims.leading import LeadingConstant
from theorycheck.claims.results import WEIGHTS, ClaimResult
from theorycheck.claims.stated import Stated, Statement, listed
from theorycheck.claims.statistical import Average, Simulated
from theorycheck.claims.values import Cases, Values
from theorycheck.errors import InputError, quoted
from theorycheck.verdicts import Result, Verdict, weakest

Check = Statement | Values | LeadingConstant | Simulated | Average | OnCases | Join


def is_statistical(check: Check) -> bool:
    """Whether it can be wrong by chance, and so takes a share of the error rate."""
    return not isinstance(check, Statement | Values | OnCases | Join)


def _stated(id: str, statement: Statement) -> Stated:
    stated = Stated(id, statement)
    try:
        _ = stated.names
    except InputError as error:
        raise InputError(f"Claim {id!r}: {error}") from None
    return stated


def _summary(results: Sequence[Result], verdict: Verdict) -> str:
    """The evidence of the first check that sets the verdict, and a count of the rest."""
    if not results:
        return "No check was given."
    telling = next((result for result in results if result.verdict is verdict), results[0])
    if len(results) == 1:
        return telling.evidence
    counts = (f"{count} {v.value}" for v in Verdict if (count := sum(result.verdict is v for result in results)))
    return f"{len(results)} checks ({', '.join(counts)}), such as: {telling.evidence}"


def _weakest_link(used: Sequence[ClaimResult]) -> tuple[Verdict, str]:
    """The best verdict that the claims used allow, and the reason if that is less than a proof."""
    limit = weakest([Verdict.PROVED, *(result.strength for result in used)])
    if limit is Verdict.PROVED:
        return limit, ""
    link = next(result for result in used if result.strength is limit)
    state = f"whose correction is {limit}" if link.verdict is Verdict.ERRATUM else f"which is {link.verdict}"
    return limit, f"It rests on {link.id}, {state}."


@dataclass(frozen=True)
class AnyClaim(ABC):
    """`uses` names the claims that this one rests on, each by its id or as the claim itself."""

    id: str
    source: str
    says: str
    _: KW_ONLY
    uses: "str | AnyClaim | Sequence[str | AnyClaim]" = ()
    title: str = ""

    @abstractmethod
    def all_checks(self) -> tuple[Check, ...]: ...

    @abstractmethod
    def conclude(self, results: Sequence[Result], used: Sequence[ClaimResult] = ()) -> ClaimResult:
        """The verdict, from a result for each of `all_checks` and for each of `uses`."""

    @cached_property
    def stated(self) -> tuple[Stated, ...]:
        """What it gives to the claims that use it."""
        statements = listed(getattr(self, "states", ()))
        if not all(isinstance(statement, Statement) for statement in statements):
            raise InputError(f"Claim {self.id!r} states {quoted(statements)}. Give a Statement, or a list of them.")
        return tuple(_stated(self.id, statement) for statement in statements)

    @cached_property
    def rests_on_cases(self) -> bool:
        """Whether every statement that it assumes, however indirectly, is evaluated on cases."""
        if self.stated and not isinstance(self, Claim):
            return bool(getattr(self, "cases", None))
        return all(isinstance(used, AnyClaim) and used.rests_on_cases for used in listed(self.uses))

    def _on(self, cases: Cases | None) -> list[OnCases]:
        if cases and not self.stated:
            raise InputError(f"Claim {self.id!r} has `cases` and no `states`. Give the statement that they test.")
        return [OnCases(stated, cases) for stated in self.stated] if cases else []

    def _checks(self, *groups: Any) -> tuple[Check, ...]:
        checks = tuple(check for group in groups for check in listed(group))
        for check in checks:
            if not isinstance(check, Check):
                raise InputError(
                    f"Claim {self.id!r} has the check {quoted(check)}. "
                    "Use Statement, Values, LeadingConstant, Simulated or Average."
                )
        return checks

    def _result(self, verdict: Verdict, evidence: str, used: Sequence[ClaimResult], **rest: Any) -> ClaimResult:
        by_chance = any(map(is_statistical, self.all_checks())) or any(result.is_statistical for result in used)
        common: dict[str, Any] = {"title": self.title, "uses": tuple(used), "is_statistical": by_chance}
        common["states"] = tuple(str(stated) for stated in self.stated)
        return ClaimResult(self.id, self.source, self.says, verdict, evidence, **common, **rest)


@dataclass(frozen=True)
class Claim(AnyClaim):
    """Something that a paper says. It is as strong as the weakest of its checks and of the claims that it uses.

    What it `states` must follow from what its uses state, and from its own earlier statements. Without `states`, or
    with a link named as `unjoined`, only the `argument` says how checks and uses add up to it. Where they do not,
    `instances` names the cases that they cover, such as small k, or `unchecked` the steps that they leave out; the
    verdict is then at most "supported". `tests` try the claim by another route, and `cases` try `states` itself. They
    must pass, but prove nothing and so need not be proofs.
    """

    checks: Check | Sequence[Check] = ()
    _: KW_ONLY
    states: Statement | Sequence[Statement] = ()
    cases: Cases | None = None
    unjoined: str = ""
    instances: str = ""
    argument: str = ""
    unchecked: str | Sequence[str] = ()
    tests: Check | Sequence[Check] = ()

    def joins(self) -> list[Join]:
        used = [x for claim in listed(self.uses) if isinstance(claim, AnyClaim) for x in claim.stated]
        own = () if self.unjoined else self.stated
        are_tested = bool(used) and self.rests_on_cases
        return [Join(stated, (*used, *own[:place]), are_tested) for place, stated in enumerate(own)]

    def all_checks(self) -> tuple[Check, ...]:
        return self._checks(self.joins(), self.checks, self.tests, self._on(self.cases))

    def _inferred(self, join: Result, used: Sequence[ClaimResult]) -> Result:
        """What does not follow from its uses may still be true."""
        if join.verdict.holds or not used:
            return join
        notes = [f"{result.id} states nothing that could be used." for result in used if not result.states]
        evidence = " ".join(["It is not shown to follow from what it uses.", *notes, join.evidence])
        return replace(join, verdict=Verdict.UNDECIDED, evidence=evidence, parts=())

    def conclude(self, results: Sequence[Result], used: Sequence[ClaimResult] = ()) -> ClaimResult:
        joins = [self._inferred(result, used) for result in results[: len(self.joins())]]
        count = len(joins) + len(listed(self.checks))
        checks, tests = (*joins, *results[len(joins) : count]), tuple(results[count:])
        unchecked = listed(self.unchecked or ())
        deciding = [*checks, *(test for test in tests if not test.verdict.holds)]
        verdict = weakest(result.verdict for result in deciding)
        evidence = _summary(deciding, verdict)
        limit, reason = _weakest_link(used)
        if used and not checks:
            evidence += " What it uses proves nothing alone: check the step that leads from there to this claim."
        elif verdict.holds and not limit.holds:
            verdict, evidence = limit, f"{reason} Its own checks hold."
        elif verdict.holds:
            caveats = [reason, *(f"Not checked: {step}." for step in unchecked)]
            caveats.append(f"Checked for {self.instances}." if self.instances else "")
            verdict = weakest([verdict, limit, Verdict.SUPPORTED if any(caveats) else Verdict.PROVED])
            evidence = " ".join(filter(None, [*caveats, evidence, f"Tested: {tests[0].evidence}" if tests else ""]))
        scope: dict[str, Any] = {"instances": self.instances, "argument": self.argument, "unchecked": unchecked}
        is_sound = bool(joins) and verdict is Verdict.PROVED
        scope |= {"joined": is_sound and all(x.joined or x.is_premise for x in used), "unjoined": self._link(used)}
        return self._result(verdict, evidence, used, checks=checks, tests=tests, **scope)

    def _link(self, used: Sequence[ClaimResult]) -> str:
        """The link that no machine checks, if there is one."""
        is_argued = not self.stated and (self.argument or used)
        return self.unjoined or ("from its checks and uses to what it says" if is_argued else "")


@dataclass(frozen=True)
class Premise(AnyClaim):
    """A result from other work, or one fact about the algorithm. It is tested on `instances`, and never proved.

    While the tests pass, a claim that uses it can be "proved, given" it. `cases` test the very formula that it
    `states`. With `states` and no test at all it is only cited.
    """

    checks: Check | Sequence[Check] = ()
    _: KW_ONLY
    states: Statement | Sequence[Statement] = ()
    cases: Cases | None = None
    instances: str = ""

    def all_checks(self) -> tuple[Check, ...]:
        return self._checks(self._on(self.cases), self.checks)

    def conclude(self, results: Sequence[Result], used: Sequence[ClaimResult] = ()) -> ClaimResult:
        if used:
            raise InputError(f"The premise {self.id!r} has `uses`. Leave that out, or make it a Claim.")
        verdict = weakest(result.verdict for result in results)
        evidence = _summary(results, verdict)
        if self.stated and not results:
            verdict, evidence = Verdict.CITED, "Assumed, and not tested."
        elif verdict.holds:
            verdict, evidence = Verdict.SUPPORTED, f"Tested on {self.instances or 'instances'}. {evidence}"
        return self._result(verdict, evidence, (), checks=tuple(results), instances=self.instances, is_premise=True)


@dataclass(frozen=True, kw_only=True)
class Erratum(AnyClaim):
    """Something that is wrong in print. Every `printed` check must be refuted, and every `corrected` one must hold.

    `consequence` says what survives, and `in_favour` what speaks for the authors. `weight` is "wrong" for a wrong
    number or step, "gap" for a gap that is easily mended, or "slip" for a typing slip. A claim that uses an erratum
    rests on its correction.
    """

    printed: Check | Sequence[Check]
    corrected: Check | Sequence[Check]
    consequence: str
    weight: str = "wrong"
    in_favour: str = ""

    def __post_init__(self) -> None:
        if self.weight not in tuple(WEIGHTS):
            raise InputError(f"Erratum {self.id!r} has the weight {quoted(self.weight)}. Use wrong, gap or slip.")

    def all_checks(self) -> tuple[Check, ...]:
        return self._checks(self.printed, self.corrected)

    def conclude(self, results: Sequence[Result], used: Sequence[ClaimResult] = ()) -> ClaimResult:
        count = len(listed(self.printed))
        printed, corrected = tuple(results[:count]), tuple(results[count:])
        standing = [result for result in printed if result.verdict is not Verdict.REFUTED]
        correction, (limit, reason) = weakest(result.verdict for result in corrected), _weakest_link(used)
        if standing or not printed:
            verdict = Verdict.REFUTED if any(r.verdict is Verdict.PROVED for r in standing) else Verdict.UNDECIDED
            evidence = f"The printed form was not refuted. {_summary(standing[:1], Verdict.PROVED)}"
        elif not correction.holds:
            verdict, evidence = correction, f"The correction does not stand. {_summary(corrected, correction)}"
        elif not limit.holds:
            verdict, evidence = limit, f"The correction does not stand. {reason}"
        else:
            verdict = Verdict.ERRATUM
            evidence = f"As printed: {printed[0].evidence} The correction is {weakest([correction, limit])}."
        notes = {"consequence": self.consequence, "weight": self.weight, "in_favour": self.in_favour}
        return self._result(verdict, evidence, used, checks=corrected, printed=printed, **notes)


@dataclass(frozen=True, kw_only=True)
class Cited(AnyClaim):
    """Something taken from other work, which cannot be checked here. To a claim that uses it, it is a premise."""

    by: str
    states: Statement | Sequence[Statement] = ()

    def all_checks(self) -> tuple[Check, ...]:
        return ()

    def conclude(self, results: Sequence[Result], used: Sequence[ClaimResult] = ()) -> ClaimResult:
        if used:
            raise InputError(f"The citation {self.id!r} has `uses`. Leave that out, or make it a Claim.")
        return self._result(Verdict.CITED, f"Not checked here. From {self.by}.", (), is_premise=True)
