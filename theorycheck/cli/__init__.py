"""The command line: the only package that prints. Heavy imports happen inside commands, so `--help` is quick."""

import os
import sys
from typing import Annotated

import typer

from theorycheck import __version__
from theorycheck.cli import check, experiments, runtimes, theory, verdicts
from theorycheck.errors import CrossCheckError, InputError

app = typer.Typer(
    help="Check runtime analyses of randomised search heuristics.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

app.command(context_settings={"ignore_unknown_options": True})(check.check)  # a statement may start with a minus
for command in (
    verdicts.verify,
    *(theory.derive, theory.bound, theory.table1),
    *(runtimes.runtime, runtimes.distribution, runtimes.curve, runtimes.tune, runtimes.simulate),
    *(verdicts.compare, experiments.run, experiments.figures, verdicts.report),
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"theorycheck {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Only declares `--version`."""


def main() -> None:
    """Run a command, and turn expected failures into one line and an exit code."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except CrossCheckError as error:
        print(f"Undecided: {error}", file=sys.stderr)
        sys.exit(3)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
