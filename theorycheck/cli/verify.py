"""The commands `verify` and `report`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import theorycheck
from theorycheck.cli.claims_text import in_full, tally
from theorycheck.cli.options import Seed
from theorycheck.cli.output import Format, FormatOption, progress_bar, show, show_record
from theorycheck.display.tables import Table
from theorycheck.verdicts import exit_code

if TYPE_CHECKING:
    from theorycheck.claims.claims import ClaimResult

Sources = Annotated[
    list[str] | None,
    Argument(metavar="[ID or FILE]...", help="Ids of the paper's claims, or .py, .tex, .txt or .md files."),
]
Timeout = Annotated[float, Option(metavar="SECONDS", help="Time allowed for each statement.")]
_IN_FULL = 8
"""Up to this many claims that were asked for by id are shown in full."""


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
        text = "\n\n".join([*map(in_full, result.claims), tally(result)])

    def evidence(claim: "ClaimResult") -> str:
        if form is not Format.TEXT or exit_code([claim.verdict]):
            return claim.evidence
        return textwrap.shorten(claim.says if claim.printed else claim.evidence, 230, placeholder=" …")

    rows = [(claim.id, claim.verdict.value, evidence(claim)) for claim in result.claims]
    notes = [tally(result)] + ["`theorycheck verify ID` shows one claim in full."] * (not sources)
    show(form, result.to_json(), Table(("claim", "verdict", "evidence"), rows, notes), text)
    raise Exit(result.exit_code)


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
    show_record(form, data, {"report": str(result.path)}, [tally(result.verification)])
    raise Exit(result.verification.exit_code)
