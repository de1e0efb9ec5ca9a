"""Corollary 17: fixed targets. The paper gives no proof beyond cutting off the sums of Theorems 13 and 15."""

from itertools import product

from _notation import theorem_13
from _symbols import DELTA, EACH_LEVEL, FINE_STAGES, STAGES, SUMMAND, SUMS, lines, random_choice

from theorycheck import Claim, Constant, Mean, Simulated, StageBound, Statement, Values

ADDED = "Corollary 17, added"
TARGET = "X integer, 0 <= X <= n"
BOUND = f"n^2/2 sum({SUMMAND}, j, 1, ceil(X w/n))"


def simple_random():
    for k, X in product((3, 4), (30, 150, 300)):
        yield {"n": 300, "k": k, "X": X, "T": Mean("simple-random", 300, k=k, target=X)}


def grg():
    for k, target in product((2, 4), ("n/10", "n/2")):
        options = {"k": k, "tau": "30n", "target": target}
        yield {"k": k, "G": Constant("grg", **options), "B": StageBound(**options)}


claims = [
    Claim(
        "corollary-17",
        "Corollary 17",
        "Cut off at a target X <= n, the sums of Theorems 13 and 15 bound the mean time to reach X, up to o(n²). The "
        "corollary names no range of w, so Theorem 15's is taken. Simple Random's bound needs no o(n²).",
        states=[
            Statement(f"U(SR, X) <= {random_choice('X')}", f"{SUMS}, {TARGET}"),
            Statement(f"U(GRG, X) <= {BOUND} + o(n^2)", f"{FINE_STAGES}, {TARGET}"),
        ],
        uses=["corollary-17-step-simple-random", "corollary-17-step-explicit", "theorem-15-step-error"],
        tests=[
            Values(f"T <= {theorem_13('X')}", simple_random),
            Values("G <= B", grg),
            Simulated(Mean("grg", 1000, k=4, tau="5n", target="n/2")),
        ],
        title="fixed targets",
    ),
    Claim(
        "corollary-17-step-simple-random",
        ADDED,
        "Theorem 13's bound holds level by level.",
        states=lines(
            f"{SUMS}, {TARGET}", f"sum(L(m, i), m, 1, k) > 0 {EACH_LEVEL}", f"U(SR, X) <= {random_choice('X')}"
        ),
        uses=["premise-6", "theorem-13-step-wait", "theorem-13-step-one-flip"],
    ),
    Claim(
        "corollary-17-step-stages",
        ADDED,
        "The levels below X lie in the first Z = ⌈Xw/n⌉ stages, and no wait is negative.",
        states=lines(
            f"{STAGES}, {TARGET}, Z := ceil(X w/n)",
            f"A(GRG, i) >= 0 {EACH_LEVEL}",
            "X <= floor(Z n/w) <= n and 0 <= Z <= w",
            "sum(A(GRG, i), i, X, floor(Z n/w) - 1) >= 0",
            "U(GRG, X) <= 1/2 sum(A(GRG, i), i, 0, floor(Z n/w) - 1)",
        ),
        uses=["premise-6", "premise-9"],
    ),
    Claim(
        "corollary-17-step-grg",
        ADDED,
        "Theorem 15's bound holds for those stages, with no larger an error.",
        states=lines(
            f"{STAGES}, {DELTA}",
            "sum(A(GRG, i), i, 0, floor(J n/w) - 1) <= n^2 sum(h(j)/w, j, 1, J) + 2 eta(w) n^2"
            " for all J with J integer, 0 <= J <= w",
        ),
        uses=["theorem-15-step-stages", "theorem-15-step-error"],
    ),
    Claim(
        "corollary-17-step-explicit",
        ADDED,
        "That is the corollary's bound for GRG, with an explicit error.",
        states=lines(f"{STAGES}, {DELTA}, {TARGET}", f"U(GRG, X) <= {BOUND} + eta(w) n^2"),
        uses=["corollary-17-step-stages", "corollary-17-step-grg", "theorem-15-step-summand"],
    ),
]
