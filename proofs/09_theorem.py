"""Theorem 9: GRG with sizes 1..k beats every algorithm that lacks one of them.

The printed proof compares leading terms. For that to outweigh GRG's o(n²), the rival must lose Ω(n²), which the added
steps show.
"""

from itertools import combinations

from _notation import HUGE, RATE

from theorycheck import Claim, Constant, Mean, Statement, Values

ADDED = "Theorem 9, added"
THIRD = "1/(3m(m+1))"


def strict_subsets(with_one_flip: bool):
    """T is GRG's exact mean, and S the best constant for a strict subset of its sizes."""
    for k in (2, 3, 4):
        T = Mean("grg", HUGE, k=k, tau=f"0.9 n ln(n)/{k}")
        for sizes in (sizes for count in range(1, k) for sizes in combinations(range(1, k + 1), count)):
            if (1 in sizes) == with_one_flip:
                yield {"k": k, "n": HUGE, "T": T, "S": Constant("optimal", sizes=sizes)}


claims = [
    Claim(
        "theorem-9",
        "Theorem 9",
        "For constant k, τ = ω(n), τ <= (1/k - ε) n ln n and large n, GRG with sizes 1..k beats the best unbiased "
        "(1+1) algorithm on any strict subset of them. Its lead is at least n²/(72k⁵) - o(n²).",
        Statement("1/2 ((n/(6k^2) - 1) n/(6k^3) - n k^3) - o(n^2) = n^2/(72k^5) - o(n^2)", "k integer, k >= 2"),
        uses=["corollary-16", "theorem-3", "theorem-12-step-least-wait", "theorem-9-step-longer-wait"],
        argument="Let q(l, x) = l(1-x)^(l-1) at x = (i+1)/n, let Q be its largest value for l in 1..k, and let the "
        "rival lack size m. GRG takes at most half the sum of n/Q over the levels, plus o(n²). The rival waits at "
        "least n/Q - k³ at every level, and n/(6k³) more than n/Q on a stretch of them. The check adds that up.",
        tests=[
            Values("T/n^2 < S", lambda: strict_subsets(True)),
            Values("S = infinity", lambda: strict_subsets(False)),
        ],
        title="GRG beats any strict subset",
    ),
    Claim(
        "theorem-9-step-region",
        "Theorem 9, proof",
        "In its own region, size m has a strictly larger leading term than its neighbours.",
        [
            Statement("q(m, x) > q(m+1, x)", f"{RATE}, m integer, m >= 1, 1/(m+1) < x < 1"),
            Statement("q(m, x) > q(m-1, x)", f"{RATE}, m integer, m >= 2, 0 < x < 1/m"),
        ],
    ),
    Claim(
        "theorem-9-step-margin",
        ADDED,
        "On the middle third of that region, both neighbours fall short by a factor 1 - 1/(3m²), and so do all the "
        "sizes beyond them. The third holds at least n/(6k²) - 1 levels.",
        [
            Statement("q(m+1, x) <= (1 - 1/(3m^2)) q(m, x)", f"{RATE}, m integer, m >= 1, 1/(m+1) + {THIRD} <= x < 1"),
            Statement("q(m-1, x) <= (1 - 1/(3m^2)) q(m, x)", f"{RATE}, m integer, m >= 2, 0 < x <= 1/m - {THIRD}"),
            Statement(f"(1/m - {THIRD}) - (1/(m+1) + {THIRD}) >= 1/(6k^2)", "1 <= m <= k"),
        ],
        uses="theorem-12-step-best-operator",
    ),
    Claim(
        "theorem-9-step-longer-wait",
        ADDED,
        "There the rival's best chance P is so small, even with Lemma 10's error, that its wait A is n/(6k³) longer.",
        Statement(
            "A >= n/Q + n/(6k^3)",
            "1 <= m <= k, n >= 6k^5, 1 <= Q <= k, 0 < P <= (1 - 1/(3m^2)) Q/n + k^3/n^2, A >= 1/P",
        ),
        uses=["premise-3", "lemma-10", "theorem-9-step-margin", "lemma-10-step-rates"],
    ),
]
