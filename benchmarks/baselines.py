"""The plain ways of doing what theorycheck does."""

import itertools
import random
import subprocess
from collections import Counter
from fractions import Fraction
from pathlib import Path

import ioh
import mpmath


def compile_sampler(folder: Path) -> Path:
    subprocess.run(["cc", "-O3", Path(__file__).with_name("section5.c"), "-o", folder / "section5", "-lm"], check=True)
    return folder / "section5"


def c_sampler(program: Path, n: int, tau: int, runs: int) -> float:
    return float(subprocess.run([program, *map(str, (n, tau, runs))], capture_output=True, check=True).stdout)


def stage_sum(k: int, c: int, w: int) -> str:
    """Theorem 15's sum, term by term, to 30 digits."""
    with mpmath.workdps(36):
        total = mpmath.mpf(0)
        for j in range(1, w + 1):
            y, power, top, bottom = mpmath.mpf(w - j) / w, mpmath.mpf(c), k, -k
            for m in range(1, k + 1):
                exponent = m * power
                weight = mpmath.exp(exponent)
                top, bottom, power = top + (weight / exponent if exponent > 1 else weight), bottom + weight, power * y
            total += top / bottom
        return mpmath.nstr(c * total / (2 * w), 30, strip_zeros=False)


def grg_in_prism(n: int, tau: int) -> str:
    """Algorithm 2 with one and two flips, over all bit strings. The first n + 1 steps draw the start, for free."""
    lines = ["dtmc", "module grg", f"drawn : [0..{n + 1}];", "m : [1..2];", f"c : [0..{tau - 1}];"]
    lines += [f"x{i} : bool;" for i in range(n)]
    lines += [f"[] drawn={i} -> 1/2:(x{i}'=true)&(drawn'={i + 1}) + 1/2:(drawn'={i + 1});" for i in range(n)]
    lines.append(f"[] drawn={n} -> 1/2:(m'=1)&(drawn'={n + 1}) + 1/2:(m'=2)&(drawn'={n + 1});")
    for level, m in itertools.product(range(n), (1, 2)):
        guard = " & ".join([f"drawn={n + 1}", f"m={m}", *(f"x{i}" for i in range(level)), f"!x{level}"])
        draws = itertools.product(range(n), repeat=m)
        changes = Counter(frozenset(i for i in draw if draw.count(i) % 2) for draw in draws)
        better = {bits: count for bits, count in changes.items() if min(bits, default=n) == level}
        moves = [f"{count}/{n**m}:(c'=0)" + "".join(f"&(x{i}'=!x{i})" for i in bits) for bits, count in better.items()]
        failing = n**m - sum(better.values())
        lines.append(f"[] {guard} & c<{tau - 1} -> " + " + ".join([*moves, f"{failing}/{n**m}:(c'=c+1)"]) + ";")
        redraws = (f"{failing}/{2 * n**m}:(c'=0)&(m'={size})" for size in (1, 2))
        lines.append(f"[] {guard} & c={tau - 1} -> " + " + ".join([*moves, *redraws]) + ";")
    done = " & ".join(f"x{i}" for i in range(n))
    return "\n".join([*lines, "endmodule", f"rewards drawn={n + 1} : 1; endrewards", f'label "done" = {done};'])


def storm(model_file: Path) -> Fraction:
    import stormpy  # large, and no other baseline needs it

    program = stormpy.parse_prism_program(str(model_file))
    properties = stormpy.parse_properties('R=? [F "done"]', program)
    model = stormpy.build_model[stormpy.Rational](program, properties)
    return Fraction(str(stormpy.model_checking(model, properties[0]).get_value(model.initial_states[0])))


def ioh_rls(n: int, runs: int) -> float:
    rng, problem, total = random.Random(1), ioh.get_problem(2, 1, n, ioh.ProblemClass.PBO), 0
    for _ in range(runs):
        x = [rng.getrandbits(1) for _ in range(n)]
        best = problem(x)
        while best < n:
            place = rng.randrange(n)
            x[place] ^= 1
            if (fitness := problem(x)) > best:
                best = fitness
            else:
                x[place] ^= 1
        total += problem.state.evaluations - 1
        problem.reset()
    return total / runs
