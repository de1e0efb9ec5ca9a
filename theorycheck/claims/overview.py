"""What the first screen of `verify` and the top of the report say about the audited paper."""

from collections import Counter
from collections.abc import Sequence

from theorycheck.claims.results import STEPS_PROVED, WEIGHTS, ClaimResult
from theorycheck.verdicts import Verdict


def results_count(claims: Sequence[ClaimResult]) -> str:
    """How the numbered results stand."""

    def kind(claim: ClaimResult) -> str:
        if claim.is_premise and claim:
            return "taken from other work and tested"
        return "proved from the premises named" if claim.joined and claim.given else claim.word

    kinds = Counter(kind(claim) for claim in claims if claim.is_numbered)
    return f"{kinds.total()} results: " + ", ".join(f"{count} {name}" for name, count in kinds.most_common()) + "."


def word_counts(claims: Sequence[ClaimResult]) -> dict[str, int]:
    """How many have each verdict, with "steps proved" apart from "proved"."""
    counts = Counter(claim.word for claim in claims)
    return {str(word): counts[word] for word in (Verdict.PROVED, STEPS_PROVED, *Verdict) if counts[word]}


def errata(claims: Sequence[ClaimResult]) -> dict[str, list[ClaimResult]]:
    """The errata of each weight that has any, the heaviest first."""
    found = [claim for claim in claims if claim.verdict is Verdict.ERRATUM]
    return {weight: group for weight in WEIGHTS if (group := [claim for claim in found if claim.weight == weight])}


def errata_count(claims: Sequence[ClaimResult]) -> str:
    groups = errata(claims)
    total = sum(map(len, groups.values()))
    kinds = ", ".join(f"{len(group)} {WEIGHTS[weight][len(group) > 1]}" for weight, group in groups.items())
    return f"{total} {'erratum' if total == 1 else 'errata'}: {kinds}." if total else "No errata."


def failures(claims: Sequence[ClaimResult]) -> list[ClaimResult]:
    """The claims that are refuted or undecided."""
    return [claim for claim in claims if claim.verdict in (Verdict.REFUTED, Verdict.UNDECIDED)]
