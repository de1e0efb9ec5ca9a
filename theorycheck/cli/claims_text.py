"""The verdicts on claims, as text."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import theorycheck
from theorycheck.claims.overview import errata_count, failures, results_count, word_counts
from theorycheck.claims.results import STEPS_PROVED, WEIGHTS, ClaimResult, links
from theorycheck.verdicts import Result, Verdict

if TYPE_CHECKING:
    from theorycheck.claims.verification import Verification

WIDTH = 110


def _wrapped(text: str, indent: int) -> str:
    margin = " " * indent
    return textwrap.fill(text, WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False)


def _columns(rows: Sequence[Sequence[str]], indent: int = 0) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [" " * indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def overview(result: "Verification") -> str:
    """The whole paper on one screen: its numbered results, Table 1 and the count of errata."""
    numbered = [claim for claim in result.claims if claim.is_numbered]
    table = theorycheck.table1().grid(printed=False)
    lines = [*_columns([(claim.source, claim.title, claim.standing) for claim in numbered]), ""]
    lines += ["Table 1, recomputed: upper bounds on GRG's E[T]/n², and in the last column their limit."]
    lines += [*_columns([table.header, *table.rows]), ""]
    lines += [_wrapped(f"{claim.id} is {claim.verdict}. {claim.evidence}", 0) for claim in failures(result.claims)]
    lines += [results_count(result.claims), errata_count(result.claims)]
    lines.append("Where only steps are proved, words join them. `verify theorem-4` shows one proof, and any such link;")
    lines.append(f"`verify premises` and `verify errata` list those, `verify --all` all {len(result.claims)} claims.")
    return "\n".join(lines)


def _lacks_steps(claim: ClaimResult) -> bool:
    """Whether it has the shape of a proof, and falls short of one."""
    return claim.verdict is Verdict.SUPPORTED and bool(claim.uses or claim.unchecked)


def listing(result: "Verification") -> str:
    """Each claim with its verdict and what it says. Evidence is added where it does not hold."""
    lines = []
    for head, claim in zip(_columns([(c.id, c.standing) for c in result.claims]), result.claims, strict=True):
        is_settled = claim.says and claim.verdict not in (Verdict.REFUTED, Verdict.UNDECIDED)
        lines += [head, _wrapped(claim.says if is_settled else f"{claim.says} {claim.evidence}".strip(), 4)]
        if _lacks_steps(claim):
            lines.append(_wrapped(f"Missing from a proof: {'; '.join(claim.missing)}.", 4))
        if claim.word == STEPS_PROVED:
            lines.append(_wrapped(f"Not joined by machine: {'; '.join(claim.missing_links)}.", 4))
    return "\n".join([*lines, "", tally(result)])


def _checks(title: str, results: Sequence[Result]) -> list[str]:
    lines = [f"\n  {title}:"] if results else []
    for result in results:
        conditions = [_wrapped(f"where {result.where}", 6)] if result.where else []
        for part in links([result]):
            lines += [f"    {part.verdict}: {part.statement}", *conditions, _wrapped(part.evidence, 6)]
    return lines


def _claims(title: str, claims: Sequence[ClaimResult]) -> list[str]:
    lines = [f"\n  {title}:"] if claims else []
    for claim in claims:
        verdict = f"erratum, correction {claim.strength}" if claim.verdict is Verdict.ERRATUM else claim.word
        lines += [f"    {verdict}: {claim.id}", _wrapped(claim.says, 6)]
    return [line for line in lines if line]


def in_full(claim: ClaimResult) -> str:
    """One claim with every check, what it rests on, and what is left unchecked."""
    kind = f", a {WEIGHTS[claim.weight][0]}" if claim.verdict is Verdict.ERRATUM else ""
    notes = [claim.says, claim.argument]
    if not claim.checks or (failures([claim]) and claim.uses):
        notes.append(claim.evidence)
    elif claim.instances:
        notes.append(f"Checked for {claim.instances}.")
    place = f" ({claim.source})" if claim.source else ""
    lines = [f"{claim.id}{place}: {claim.standing}{kind}", *(_wrapped(note, 2) for note in notes if note)]
    if claim.states and not claim.joined:
        lines += ["\n  States:", *(_wrapped(statement, 4) for statement in claim.states)]
    lines += _checks("As printed", claim.printed) + _checks("Corrected" if claim.printed else "Checks", claim.checks)
    lines += _checks("Tested by another route", claim.tests)
    lines += _claims("Uses", [used for used in claim.uses if not used.is_premise]) + _claims("Given", claim.given)
    if _lacks_steps(claim):
        lines += ["\n  Missing from a proof:", *(_wrapped(step, 4) for step in claim.missing)]
    if claim.word == STEPS_PROVED:
        lines += ["\n  Not joined by machine:", *(_wrapped(link, 4) for link in claim.missing_links)]
    if closing := f"{claim.in_favour} {claim.consequence}".strip():
        lines.append("\n" + _wrapped(closing, 2))
    return "\n".join(lines)


def tally(result: "Verification") -> str:
    counts = ", ".join(f"{count} {word}" for word, count in word_counts(result.claims).items())
    if not any(claim.is_statistical for claim in result.claims):
        return f"{counts}."
    return f"{counts}. Seed {result.seed}; statistical checks share an error rate of {result.error_rate:g}."
