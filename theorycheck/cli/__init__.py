"""The command line: the only package that prints. Heavy imports happen inside commands, so `--help` is quick."""

import os
import sys
from typing import Annotated

import typer

from theorycheck.cli import check, compare, experiments, runtimes, theory, verify
from theorycheck.errors import CrossCheckError, InputError
from theorycheck.version import __version__

app = typer.Typer(
    help="Check runtime analyses of randomised search heuristics.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

app.command(context_settings={"ignore_unknown_options": True})(check.check)  # a statement may start with a minus
for command in (
    verify.verify,
    *(theory.derive, theory.bound, theory.table1),
    *(runtimes.runtime, runtimes.distribution, runtimes.curve, runtimes.tune, runtimes.simulate),
    *(compare.compare, experiments.run, experiments.figures, verify.report),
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
