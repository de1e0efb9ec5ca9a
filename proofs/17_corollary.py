"""Corollary 17: fixed targets. The paper gives no proof beyond cutting off the sums of Theorems 13 and 15."""

from itertools import product

from _notation import theorem_13

from theorycheck import Claim, Constant, Mean, Simulated, StageBound, Statement, Values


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
        "corollary names no range of w, so Theorem 15's is taken, with its k and τ.",
        Statement("ceil((i+1) w/n) <= ceil(X w/n) <= w", "n, w integer, w >= 1, 0 <= i <= X - 1, X <= n"),
        uses=["premise-6", "theorem-13-step-wait", "theorem-15", "theorem-15-step-stage"],
        argument="Simple Random spends at most half its wait k/L on each level below X. GRG's bound holds stage by "
        "stage, and by the check the levels below X lie in the first ⌈Xw/n⌉ stages. Their errors add up to no more "
        "than Theorem 15's.",
        tests=[
            Values(f"T <= {theorem_13('X')}", simple_random),
            Values("G <= B", grg),
            Simulated(Mean("grg", 1000, k=4, tau="5n", target="n/2")),
        ],
        title="fixed targets",
    )
]
