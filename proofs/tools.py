"""Theorems 1-3, on exact Markov chains over all bit strings. A string's lowest bit is its first position."""

from fractions import Fraction
from functools import cache
from itertools import product

from flint import fmpq, fmpq_mat

from theorycheck import Claim, Mean, Policy, Values


def LO(x: int) -> int:
    return (~x & (x + 1)).bit_length() - 1


@cache
def chain(n: int, k: int) -> list[dict[int, Fraction]]:
    """Simple Random with 1..k flips: P[x][y] for every string x but the optimum, which is the last."""
    P = []
    for x in range(2**n - 1):
        row: dict[int, Fraction] = {}
        for m in range(1, k + 1):
            for positions in product(range(n), repeat=m):
                y = x
                for position in positions:
                    y ^= 1 << position
                y = y if LO(y) > LO(x) else x
                row[y] = row.get(y, 0) + Fraction(1, k * n**m)
        P.append(row)
    return P


def expected_total(P: list[dict[int, Fraction]], cost: list[Fraction]) -> list[Fraction]:
    """From each string, the expected sum of cost[x] over the steps until the optimum."""
    size = len(P)
    matrix = fmpq_mat(
        [[fmpq(*((x == y) - P[x].get(y, 0)).as_integer_ratio()) for y in range(size)] for x in range(size)]
    )
    totals = matrix.solve(fmpq_mat([[fmpq(*value.as_integer_ratio())] for value in cost]))
    return [Fraction(int(value.p), int(value.q)) for value in totals.entries()]


def every_start():
    """T is the runtime, X a step's gain in fitness, and g the distance n - LO(x)."""
    for n, k in product(range(1, 6), range(1, 4)):
        P = chain(n, k)
        gain = [sum(chance * (LO(y) - LO(x)) for y, chance in row.items()) for x, row in enumerate(P)]
        T, S = expected_total(P, [1] * len(P)), expected_total(P, gain)
        for x in range(len(P)):
            yield {"n": n, "k": k, "T": T[x], "S": S[x], "C": max(gain), "delta": min(gain), "g": n - LO(x)}


def uniform_start():
    """A is the sum of the waits A_i. The string 2^i - 1 stands for level i: any other waits as long."""
    for n, k in product(range(1, 7), range(1, 4)):
        P = chain(n, k)
        A = sum(Fraction(1) / (1 - P[2**i - 1].get(2**i - 1, 0)) for i in range(n))
        ours = Mean(Policy("simple-random", k=k), n, rational=True)
        yield {"n": n, "k": k, "T": sum(expected_total(P, [1] * len(P))) / 2**n, "A": A, "R": ours}


CHAINS = "the bit-string chains of Simple Random with small n and k ≤ 3"

claims = [
    Claim(
        "theorem-1",
        "Theorem 1",
        "Wald's inequality: the expected sum S of T terms, each of expectation at most C, is at most E[T]·C.",
        Values("S <= T C", every_start),
        instances=CHAINS,
    ),
    Claim(
        "theorem-2",
        "Theorem 2",
        "Additive drift: a distance g that falls by at least δ a step is used up within g/δ steps in expectation.",
        Values("T <= g/delta", every_start),
        instances=CHAINS,
    ),
    Claim(
        "theorem-3",
        "Theorem 3",
        "The expected runtime is half the sum of the waits Aᵢ. R is the same mean as the exact route computes it.",
        Values("T = A/2 = R", uniform_start),
        instances=CHAINS,
    ),
    Claim(
        "theorem-3-greedy",
        "Theorem 3",
        "Greedy makes several offspring a step, which puts it outside the theorem: it is faster than ½ΣAᵢ. "
        "The paper uses the formula for Greedy only up to lower-order terms.",
        Values(
            "T < 1/2 sum(2/(1 - (1 - 1/n)(1 - (2n-2i-2)/n^2)), i, 0, n-1)",
            lambda: ({"n": n, "T": Mean("greedy", n, rational=True)} for n in range(3, 13)),
        ),
        instances="k = 2 and n ≤ 12",
    ),
]
