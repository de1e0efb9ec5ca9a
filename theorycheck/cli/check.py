"""`theorycheck check`."""

from typing import Annotated

import typer

from theorycheck.cli import proof_steps
from theorycheck.cli.output import Format, FormatOption, say, show
from theorycheck.display.tables import Table
from theorycheck.statements import workers
from theorycheck.verdicts import Result, exit_code


def check(
    statement: Annotated[str, typer.Argument(help="A relation or a chain of them, in plain text or LaTeX.")],
    where: Annotated[
        list[str] | None, typer.Option(help="Conditions and definitions, such as 'n integer, n >= 2, c := tau/n'.")
    ] = None,
    given: Annotated[
        list[str] | None,
        typer.Option(metavar="FACT", help="A fact to assume, such as 'p(i) >= 1/n for all i with 0 <= i < n'."),
    ] = None,
    timeout: Annotated[
        float, typer.Option(help="The work allowed, in seconds on a laptop. A slower machine takes longer.")
    ] = 10.0,
    seed: Annotated[int, typer.Option(help="Fixes the random part of the search.")] = 0,
    form: FormatOption = Format.TEXT,
    explain: Annotated[
        bool, typer.Option("--explain", help="Print each proof as numbered steps. In LaTeX, that is a whole document.")
    ] = False,
    model: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TEXT",
            help="Name a runtime or a process, as in 'T = ea --problem onemax' or 'X_t = best of mine.py:Mine'.",
        ),
    ] = None,
    potential: Annotated[
        str | None, typer.Option(metavar="G", help="For negative drift: a formula in n and ones, such as '2^ones'.")
    ] = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Neither use nor keep remembered verdicts.")] = False,
) -> None:
    """Prove a statement, or refute it with a counterexample."""
    workers.warm_up()
    from theorycheck.cache import remembering
    from theorycheck.theorems import checking

    conditions = ", ".join(where or ())
    with remembering(not no_cache):
        result = checking.check(
            statement, conditions, given=given, timeout=timeout, seed=seed, model=model, potential=potential
        )
    if explain and form is Format.LATEX:
        say(proof_steps.as_document(result, conditions))
    else:
        table = proof_steps.as_table(result) if explain else _table(result)
        show(form, {**result.to_json(), "seed": seed}, table, _text(result, explain, bool(model)))
    raise typer.Exit(exit_code([result.verdict]))


def _table(result: Result) -> Table:
    rows = [
        (str(place), part.statement, part.verdict.value, part.evidence) for place, part in enumerate(result.parts, 1)
    ]
    return Table(("link", "statement", "verdict", "evidence"), rows)


def _text(result: Result, explain: bool, has_model: bool) -> str:
    lines = []
    for part in result.parts:
        assumed = part.given if has_model else ()  # some of these facts are not the user's, so all are listed
        verdict = "proved, given the facts below" if assumed else part.verdict.value
        lines.append(f"{verdict}: {part.statement}\n  {part.evidence}")
        lines += [f"  given: {fact}" for fact in assumed]
        if explain:
            lines += proof_steps.as_lines(part)
    if len(result.parts) > 1:
        lines.append(f"The chain is {result.verdict.value}.")
    return "\n".join(lines)
