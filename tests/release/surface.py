"""What a program can use of theorycheck. To pin a release, run this with that release and save what it prints."""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from typer.main import get_command

import theorycheck
import theorycheck.testing
from theorycheck.cli import app, main

STORED = Path(__file__).parents[1] / "stored"
COMMANDS = [
    "check '1 <= 2^n <= n^2' --where 'n integer, n >= 1'",
    "verify figure-1 theorem-1 steps.tex",
    "derive optimal --digits 12",
    "derive simple-random --p1 1/3",
    "bound --k 3 --tau 5n --w 100 --variant uncapped --digits 8 --certify",
    "table1 --k 2 --w 100 --digits 6 --certify",
    "runtime grg --n 4 --tau 3 --target 3 --rational",
    "runtime permutation --n 30 --k 3",
    "distribution optimal --n 9 --at n^2 --quantiles 0.1,0.9",
    "curve greedy --n 9 --runs 9 --seed 1",
    "tune grg --n 9",
    "tune optimal --n 9 --k 2",
    *(
        f"simulate {policy} --n 20 --runs 5 --seed 1 --engine {engine}"
        for engine in ("waiting-time", "bitstring")
        for policy in (
            "rls",
            "simple-random --p1 1/3",
            "permutation --k 3",
            "greedy --k 3 --family rls",
            "random-gradient",
            "grg --k 3 --tau 2n",
            "optimal --k 3",
            "ea --resample",
        )
    ),
    "compare samples-1.csv rls",
    "run format-1.toml --out experiment",
    "figures 1 --out figures",
    "report theorem-1 --out report",
]


def _parameters(function):
    return [
        [name, parameter.kind.name, parameter.default is not parameter.empty]
        for name, parameter in inspect.signature(function).parameters.items()
        if name != "self"
    ]


def _members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted(name for name in {*fields, *dir(kind)} if not name.startswith("_"))


def names():
    """Each public name with its parameters, and the attributes of each public class and of each result."""
    found = {}
    for module in (theorycheck, theorycheck.testing):
        for name in module.__all__:
            value, entry = getattr(module, name), {}
            if not (isinstance(value, type) and issubclass(value, Exception | str)):
                entry["parameters"] = _parameters(value)
            if isinstance(value, type) and not issubclass(value, Exception | str):
                entry["attributes"] = _members(value)
            elif dataclasses.is_dataclass(result := getattr(value, "__annotations__", {}).get("return")):
                entry["attributes"] = _members(result)
            found[f"{module.__name__}.{name}"] = entry
    return found


def flags():
    commands = get_command(app).commands
    return {
        name: sorted(flag for parameter in command.params for flag in parameter.opts if flag.startswith("-"))
        for name, command in commands.items()
    }


def prepare(folder):
    for name in ("samples-1.csv", "format-1.toml"):
        shutil.copy(STORED / name, folder)
    Path(folder, "steps.tex").write_text("% where: x > 0\n% define: y := 2x\n\\[ x \\le y \\le x \\]\n")


def _output(command):
    sys.argv = ["theorycheck", *shlex.split(command), "--format", "json"]
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main()
    return json.loads(out.getvalue())


if __name__ == "__main__":
    os.chdir(tempfile.mkdtemp())
    prepare(".")
    release = {"names": names(), "flags": flags(), "json": {command: _output(command) for command in COMMANDS}}
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        + "\n}"
        for title, part in release.items()
    )
    print("{" + ",\n".join(sections) + "}")
