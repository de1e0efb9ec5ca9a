"""The commands `verify` and `report`."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

from typer import Argument, Exit, Option

import theorycheck
from theorycheck.cli.options import RunCode, Seed
from theorycheck.cli.output import Format, FormatOption, progress_bar, say, show, show_json, show_record
from theorycheck.cli.sarif import sarif
from theorycheck.display.tables import Table
from theorycheck.errors import InputError

if TYPE_CHECKING:
    from theorycheck.claims.relations import RelationResult
    from theorycheck.claims.verification import Verification


class FailOn(StrEnum):
    REFUTED = "refuted"
    SUSPECT = "suspect"
    UNREAD = "unread"
    UNDECIDED = "undecided"


class VerifyFormat(StrEnum):
    TEXT = Format.TEXT
    JSON = Format.JSON
    CSV = Format.CSV
    MARKDOWN = Format.MARKDOWN
    LATEX = Format.LATEX
    SARIF = "sarif"


Sources = Annotated[
    list[str] | None,
    Argument(
        metavar="[ID or PATH]...",
        help="A LaTeX, Markdown or notebook file, a folder or archive of them, a .py file of claims, or a claim's id.",
    ),
]
Timeout = Annotated[
    float, Option(metavar="SECONDS", help="The work allowed for each statement, in seconds on a laptop.")
]
Failure = Annotated[
    FailOn,
    Option(
        metavar="LEVEL",
        help="Exit 0 unless there is such an entry or worse: refuted, suspect, unread or undecided. "
        "Unread includes files that were not read, and macros that are not defined.",
    ),
]
Root = Annotated[
    str | None, Option(metavar="DIR", help="The project's folder, whose files may be included.  [default: it is found]")
]
NoCache = Annotated[bool, Option("--no-cache", help="Neither use nor keep remembered verdicts.")]
_UNDECIDED = 3
"""The exit code."""
_IN_FULL = 8
"""Up to this many claims that were asked for by id are shown in full."""


def verify(
    sources: Sources = None,
    seed: Seed = "0",
    timeout: Timeout = 30.0,
    everything: Annotated[bool, Option("--all", help="List every claim or relation.")] = False,
    full: Annotated[bool, Option("--full", help="Show the evidence for every claim or relation.")] = False,
    fail_on: Failure = FailOn.UNDECIDED,
    watch: Annotated[bool, Option("--watch", help="Check again whenever a file is saved.")] = False,
    no_cache: NoCache = False,
    form: Annotated[
        VerifyFormat, Option("--format", metavar="F", case_sensitive=False, help=", ".join(VerifyFormat) + ".")
    ] = VerifyFormat.TEXT,
    run_code: RunCode = False,
    root: Root = None,
) -> None:
    """Check a LaTeX or Markdown document, a file of claims, or the paper's claims. An id shows one claim in full."""
    names = sources or []

    def run() -> "Verification":
        with progress_bar("Verifying") as progress:
            result = theorycheck.verify(
                *names,
                seed=seed,
                timeout=timeout,
                progress=progress,
                cache=not no_cache,
                run_code=run_code,
                root=root,
                on_finding=_say_finding if form is VerifyFormat.TEXT else None,
            )
        _warn(result)
        if form is VerifyFormat.TEXT:
            say(_text(result, names, everything=everything, full=full))
        elif form is VerifyFormat.SARIF:
            show_json(sarif(result))
        else:
            show(Format(form), result.to_json(), _table(result))
        return result

    if watch:
        _watch(run, names, root)
    raise Exit(_exit_code(run(), fail_on))


def _watch(run: Callable[[], object], names: list[str], root: str | None) -> NoReturn:
    if not names or not all(map(os.path.exists, names)):
        missing = next((f"There is no file {name}. " for name in names if not os.path.exists(name)), "")
        raise InputError(f"{missing}--watch needs files, as in: verify --watch paper.tex")
    from theorycheck.cache import not_trying_again
    from theorycheck.cli.watching import watch
    from theorycheck.documents.source.roots import files_to_watch

    with not_trying_again():
        watch(run, lambda: [path for name in names for path in files_to_watch(name, root)])


def _say_finding(finding: "RelationResult") -> None:
    from theorycheck.cli.relations_text import finding_text

    print(finding_text(finding) + "\n", flush=True)


def _exit_code(result: "Verification", fail_on: FailOn) -> int:
    if fail_on is FailOn.UNREAD:
        has_gaps = result.unread_files or result.undefined_macros or any(x.role == "unread" for x in result.relations)
        return _exit_code(result, FailOn.SUSPECT) or (_UNDECIDED if has_gaps else 0)
    fails = fail_on is FailOn.UNDECIDED or "refuted" in result.counts() or fail_on is FailOn.SUSPECT and result.findings
    return result.exit_code if fails else 0


def _warn(result: "Verification") -> None:
    from theorycheck.cli.relations_text import printable

    sys.stdout.flush()
    for warning in result.warnings:
        print(printable(str(warning)), file=sys.stderr)


def _only_claims(result: "Verification") -> "Verification":
    """Relations come last among the entries."""
    return replace(result, claims=result.claims[: len(result.claims) - len(result.relations)], documents=())


def _text(result: "Verification", names: list[str], *, everything: bool, full: bool) -> str:
    from theorycheck.cli.claims_text import in_full, listing, overview, tally
    from theorycheck.cli.relations_text import relations_text

    parts = []
    if result.documents:
        *listed, counts = relations_text(result.relations, everything=everything, full=full, with_findings=False).split(
            "\n"
        )
        parts.append("\n".join([*listed, *_notes(result), counts]))
    if (rest := _only_claims(result)).claims:
        by_id = bool(names) and not any(Path(name).is_file() for name in names)
        if full or by_id and len(rest.claims) <= _IN_FULL and not everything:
            parts += [*map(in_full, rest.claims), tally(rest)]
        else:
            parts.append(listing(rest) if names or everything else overview(rest))
    return "\n\n".join(parts)


def _notes(result: "Verification") -> list[str]:
    from theorycheck.cli.relations_text import printable

    return list(map(printable, result.notes))


def _counts(result: "Verification") -> list[str]:
    from theorycheck.claims.relations import role_counts
    from theorycheck.cli.claims_text import tally

    lines = [*_notes(result), role_counts(result.relations) + "."] if result.documents else []
    return [*lines, tally(rest)] if (rest := _only_claims(result)).claims else lines


def _table(result: "Verification") -> Table:
    header, rows = ["claim", "verdict", "evidence"], [[c.id, c.verdict.value, c.evidence] for c in result.claims]
    if relations := result.relations:
        header += ["role", "suspect", "read_as"]
        more = [[relation.role.value, str(relation.suspect).lower(), relation.read_as] for relation in relations]
        more = [["", "", ""] for _ in range(len(rows) - len(more))] + more
        rows = [row + cells for row, cells in zip(rows, more, strict=True)]
    return Table(header, rows, _counts(result))


def report(
    sources: Sources = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for index.html.")] = Path("report"),
    seed: Seed = "0",
    runs: Annotated[str | None, Option(metavar="R", help="Runs for each simulated point. The paper has 10000.")] = None,
    timeout: Timeout = 30.0,
    fail_on: Failure = FailOn.UNDECIDED,
    no_cache: NoCache = False,
    form: FormatOption = Format.TEXT,
    run_code: RunCode = False,
    root: Root = None,
) -> None:
    """Write the verdicts as one HTML page. With no id or file, it is the whole audit of the paper."""
    from theorycheck.cache import remembering

    with progress_bar("Writing the report") as progress, remembering(not no_cache):
        result = theorycheck.report(
            *(sources or ()),
            out=out,
            seed=seed,
            runs=runs,
            timeout=timeout,
            progress=progress,
            run_code=run_code,
            root=root,
        )
    data = {"path": str(result.path), "counts": result.verification.counts()} | result.verification.origin_json()
    _warn(result.verification)
    show_record(form, data, {"report": str(result.path)}, _counts(result.verification))
    raise Exit(_exit_code(result.verification, fail_on))
