"""Measure theorycheck against its baselines, side by side. Name parts to run only those.

python benchmarks/ratios.py [simulator] [policies] [scaling] [table] [storm] [rls]
"""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import baselines
from waiting import command_seconds

from theorycheck import Policy, runtime, simulate, table1
from theorycheck.model.settings import setting_for
from theorycheck.simulation.sampling import draw

TAU = "0.6 n ln n"
GRG = Policy("grg", tau=TAU)


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least wall time of some repeats, which leaves compilation out, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def per_improvement(policy: Policy, n: int, runs: int) -> float:
    """Nanoseconds of wall time on two cores."""
    return timed(partial(draw, setting_for(policy, n), [n], runs, 1, jobs=2))[0] / (runs * n / 2) * 1e9


def c_per_improvement(folder: Path) -> float:
    exact = runtime(GRG, 10**6)
    seconds, mean = timed(partial(baselines.c_sampler, baselines.compile_sampler(folder), 10**6, exact.tau, 100))
    if abs(mean - exact.mean) > 5 * math.sqrt(exact.variance / 100):
        raise SystemExit("The C sampler misses the exact mean.")
    return seconds / (100 * 10**6 / 2) * 1e9


def simulator(folder: Path) -> None:
    theirs = c_per_improvement(folder)
    for runs in (200, 8000):
        seconds = command_seconds("simulate", "grg", "--n", "1e6", "--tau", TAU, "--runs", str(runs), repeats=3)
        ours = seconds / (runs * 10**6 / 2) * 1e9
        print(f"GRG, {runs} runs, whole process: {ours:.2f} ns an improvement, C {theirs:.1f} ns: {theirs / ours:.1f}x")


def policies(folder: Path) -> None:
    theirs = c_per_improvement(folder)
    others = [Policy("grg", k=5, tau=TAU), *(Policy("grg", tau=tau) for tau in ("2n", 10, "n^2")), Policy("rls")]
    others += [Policy(name, k=k) for name in ("simple-random", "optimal", "permutation", "greedy") for k in (2, 5)]
    others += [Policy("random-gradient"), Policy("ea"), Policy("simple-random", sizes="7")]
    for policy in others:
        ours = per_improvement(policy, 10**6, 512)
        print(f"{policy}: {ours:.2f} ns, {theirs / ours:.1f}x the C sampler")


def scaling(folder: Path) -> None:
    base = per_improvement(GRG, 10**6, 256)
    print(f"10x the n: {10 * per_improvement(GRG, 10**7, 256) / base:.1f}x the time")
    print(f"10x the runs: {10 * per_improvement(GRG, 10**6, 2560) / base:.1f}x the time")
    for n in (10**6, 10**8):
        code = (
            f"import theorycheck as t; t.simulate('grg', {n}, 64, tau='{TAU}'); print(open('/proc/self/status').read())"
        )
        status = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        print(f"peak memory at n = {n:.0e}: {int(status.split('VmHWM:')[1].split()[0]) / 1024:.0f} MB")


def table(folder: Path) -> None:
    ours, result = timed(partial(table1, digits=30), 1)
    sums = [cell for cell in result.cells if not cell.is_limit]
    theirs, values = timed(lambda: [baselines.stage_sum(cell.k, int(cell.tau[:-1]), cell.w) for cell in sums], 1)
    if values != [cell.value for cell in sums]:
        raise SystemExit("The two tables differ.")
    print(f"Table 1 to 30 digits: {ours:.1f} s, term by term {theirs:.0f} s: {theirs / ours:.0f}x, same digits")


def storm(folder: Path) -> None:
    ours, result = timed(partial(runtime, GRG, 10, rational=True))
    (folder / "grg.pm").write_text(baselines.grg_in_prism(10, result.tau))
    theirs, mean = timed(partial(baselines.storm, folder / "grg.pm"), 1)
    if mean != result.mean:
        raise SystemExit("Storm gives another fraction.")
    print(f"GRG at n = 10: {ours * 1e3:.1f} ms, Storm {theirs:.1f} s: {theirs / ours:.0f}x, same fraction")


def rls(folder: Path) -> None:
    theirs = timed(partial(baselines.ioh_rls, 200, 10))[0] / 10
    for engine, runs in {"waiting-time": 10**6, "bitstring": 2000}.items():
        ours = timed(partial(simulate, "rls", 200, runs, seed=1, jobs=2, engine=engine))[0] / runs
        print(f"RLS at n = 200, {engine}: {ours * 1e6:.2f} us a run, ioh {theirs * 1e3:.0f} ms: {theirs / ours:,.1f}x")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (simulator, policies, scaling, table, storm, rls)}
    if unknown := set(sys.argv[1:]) - set(parts):
        raise SystemExit(f"There is no part {min(unknown)!r}. Use: {', '.join(parts)}.")
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
