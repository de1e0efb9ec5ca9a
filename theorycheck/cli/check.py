"""`theorycheck check`."""

from typing import Annotated

import typer

from theorycheck.cli.output import Format, FormatOption, show
from theorycheck.display.tables import Table
from theorycheck.verdicts import Result, exit_code


def check(
    statement: Annotated[str, typer.Argument(help="A relation or a chain of them, in plain text or LaTeX.")],
    where: Annotated[
        list[str] | None, typer.Option(help="Conditions and definitions, such as 'n integer, n >= 2, c := tau/n'.")
    ] = None,
    timeout: Annotated[float, typer.Option(help="The time budget in seconds.")] = 10.0,
    seed: Annotated[int, typer.Option(help="Fixes the random part of the search.")] = 0,
    form: FormatOption = Format.TEXT,
) -> None:
    """Prove a statement, or refute it with a counterexample."""
    from theorycheck import statements

    result = statements.check(statement, ", ".join(where or ()), timeout=timeout, seed=seed)
    rows = [
        (str(place), part.statement, part.verdict.value, part.evidence) for place, part in enumerate(result.parts, 1)
    ]
    show(
        form,
        {**result.to_json(), "seed": seed},
        Table(("link", "statement", "verdict", "evidence"), rows),
        _text(result),
    )
    raise typer.Exit(exit_code([result.verdict]))


def _text(result: Result) -> str:
    lines = [f"{part.verdict.value}: {part.statement}\n  {part.evidence}" for part in result.parts]
    if len(result.parts) > 1:
        lines.append(f"The chain is {result.verdict.value}.")
    return "\n".join(lines)
