"""Corollary 14: Permutation, Greedy and Random Gradient with sizes 1..k.

The printed proof argues in words, and the added steps give each of its bounds a constant.
"""

from itertools import combinations, product
from math import prod

from _notation import induction, p, theorem_13

from theorycheck import Claim, Erratum, LeadingConstant, Mean, Policy, Statement, Values

PROOF, ADDED = "Corollary 14, proof", "Corollary 14, added"
MECHANISMS = ("permutation", "greedy", "random-gradient")
WITHIN = "k (1 + k^2)(n + 1)"
"""The most by which the steps below let a mechanism's mean differ from Simple Random's."""


def exact_means():
    for policy, k in product(MECHANISMS, (3, 4)):
        yield {"k": k, "n": 10**5, "T": Mean(policy, 10**5, k=k), "R": Mean("simple-random", 10**5, k=k)}


def two_successes(n: int, k: int) -> dict:
    """The chance that at least two of the k operators improve level 0."""
    chances = [p(m, n, 0) for m in range(1, k + 1)]
    at_most_one = (
        prod(chance if place in winners else 1 - chance for place, chance in enumerate(chances))
        for count in (0, 1)
        for winners in combinations(range(k), count)
    )
    return {"n": n, "k": k, "P": 1 - sum(at_most_one)}


claims = [
    Claim(
        "corollary-14",
        "Corollary 14",
        "With sizes 1..k for a constant k, Permutation, Greedy and Random Gradient take Theorem 13's sum, up to o(n²).",
        Statement(f"{WITHIN} = O(n) = o(n^2)", "k integer, k >= 2"),
        uses=["theorem-13", "corollary-14-step-within-n"],
        argument="Each is within O(n) of Simple Random, which takes what Theorem 13 says. In the steps, S is the sum "
        "of the k chances at a level, so Simple Random waits k/S, and P is the paper's p_i, the chance that a round of "
        "all k operators succeeds.",
        tests=[
            Values(
                f"abs(T - {theorem_13()}) <= {WITHIN} + k^5 n/16",
                T=Mean("permutation", 20_000, k=2),
                n=20_000,
                k=2,
            ),
            *(LeadingConstant(Policy(name, k=3), "3 sqrt(2)/4 atan(sqrt(2)/2)") for name in MECHANISMS),
        ],
        title="three more mechanisms, k operators",
    ),
    Claim(
        "corollary-14-step-product",
        PROOF,
        "No operator improves with a chance above k/n, so the operators before m all fail with chance 1 - o(1).",
        Statement("(1 - k/n)^m = 1 - o(1)", "k, m integer, 1 <= m <= k"),
        uses="lemma-10-step-changes",
    ),
    Claim(
        "corollary-14-step-round",
        PROOF,
        "A round succeeds with a chance between S/(1+S) and S, by induction on the operators. So k/P is at most a "
        "constant above Simple Random's wait.",
        [
            *induction(
                ["S/(1+S) <= P <= S", "0 <= P <= 1"],
                start={"S": 0, "P": 0},
                step={"S": "S + p", "P": "P + (1-P) p"},
                where="0 <= p <= 1",
            ),
            Statement("k/S <= k/P <= k/S + k", "k >= 1, S > 0, S/(1+S) <= P <= S"),
        ],
    ),
    Erratum(
        "corollary-14-step-two-successes",
        PROOF,
        "At least two of the k mutations are said to improve with chance at most `k(k-1)/n^2`. Operator m improves "
        "with a chance of up to `m/n`, so for `k = 3` this reaches `11/n^2`. The bound `k^2 (k+1)^2/(8 n^2)` holds.",
        printed=Values("P <= k(k-1)/n^2", lambda: [two_successes(10**6, 3)]),
        corrected=Statement(
            "sum(sum(a/n * b/n, a, 1, b-1), b, 1, k) <= k^2 (k+1)^2/(8n^2)", "n >= 1, k integer, k >= 2"
        ),
        uses="lemma-10-step-changes",
        weight="gap",
        in_favour="The bound is right for `k = 2`, and the proof needs only `O(1/n^2)`.",
        consequence="Corollary 14 stands.",
    ),
    Claim(
        "corollary-14-step-repeated-try",
        PROOF,
        "Random Gradient's wait is at most 1 above Simple Random's, and at most k below it.",
        Statement("k/S - k <= 1 + (1-R) k/S <= k/S + 1", "k >= 1, S > 0, 0 <= R <= S"),
        uses="premise-5",
    ),
    Claim(
        "corollary-14-step-greedy",
        ADDED,
        "Theorem 3 does not cover Greedy, but Greedy visits V >= n/2 - (1+k²)/2 levels on average. It starts below "
        "level 1 on average, and gains at most 2S/P on each visit.",
        [
            Statement("sum(1/2^l, l, 1, n) <= 1", "n integer, n >= 1"),
            Statement("2S/P <= 2 + 2k^2/n", "n, k >= 1, 0 < S <= k^2/n, P >= S/(1+S)"),
            Statement("V >= n/2 - (1 + k^2)/2", "n, k >= 1, V <= n/2, n <= 1 + V (2 + 2k^2/n)"),
        ],
        uses=["premise-7", "premise-8", "corollary-14-step-round", "lemma-10-step-changes", "theorem-13-step-chance"],
    ),
    Claim(
        "corollary-14-step-within-n",
        ADDED,
        "Each mechanism is within k(1+k²)(n+1) of Simple Random. A level adds its wait A times its chance v of a "
        "visit, where Simple Random adds k/(2S).",
        [
            Statement("k/S + k <= k (n+1)", "n, k >= 1, S >= 1/n"),
            Statement(
                "-k/2 - (1/2 - v) k (n+1) <= v A - k/(2S) <= k/2",
                "n, k >= 1, S > 0, 0 <= v <= 1/2, k/S - k <= A <= k/S + k, 0 <= A <= k (n+1)",
            ),
            Statement(f"n k/2 + (n/2 - V) k (n+1) <= {WITHIN}", "n, k >= 1, V >= n/2 - (1 + k^2)/2"),
        ],
        uses=[
            "premise-3",
            "premise-4",
            "premise-6",
            "corollary-14-step-round",
            "corollary-14-step-repeated-try",
            "corollary-14-step-greedy",
        ],
        argument="The last check adds up the one before over the levels. V is the sum of v, which is n/2 but "
        "for Greedy.",
        tests=Values(f"abs(T - R) <= {WITHIN}", exact_means),
    ),
]
