"""Theorems 8 and 15 and Corollaries 7, 16 and 17: Generalised Random Gradient. Here c = τ/n.

B is a bound, G is GRG's true leading constant, and C is the optimum.
"""

from itertools import pairwise, product

from theorycheck import Claim, Constant, Erratum, LeadingConstant, Mean, Policy, Simulated, StageBound, Values

FAMILIES = ("bitflip", "rls")
RATIOS = (1, 2, 5, 10, 30, 50)
THEOREM_8 = (
    "1/2 (sum((2c + e^c min(c, 1) + e^(2c(1-j/w)) min(c, 1/(2(1-j/w))))/((e^c + e^(2c(1-j/w)) - 2) w), j, 1, w-1)"
    " + (2c + e^c min(c, 1) + c)/((e^c - 1) w))"
)
"""The last stage stands apart, since M₂ is defined separately there."""


def bound(k: int, c: int, **options) -> StageBound:
    return StageBound(k=k, tau=f"{c}n", **options)


def bounds_and_truth(ks, targets=(None,)):
    for k, c, target in product(ks, RATIOS, targets):
        G = Constant("grg", k=k, tau=f"{c}n", target=target)
        yield {"k": k, "c": c, "G": G, "B": bound(k, c, target=target)}


def ties(k: int):
    """Simulation against the exact mean at n = 1,000, and exact means closing in on the true constant."""
    return [
        *(Simulated(Mean("grg", 1000, k=k, tau="5n", family=family)) for family in FAMILIES),
        Values(
            "abs(T/n^2 - G) <= 1000/n",
            lambda: (
                {"n": n, "T": Mean("grg", n, k=k, tau="2n", family=family), "G": Constant("grg", k=k, tau="2n")}
                for n, family in product((10**4, 10**5, 10**6), FAMILIES)
            ),
        ),
    ]


def approach(ks):
    """With w = c², the bound closes in on the optimum like 1/c."""
    for k, c in product(ks, (100, 1000, 10_000)):
        yield {"k": k, "c": c, "B": bound(k, c, w=c * c), "C": Constant("optimal", k=k)}


def simple_random_to_targets():
    for family, k, X in product(FAMILIES, range(1, 5), (1, 30, 150, 299, 300)):
        yield {"n": 300, "k": k, "X": X, "T": Mean("simple-random", 300, k=k, family=family, target=X)}


claims = [
    Claim(
        "corollary-7",
        "Corollary 7",
        "With one and two flips and τ = ω(n) below (1/2 - ε) n ln n, GRG takes at most (1 + ln 2)/4 n² + o(n²).",
        [
            Values("0 <= B - C <= 1/c", lambda: approach([2])),
            *(LeadingConstant(Policy("grg", tau="0.4 n ln n", family=family), "(1 + ln 2)/4") for family in FAMILIES),
        ],
        instances="Theorem 8's sum with τ/n up to 10,000",
    ),
    Erratum(
        "corollary-7-restated",
        "Before the proof of Corollary 7",
        "Where the corollary is restated, its constant has lost the decimal point and reads 042329.",
        printed=Values("(1 + ln 2)/4 ~= 42329"),
        corrected=Values("(1 + ln 2)/4 ~= 0.42329"),
        consequence="A typing slip only.",
    ),
    Claim(
        "theorem-8",
        "Theorem 8",
        "With one and two flips, GRG's leading constant is at most the sum over w stages.",
        [
            Values("G <= B", lambda: bounds_and_truth([2])),
            Values(
                f"abs(B - {THEOREM_8}) < 1e-10",
                lambda: ({"c": c, "w": 200, "B": bound(2, c, w=200)} for c in RATIOS),
            ),
            *ties(2),
        ],
        instances="τ from n to 50n",
    ),
    Erratum(
        "theorem-8-values",
        "After Theorem 8",
        "For τ = 5n and 30n the bounds are printed as 0.46493 and 0.42385. The theorem's sum gives 0.46491 and "
        "0.42375; the printed digits arise with (j-1)/w in the numerator's exponents.",
        printed=[Values("B ~= 0.46493", B=bound(2, 5)), Values("B ~= 0.42385", B=bound(2, 30))],
        corrected=[
            Values("B ~= 0.46491", B=bound(2, 5)),
            Values("B ~= 0.42375", B=bound(2, 30)),
            Values("B ~= 0.46493", B=bound(2, 5, variant="stage-start")),
            Values("B ~= 0.42385", B=bound(2, 30, variant="stage-start")),
        ],
        consequence="The printed values are slightly larger, so they remain valid upper bounds.",
    ),
    Claim(
        "theorem-15",
        "Theorem 15",
        "With sizes 1..k, GRG's leading constant is at most the sum over w stages.",
        [Values("G <= B", lambda: bounds_and_truth([3, 4, 5])), *ties(3)],
        instances="k ≤ 5 and τ from n to 50n",
    ),
    Claim(
        "theorem-15-longer-periods",
        "After Theorem 15",
        "The bound improves as τ grows.",
        Values(
            "B < A",
            lambda: (
                {"k": k, "c": c, "A": bound(k, c), "B": bound(k, longer)}
                for k, (c, longer) in product(range(2, 6), pairwise(RATIOS))
            ),
        ),
        instances="k ≤ 5 and τ from n to 50n",
    ),
    Claim(
        "corollary-16",
        "Corollary 16",
        "With sizes 1..k and τ = ω(n) below (1/k - ε) n ln n, GRG matches Theorem 12's optimum.",
        [
            Values("0 <= B - C <= 1/c", lambda: approach([3, 4, 5])),
            *(
                LeadingConstant(Policy("grg", k=3, tau="0.3 n ln n", family=family), "1/3 + ln(2)/2 - ln(3)/4")
                for family in FAMILIES
            ),
        ],
        instances="Theorem 15's sum with k ≤ 5 and τ/n up to 10,000",
    ),
    Claim(
        "corollary-17",
        "Corollary 17",
        "Cut off at a target X, the sums of Theorems 13 and 15 bound the time to reach X.",
        [
            Values("G <= B", lambda: bounds_and_truth([2, 4], ["n/10", "n/2"])),
            Values("T <= k/2 sum(1/sum(m/n ((n-i-1)/n)^(m-1), m, 1, k), i, 0, X-1) + k n", simple_random_to_targets),
            Simulated(Mean("grg", 1000, k=4, tau="5n", target="n/2")),
        ],
        instances="k ≤ 4 and several targets",
    ),
]
