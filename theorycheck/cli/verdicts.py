"""The commands `verify`, `compare` and `report`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import theorycheck
from theorycheck.checking.verdicts import Result, exit_code
from theorycheck.cli.options import PolicyName, Seed, Target, takes_policy_options
from theorycheck.cli.output import Format, FormatOption, progress_bar, show, show_record
from theorycheck.reporting.tables import Table, figure

if TYPE_CHECKING:
    from theorycheck.checking.claims import ClaimResult
    from theorycheck.checking.verification import Verification

Sources = Annotated[
    list[str] | None,
    Argument(metavar="[ID or FILE]...", help="Ids of the paper's claims, or .py, .tex, .txt or .md files."),
]
Timeout = Annotated[float, Option(metavar="SECONDS", help="Time allowed for each statement.")]
_IN_FULL = 8
"""Up to this many claims that were asked for by id are shown in full."""


def _wrapped(text: str, indent: int) -> str:
    return textwrap.fill(text, 110, initial_indent=" " * indent, subsequent_indent=" " * indent)


def _in_full(claim: "ClaimResult") -> str:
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


def _tally(result: "Verification") -> str:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in result.counts().items())
    return f"{counts}. Seed {result.seed}; statistical checks share an error rate of {result.error_rate:g}."


def verify(
    sources: Sources = None,
    seed: Seed = "0",
    timeout: Timeout = 30.0,
    full: Annotated[bool, Option("--full", help="Show every check of every claim.")] = False,
    form: FormatOption = Format.TEXT,
) -> None:
    """Check the paper's claims, or your own files. An id shows one claim in full."""
    with progress_bar("Verifying") as progress:
        result = theorycheck.verify(*(sources or ()), seed=seed, timeout=timeout, progress=progress)
    by_id = bool(sources) and not any(Path(source).is_file() for source in sources or ())
    text = None
    if full or (by_id and len(result.claims) <= _IN_FULL):
        text = "\n\n".join([*map(_in_full, result.claims), _tally(result)])

    def evidence(claim: "ClaimResult") -> str:
        if form is not Format.TEXT or exit_code([claim.verdict]):
            return claim.evidence
        return textwrap.shorten(claim.says if claim.printed else claim.evidence, 230, placeholder=" …")

    rows = [(claim.id, claim.verdict.value, evidence(claim)) for claim in result.claims]
    notes = [_tally(result)] + ["`theorycheck verify ID` shows one claim in full."] * (not sources)
    show(form, result.to_json(), Table(("claim", "verdict", "evidence"), rows, notes), text)
    raise Exit(result.exit_code)


@takes_policy_options()
def compare(
    file: Annotated[Path, Argument(metavar="FILE", help="Runtimes as text, CSV or TSV; or IOHprofiler logs.")],
    policy: PolicyName,
    n: Annotated[str | None, Option("--n", metavar="N", help="Length of the bit string, unless the file says.")] = None,
    target: Target = None,
    counts_initial: Annotated[bool, Option("--counts-initial", help="Runtimes count the first evaluation.")] = False,
    column: Annotated[str | None, Option(metavar="NAME", help="The column of runtimes, by name or from 1.")] = None,
    budget: Annotated[str | None, Option(metavar="B", help="Runs of this length or more did not finish.")] = None,
    algorithm: Annotated[str | None, Option(metavar="NAME", help="Which algorithm, if logs hold several.")] = None,
    alpha: Annotated[str, Option(metavar="RATE", help="The chance of a false alarm.")] = "0.01",
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the sample as .svg, .pdf or .png.")] = None,
    seed: Seed = "0",
    form: FormatOption = Format.TEXT,
    **options: Any,
) -> None:
    """Test whether measured runtimes fit the exact theory."""
    result = theorycheck.compare(
        file, policy, n, target=target, counts_initial=counts_initial, column=column, budget=budget,
        algorithm=algorithm, alpha=alpha, seed=seed, **options,
    )  # fmt: skip
    if plot:
        result.plot(plot)
    fields = {
        "verdict": result.verdict.value,
        "policy": str(result.policy),
        "n": result.n,
        "runs": result.runs,
        "unfinished": result.unfinished or None,
        "mean": figure(result.mean, 7),
        "expected": figure(result.expected, 7),
        "standard deviation": figure(result.sd, 5),
        "expected deviation": figure(result.expected_sd, 5),
        "p-value": figure(result.p_value, 2),
    }
    show_record(form, result.to_json(), fields, [textwrap.fill(result.evidence, 110)])
    raise Exit(exit_code([result.verdict]))


def report(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for index.html.")],
    sources: Sources = None,
    seed: Seed = "0",
    runs: Annotated[str | None, Option(metavar="R", help="Runs for each simulated point. The paper has 10000.")] = None,
    timeout: Timeout = 30.0,
    form: FormatOption = Format.TEXT,
) -> None:
    """Write the verdicts as one HTML page. With no id or file, it is the whole audit of the paper."""
    with progress_bar("Writing the report") as progress:
        result = theorycheck.report(*(sources or ()), out=out, seed=seed, runs=runs, timeout=timeout, progress=progress)
    data = {"path": str(result.path), "counts": result.verification.counts()}
    show_record(form, data, {"report": str(result.path)}, [_tally(result.verification)])
    raise Exit(result.verification.exit_code)
