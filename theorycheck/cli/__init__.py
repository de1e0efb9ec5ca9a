"""The command line: the only package that prints. Heavy imports happen inside commands, so `--help` is quick."""

import atexit
import gc
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from theorycheck.cli import check, compare, drift, experiments, runtimes, theory, verify
from theorycheck.cli.statement_command import StatementCommand
from theorycheck.errors import CrossCheckError, InputError, quoted, suggestion
from theorycheck.version import __version__

BAD_INPUT, UNDECIDED, INTERNAL_ERROR, INTERRUPTED, BROKEN_PIPE = 2, 3, 4, 130, 141
"""Exit codes. 1 means refuted, and nothing else may use it."""

_OBJECTS_PER_COLLECTION = 300_000
"""Importing SymPy and Numba makes many objects and little garbage. Python's default of 700 slows that by a fifth."""

_SYNONYMS = {
    "prove": "check",
    "refute": "check",
    "audit": "verify",
    "test": "verify",
    "sweep": "run",
    "mean": "runtime",
}


class _CtrlC(KeyboardInterrupt):
    """The signal itself, as opposed to an exception that some code raised."""


def _interrupt(*_: object) -> NoReturn:
    raise _CtrlC


def _leave_at_once() -> NoReturn:
    """The command has tidied up by now. An ordinary exit would wait for its threads, which may compute for seconds."""
    import multiprocessing

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if all(thread.daemon or thread is threading.main_thread() for thread in threading.enumerate()):
        sys.exit(INTERRUPTED)
    for child in multiprocessing.active_children():
        child.terminate()
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(INTERRUPTED)


class _Commands(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        word = args[0]
        if word not in self.commands and not word.startswith("-"):
            meant = "verify" if os.path.isfile(word) else _SYNONYMS.get(word, word)
            raise InputError(f"There is no command {quoted(word)}. {suggestion(meant, self.commands)}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        """Typer would turn these into exit code 1."""
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            sys.exit(_pipe_closed())
        except _CtrlC:
            _leave_at_once()
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except EOFError as error:
            sys.exit(_internal_error(error))


app = typer.Typer(
    cls=_Commands,
    help="Check runtime analyses of randomised search heuristics.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

app.command(cls=StatementCommand)(check.check)
for command in (
    verify.verify,
    *(theory.derive, theory.bound, theory.table1),
    *(runtimes.runtime, runtimes.distribution, runtimes.curve, drift.drift, runtimes.tune, runtimes.simulate),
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


def _pipe_closed() -> int:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
    return BROKEN_PIPE


def _internal_error(error: BaseException) -> int:
    if os.environ.get("THEORYCHECK_DEBUG"):
        sys.excepthook(type(error), error, error.__traceback__)
    print(
        f"Internal error, so there is no verdict: {type(error).__name__}: {str(error)[:300]}\n"
        "Please report it, with the details that THEORYCHECK_DEBUG=1 shows.",
        file=sys.stderr,
    )
    return INTERNAL_ERROR


def main() -> None:
    """Run a command, and turn each failure into a short message and an exit code."""
    if threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)  # spares the last collection, which would visit all that was imported
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        try:
            app()
        finally:
            sys.stdout.flush()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except CrossCheckError as error:
        print(f"Undecided: {error}", file=sys.stderr)
        sys.exit(UNDECIDED)
    except BrokenPipeError:
        sys.exit(_pipe_closed())
    except Exception as error:
        sys.exit(_internal_error(error))
