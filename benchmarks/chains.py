"""The (1+1) EA on the chain on the number of ones: theorycheck beside Storm, in CPU seconds of one run.

python benchmarks/chains.py

Storm gets the same chain as a PRISM program. Its time covers parsing, building and solving, but not computing the
transition probabilities. Ours covers everything.
"""

import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import stormpy

from theorycheck import runtime
from theorycheck.model import moves
from theorycheck.model.arithmetic import DOUBLES, FRACTIONS
from theorycheck.model.scenarios import setting_from

CASES = [
    ("onemax", 40, "equal", True),
    ("jump:3", 20, "mixed:1/n", True),
    ("onemax", 1000, "equal", False),
    ("jump:7", 60, "equal", False),
    ("jump:10", 60, "equal", False),
    ("needle", 16, "equal", False),
]
DIGITS = 30
"""For doubles, Storm's chain leaves out chances below 10^-30, which suffices for these cases."""


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def in_prism(n: int, options: dict[str, Any], exact: bool) -> str:
    setting = setting_from("ea", n, None, options)
    arithmetic, commands = FRACTIONS if exact else DOUBLES, []
    with arithmetic.working():
        for block, stays in moves.steps(setting, arithmetic, None if exact else DIGITS):
            for u, landing, chances, stay in zip(block.states, block.landing, block.chances, stays, strict=True):
                outcomes = [(u, stay), *((v, p) for v, p in zip(landing, chances, strict=True) if p != 0)]
                # PRISM reads a literal without a point as a 64-bit integer.
                updates = [f"{p.p}.0/{p.q}.0 : (u'={v})" if exact else f"{p:.17e} : (u'={v})" for v, p in outcomes]
                commands.append(f"[] u={u} -> {' + '.join(updates)};")
    body = "\n".join([f"u : [0..{n}] init 0;", *commands, f"[] u={n} -> true;"])
    return f'dtmc\nmodule ea\n{body}\nendmodule\nlabel "done" = u={n};\nrewards true : 1; endrewards\n'


def storm(path: Path, exact: bool) -> Fraction:
    program = stormpy.parse_prism_program(str(path))
    properties = stormpy.parse_properties('R=? [F "done"]', program)
    model = (stormpy.build_model[stormpy.Rational] if exact else stormpy.build_model)(program, properties)
    value = stormpy.model_checking(model, properties[0]).get_value(model.initial_states[0])
    return Fraction(str(value)) if exact else value


def main() -> None:
    runtime("ea", 3, problem="onemax")  # imports
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ea.pm"
        for problem, n, accept, exact in CASES:
            options = {"problem": problem, "accept": accept, "start": 0}
            ours, result = timed(partial(runtime, "ea", n, rational=exact, mean_only=True, **options))
            path.write_text(in_prism(n, options, exact))
            name = f"{problem}, accept {accept}, n = {n}"
            try:
                theirs, mean = timed(partial(storm, path, exact))
            except RuntimeError as error:  # in doubles, a chance to stay can round to 1
                print(f"{name}: {ours:.3f} s, Storm fails: {error}")
                continue
            if exact and mean != result.mean:
                raise SystemExit("Storm gives another fraction.")
            agreement = "the same fraction" if exact else f"Storm's relative error {abs(mean / result.mean - 1):.0e}"
            print(f"{name}: {ours:.3f} s, Storm {theirs:.3f} s: {theirs / ours:.1f}x, {agreement}")


if __name__ == "__main__":
    main()
