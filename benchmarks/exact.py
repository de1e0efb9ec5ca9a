"""The exact route at a huge n against one run of the C sampler, and `table1` against importing SymPy.

python benchmarks/exact.py
"""

import tempfile
from functools import partial
from pathlib import Path

import baselines
from timing import cpu_seconds, python

from theorycheck import runtime, tune

TAU = "0.6 n ln n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sampler, tau = baselines.compile_sampler(Path(scratch)), runtime("grg", 10**8, tau=TAU).tau
        one_run = cpu_seconds(partial(baselines.c_sampler, sampler, 10**8, tau, 1))
    print(f"One C run of GRG at n = 1e8: {one_run:.2f} s. In such runs:")
    for n in ("1e8", "1e12", "1e30", "1e100"):
        print(f"  mean and variance at n = {n}: {cpu_seconds(partial(runtime, 'grg', n, tau=TAU)) / one_run:.3f}")
    print(f"  tune grg at n = 1e8: {cpu_seconds(partial(tune, 'grg', 10**8)) / one_run:.2f}")
    table, unit = cpu_seconds(python("-m", "theorycheck", "table1"), 5), cpu_seconds(python("-c", "import sympy"), 5)
    print(f"table1 as a whole process: {table:.2f} s, or {table / unit:.1f} times importing SymPy")
