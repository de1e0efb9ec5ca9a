import csv
import io
import subprocess
import sys

import pytest

import theorycheck
from theorycheck.cli import app

CONTRACT = {
    "derive optimal --digits 12": {"steps", "leading_constant", "value"},
    "bound --k 3 --tau 5n --w 100 --variant uncapped --digits 8 --certify": {"value"},
    "table1 --k 2 --w 100 --digits 6 --certify": {"cells"},
    "runtime grg --n 4 --tau 3 --target 3 --rational": {"mean", "variance"},
    "runtime simple-random --n 9 --p1 0 --mean-only": {"mean", "variance"},
    "simulate ea --n 9 --runs 9 --target 5 --seed 1 --jobs 2 --engine bitstring": {
        "mean",
        "stderr",
        "interval",
        "runs",
        "seed",
    },
    "simulate greedy --n 9 --sizes 2": {"mean", "stderr", "interval", "runs", "seed"},
    "tune grg --n 9": {"tau", "mean"},
    "tune optimal --n 9 --k 2": {"sizes", "mean"},
    "distribution optimal --n 9 --sizes 2 --at n^2 --quantiles 0.1,0.9": {"points", "relative_error"},
    "curve greedy --n 9 --sizes 2 --runs 9": {"targets", "mean", "simulated"},
    "verify figure-1 --seed 3": {"claims"},
}


@pytest.mark.parametrize("command", CONTRACT)
def test_every_format(cli, command):
    assert CONTRACT[command] <= set(cli(*command.split(), "--format", "json").json)
    header, *rows = csv.reader(io.StringIO(cli(*command.split(), "--format", "csv").out))
    assert {len(row) for row in rows} == {len(header)}
    for form in ("text", "markdown", "latex"):
        outcome = cli(*command.split(), "--format", form)
        assert (outcome.code, outcome.err, bool(outcome.out)) == (0, "", True)


def test_numbers_beyond_a_double_are_strings(cli):
    assert cli("runtime", "optimal", "--n", 4, "--rational", "--format", "json").json["mean"] == "22/3"
    assert len(cli("runtime", "grg", "--n", 40, "--tau", 99, "--rational", "--format", "json").json["variance"]) > 9000
    stuck = cli("runtime", "greedy", "--n", 4, "--sizes", 2, "--format", "json").json
    assert (stuck["mean"], stuck["stuck_level"]) == ("inf", 3)


@pytest.mark.parametrize(
    "command",
    [
        "runtime grg --n 10 --tau 5n)+3",
        "runtime rls --n 10 --target 11",
        "simulate rls --n 10 --runs 0",
        "simulate rls --n 10 --engine fast",
        "derive optimal --digits 0",
        "tune rls --n 10",
        "verify missing.py",
        "compare missing.csv rls",
        "run missing.toml --out nowhere",
        "figures 9 --out nowhere",
    ],
)
def test_bad_input_is_one_short_message(cli, command):
    outcome = cli(*command.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("Error: ")
    assert len(outcome.err) < 300


def test_help_imports_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "theorycheck", "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"sympy", "numpy", "numba", "scipy", "flint", "matplotlib", "lark"}


def test_each_command_is_a_public_function():
    assert all(callable(getattr(theorycheck, name)) for name in theorycheck.__all__)
    assert {command.callback.__name__ for command in app.registered_commands} <= set(theorycheck.__all__)
