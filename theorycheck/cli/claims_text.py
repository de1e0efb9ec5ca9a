"""The verdicts on claims, as text."""

import textwrap
from typing import TYPE_CHECKING

from theorycheck.verdicts import Result

if TYPE_CHECKING:
    from theorycheck.claims.claims import ClaimResult
    from theorycheck.claims.verification import Verification


def _wrapped(text: str, indent: int) -> str:
    return textwrap.fill(text, 110, initial_indent=" " * indent, subsequent_indent=" " * indent)


def in_full(claim: "ClaimResult") -> str:
    def block(title: str, results: tuple[Result, ...]) -> list[str]:
        lines = [f"\n  {title}:"] * bool(results)
        for result in results:
            lines += [_wrapped(f"where {result.where}", 4)] * bool(result.where)
            for part in result.parts if len(result.parts) > 1 else [result]:
                lines += [f"    {part.verdict}: {part.statement}", _wrapped(part.evidence, 6)]
        return lines

    lines = [f"{claim.id} ({claim.source}): {claim.verdict}", *[_wrapped(claim.says, 2)] * bool(claim.says)]
    if claim.instances or not claim.checks:
        lines.append(_wrapped(f"Checked for {claim.instances}." if claim.checks else claim.evidence, 2))
    lines += block("As printed", claim.printed) + block("Corrected" if claim.printed else "Checks", claim.checks)
    return "\n".join(lines + ["\n" + _wrapped(claim.consequence, 2)] * bool(claim.consequence))


def tally(result: "Verification") -> str:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in result.counts().items())
    return f"{counts}. Seed {result.seed}; statistical checks share an error rate of {result.error_rate:g}."
