"""Theorem 15: GRG with sizes 1..k, stage by stage.

The printed steps are in the last file of this number. They hold a level's chances fixed while a choice runs on, and
overlook that the last choice overshoots its stage. The added steps follow the same plan, but count periods level by
level: those in the next file bound the wait at one level, and those here add the waits up. Throughout, c is τ/n.
"""

from itertools import pairwise, product
from math import exp

from _symbols import (
    ALL_E,
    DELTA,
    EACH_SIZE_AND_STAGE,
    EACH_STAGE,
    FINE_STAGES,
    FIRST,
    LAST,
    STAGE,
    STAGES,
    SUMMAND,
    lines,
)

from theorycheck import Abbreviation, Claim, Constant, Erratum, Mean, Simulated, StageBound, Statement, Values

ADDED = "Theorem 15, added"
E, M = "e^(m c (1 - j/w)^(m-1))", "1/max(1/c, m (1 - j/w)^(m-1))"
WRITTEN_OUT = SUMMAND.replace("E(m, j)", E).replace("M(m, j)", M)
BOUND = f"n^2/2 sum({SUMMAND}, j, 1, w)"
STAGE_WAITS = f"sum(A(GRG, i), i, {FIRST}, {LAST})"
EACH_BOUNDARY = f"for all j, i with {STAGE}, i integer, 0 <= i <= n"
FIRST_STAGES = "for all J with J integer, 0 <= J <= w"


def bound(k: int, c, **options) -> StageBound:
    return StageBound(k=k, tau=f"{c}n", **options)


def bounds_and_limits():
    for k, c in ((3, 1), (3, 5), (5, 5)):
        yield {"k": k, "c": c, "G": Constant("grg", k=k, tau=f"{c}n"), "B": bound(k, c)}


def stages(n: int = 10**14, w: int = 10**4):
    """The first, a middle and the last stage, whose exact time is T - U."""
    for (k, c), j in product(((2, 1), (3, 3)), (1, w // 2, w)):
        U, T = (Mean("grg", n, k=k, tau=f"{c}n", target=end * n // w) if end else 0 for end in (j - 1, j))
        yield {"n": n, "w": w, "k": k, "c": c, "j": j, "U": U, "T": T, "rho": exp(3 * k**3 * c / w)}


def longer_periods(ks, ratios):
    for k, (c, longer) in product(ks, pairwise(ratios)):
        yield {"k": k, "A": bound(k, c), "B": bound(k, longer)}


claims = [
    Claim(
        "theorem-15",
        "Theorem 15",
        "With sizes 1..k for a constant k, τ <= (1/k - ε) n ln n, w = ω(τ/n) and w = o(n/e^(kτ/n)), GRG takes at most "
        "n²/2 times the sum over w stages, plus o(n²). In it, E(m, j) is e^(m τ/n (1 - j/w)^(m-1)), and M(m, j) is "
        "the paper's M_m(j, w). The two conditions on w are stated with one δ = o(1).",
        states=Statement(f"T(GRG) <= {BOUND} + o(n^2)", FINE_STAGES),
        uses=["theorem-15-step-explicit", "theorem-15-step-error"],
        tests=[
            Values(f"abs(B - 1/2 sum({WRITTEN_OUT}, j, 1, w)) < 1e-10", B=bound(4, 5, w=30), k=4, c=5, w=30),
            Values("T/n^2 <= B", T=Mean("grg", 10**30, k=3, tau="20n"), B=bound(3, 20), n=10**30),
            Values("G <= B", bounds_and_limits),
            Simulated(Mean("grg", 1000, k=3, tau="5n")),
        ],
        title="a bound for GRG, k operators",
    ),
    Claim(
        "theorem-15-step-telescope",
        ADDED,
        "Over the levels of a stage, the changes in V cancel.",
        states=lines(
            STAGES,
            f"{STAGE_WAITS} <= rho(w) n sum(h(j) + 2 V(j, i) - 2 V(j, i+1), i, {FIRST}, {LAST})"
            f" = rho(w) n (h(j) ({LAST} + 1 - {FIRST}) + 2 V(j, {FIRST}) - 2 V(j, {LAST} + 1)) {EACH_STAGE}",
        ),
        uses="theorem-15-step-wait",
    ),
    Claim(
        "theorem-15-step-excess",
        ADDED,
        "No operator's excess f is above 4k e^(kc) in size.",
        states=lines(STAGES, f"-4k e^(k c) <= f(m, j) <= 4k e^(k c) {EACH_SIZE_AND_STAGE}"),
        uses=["theorem-15-step-f", "theorem-15-step-bounded", "theorem-15-step-term", "theorem-15-step-ranges"],
    ),
    Claim(
        "theorem-15-step-carried",
        ADDED,
        "Nor is V, which is their mean. It stands for the operator that is carried into a stage.",
        states=lines(
            f"{STAGES}, Z := 4k e^(k c)",
            f"-Z sum(K(m, i), m, 1, k) <= V(j, i) <= Z sum(K(m, i), m, 1, k) {EACH_BOUNDARY}",
            f"-Z <= V(j, i) <= Z {EACH_BOUNDARY}",
        ),
        uses=["premise-14", "theorem-15-step-V", "theorem-15-step-excess"],
    ),
    Claim(
        "theorem-15-step-count",
        ADDED,
        "A stage has at most n/w + 1 levels.",
        states=lines(
            f"{STAGES}, Z := 4k e^(k c)",
            f"h(j) ({LAST} + 1 - {FIRST}) + 2 V(j, {FIRST}) - 2 V(j, {LAST} + 1) <= h(j) n/w + 5Z {EACH_STAGE}",
        ),
        uses=["theorem-15-step-carried", "theorem-15-step-bounded"],
    ),
    Abbreviation(
        "theorem-15-step-eta",
        ADDED,
        "With w stages, the error will be η(w) n².",
        states=lines(STAGES, "eta(u) = 2k (rho(u) - 1) + 10k rho(u) u e^(k c)/n for all u with u >= 1"),
    ),
    Claim(
        "theorem-15-step-sum",
        ADDED,
        "So its waits add up to hardly more than n² h/w.",
        states=lines(STAGES, f"{STAGE_WAITS} <= rho(w) n (h(j) n/w + 20k e^(k c)) {EACH_STAGE}"),
        uses=["theorem-15-step-telescope", "theorem-15-step-count", "theorem-15-step-ranges"],
        tests=Values(f"2 (T - U) <= rho n ({WRITTEN_OUT} n + 20k e^(k c))", stages),
    ),
    Claim(
        "theorem-15-step-stage",
        ADDED,
        "The rest is its share of the error.",
        states=lines(STAGES, f"{STAGE_WAITS} <= n^2 (h(j) + 2 eta(w))/w {EACH_STAGE}"),
        uses=["theorem-15-step-sum", "theorem-15-step-bounded", "theorem-15-step-ranges", "theorem-15-step-eta"],
    ),
    Claim(
        "theorem-15-step-stages",
        ADDED,
        "The first J stages together.",
        states=lines(
            STAGES,
            f"sum(A(GRG, i), i, 0, floor(J n/w) - 1) <= n^2 sum(h(j)/w, j, 1, J) + 2 J eta(w) n^2/w {FIRST_STAGES}",
        ),
        uses="theorem-15-step-stage",
    ),
    Claim(
        "theorem-15-step-summand",
        ADDED,
        "h/w is the theorem's summand.",
        states=lines(
            STAGES, f"{ALL_E} > k {EACH_STAGE}", f"sum(h(j)/w, j, 1, J) = sum({SUMMAND}, j, 1, J) {FIRST_STAGES}"
        ),
        uses=["theorem-15-step-h", "theorem-15-step-denominator"],
    ),
    Claim(
        "theorem-15-step-runtime",
        ADDED,
        "Theorem 3 halves the waits of all w stages.",
        states=lines(STAGES, "T(GRG) <= n^2/2 sum(h(j)/w, j, 1, w) + eta(w) n^2"),
        uses=["theorem-3", "theorem-15-step-stages"],
    ),
    Claim(
        "theorem-15-step-explicit",
        ADDED,
        "That is the theorem, with an explicit error.",
        states=lines(STAGES, f"T(GRG) <= {BOUND} + eta(w) n^2"),
        uses=["theorem-15-step-runtime", "theorem-15-step-summand"],
    ),
    Claim(
        "theorem-15-step-error",
        ADDED,
        "η is small if δ is.",
        states=lines(
            f"{STAGES}, {DELTA}",
            "1 <= rho(w) <= e^(3k^3 delta)",
            "0 <= eta(w) <= 2k (e^(3k^3 delta) - 1) + 10k delta e^(3k^3 delta)",
        ),
        uses=["theorem-15-step-rho", "theorem-15-step-eta"],
    ),
    Claim(
        "theorem-15-longer-periods",
        "After Theorem 15",
        "The bound improves as τ grows.",
        Values("B < A", lambda: longer_periods(range(2, 6), ("0.01", "0.1", "0.5", 1, 2, 5, 10, 30, 50))),
        instances="k ≤ 5 and τ from n/100 to 50n",
    ),
    Erratum(
        "theorem-15-condition-restated",
        "After Theorem 15",
        "The restated condition `tau <= 1/k - epsilon` lacks its factor `n ln(n)`.",
        printed=Statement("tau <= 1/k - epsilon", "k >= 2, 0 < epsilon < 1/k, tau >= 1"),
        corrected=Statement("(1/k - epsilon) n ln(n) = omega(n)", "k >= 2, epsilon := 1/(2k)"),
        weight="slip",
        in_favour="Corollary 16, to which the sentence points, has the factor.",
        consequence="Nothing changes.",
    ),
]
