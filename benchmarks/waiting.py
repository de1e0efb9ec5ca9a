"""What a user waits for: whole processes by the wall clock, in units of `python -c "import sympy"`.

python benchmarks/waiting.py [paper.tex]

Run it on an idle machine. Nothing is remembered between commands, apart from compiled code.
"""

import os
import subprocess
import sys
import time

ENVIRONMENT = os.environ | {"THEORYCHECK_NO_CACHE": "1"}


def wall_seconds(*arguments: str, repeats: int = 5) -> float:
    """The least time of some repeats of Python with these arguments."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=ENVIRONMENT)
        seconds.append(time.perf_counter() - start)
        if done.returncode not in (0, 1, 3):
            raise SystemExit(done.stderr)
    return min(seconds)


def command_seconds(*arguments: str, repeats: int = 5) -> float:
    return wall_seconds("-m", "theorycheck", *arguments, repeats=repeats)


if __name__ == "__main__":
    unit = wall_seconds("-c", "import sympy")
    print(f"one unit: {unit:.2f} s")
    commands = {("check", "1 + x <= e^x"): 5, ("table1",): 5, ("verify",): 1}
    for arguments, repeats in (commands | {("verify", path): 1 for path in sys.argv[1:]}).items():
        seconds = command_seconds(*arguments, repeats=repeats)
        print(f"{' '.join(arguments)}: {seconds:.2f} s, {seconds / unit:.1f} units")
