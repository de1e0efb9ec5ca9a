"""The command line: the only package that prints. Heavy imports happen inside commands, so `--help` is quick."""

import os
import sys

import typer

from theorycheck.errors import CrossCheckError, InputError

app = typer.Typer(
    help="Check runtime analyses of randomised search heuristics.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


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
