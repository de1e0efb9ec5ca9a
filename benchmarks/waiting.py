"""What a user waits for: whole processes by the wall clock, in units of `python -c "import sympy"`.

python benchmarks/waiting.py [check] [table1] [simulate] [bitstring] [audit] [paper.tex]

Name rows to measure only those. A document gets a row of its own. Run it on an idle machine. Nothing is remembered
between commands, apart from compiled code.
"""

import os
import subprocess
import sys
import time
from functools import partial

ENVIRONMENT = os.environ | {"THEORYCHECK_NO_CACHE": "1"}
VERDICTS = (0, 1, 3)
"""The exit codes of a command that did its work."""


def wall_seconds(*arguments: str, repeats: int = 5) -> float:
    """The least time of some repeats of Python with these arguments."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=ENVIRONMENT)
        seconds.append(time.perf_counter() - start)
        if done.returncode not in VERDICTS or "Traceback" in done.stderr:
            raise SystemExit(done.stderr)
    return min(seconds)


def command_seconds(*arguments: str, repeats: int = 5) -> float:
    return wall_seconds("-m", "theorycheck", *arguments, repeats=repeats)


def command(arguments: list[str], repeats: int, unit: float) -> None:
    seconds = command_seconds(*arguments, repeats=repeats)
    print(f"{' '.join(arguments)}: {seconds:.2f} s, {seconds / unit:.1f} units")


def bitstring(unit: float) -> None:
    """What one more run costs on one core: the difference between many runs and two."""
    for policy, runs in {"rls": 200_000, "grg --tau 4": 200_000, "ea": 20_000}.items():
        arguments = f"simulate {policy} --n 6 --engine bitstring --jobs 1 --runs".split()
        few, many = (command_seconds(*arguments, str(count), repeats=2) for count in (2, runs))
        print(f"--engine bitstring, {policy} at n = 6: {(many - few) / runs * 1e6:.1f} µs a run")


def document(path: str, unit: float) -> None:
    """A finding starts with its file's name, which tells it from other output."""
    start, first = time.perf_counter(), None
    arguments = [sys.executable, "-m", "theorycheck", "verify", path]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT) as process:
        for line in process.stdout or ():
            if first is None and f"{os.path.basename(path)}:" in line:
                first = time.perf_counter() - start
    seconds = time.perf_counter() - start
    if process.returncode not in VERDICTS:
        raise SystemExit(f"verify {path} ended with exit code {process.returncode}.")
    finding = "no finding" if first is None else f"the first finding after {first / unit:.1f}"
    print(f"verify {path}: {seconds:.2f} s, {seconds / unit:.1f} units, {finding}")


ROWS = {
    "check": partial(command, ["check", "1 + x <= e^x"], 5),
    "table1": partial(command, ["table1"], 5),
    "simulate": partial(command, ["simulate", "grg", "--n", "1e6", "--tau", "0.6 n ln n", "--runs", "2"], 5),
    "bitstring": bitstring,
    "audit": partial(command, ["verify"], 1),
}

if __name__ == "__main__":
    if unknown := [name for name in sys.argv[1:] if name not in ROWS and not os.path.exists(name)]:
        raise SystemExit(f"There is no row or document {unknown[0]!r}. The rows are: {', '.join(ROWS)}.")
    unit = wall_seconds("-c", "import sympy")
    print(f"one unit: {unit:.2f} s")
    for name in sys.argv[1:] or ROWS:
        ROWS.get(name, partial(document, name))(unit)
