"""Corollary 14: Permutation, Greedy and Random Gradient with sizes 1..k.

The printed proof argues in words, and the added steps give each of its bounds a constant. Its p_i is P(i) here.
"""

from itertools import combinations, product
from math import prod

from _notation import p, theorem_13
from _symbols import EACH_LEVEL, LEVEL, SUMS, lines, random_choice

from theorycheck import Claim, Erratum, LeadingConstant, Mean, Policy, Statement, Values

PROOF, ADDED = "Corollary 14, proof", "Corollary 14, added"
MECHANISMS = ("permutation", "greedy", "random-gradient")
MEANS = ("T(PERM)", "T_G(k)", "T(RG)")
FIRST_SIZES = f"for all l, i with l integer, l >= 1, {LEVEL}"
SUM, ALL_FAIL = "sum(Imp(m, i), m, 1, l)", "prod(1 - Imp(m, i), m, 1, l)"
VISITS = "sum(v(i), i, 0, n-1)"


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
        states=lines(f"{SUMS}, k constant", *(f"{mean} = {random_choice()} + o(n^2)" for mean in MEANS)),
        uses=["theorem-13", "corollary-14-step-within-n"],
        tests=[
            Values(f"abs(T - {theorem_13()}) <= (k^3 + k^5/2) n", T=Mean("permutation", 20_000, k=2), n=20_000, k=2),
            *(LeadingConstant(Policy(name, k=3), "3 sqrt(2)/4 atan(sqrt(2)/2)") for name in MECHANISMS),
        ],
        title="three more mechanisms, k operators",
    ),
    Claim(
        "corollary-14-step-product",
        PROOF,
        "The first l operators all fail with a chance close to 1 less the sum of their chances.",
        states=lines(
            SUMS, f"{SUM} >= 0 {FIRST_SIZES}", f"max(0, 1 - {SUM}) <= {ALL_FAIL} <= 1/(1 + {SUM}) {FIRST_SIZES}"
        ),
        uses="lemma-10-step-chance",
    ),
    Claim(
        "corollary-14-step-chances",
        PROOF,
        "That sum is of order 1/n.",
        states=lines(SUMS, f"1/n <= S(i) <= k^2/n {EACH_LEVEL}"),
        uses=["theorem-13-step-one-flip", "theorem-13-step-chance", "lemma-10-step-chance"],
    ),
    Claim(
        "corollary-14-step-round",
        PROOF,
        "So the wait k/P for a successful round is at most a constant above Simple Random's, which is O(n).",
        states=lines(
            SUMS,
            f"P(i) >= S(i)/(1 + S(i)) {EACH_LEVEL}",
            f"0 <= A(SR, i) <= k/P(i) <= A(SR, i) + k <= k n + k {EACH_LEVEL}",
        ),
        uses=["premise-12", "corollary-14-step-product", "corollary-14-step-chances"],
    ),
    Erratum(
        "corollary-14-step-two-successes",
        PROOF,
        "Two of the k mutations are said to improve together with chance at most `k(k-1)/n^2`. For `k = 3` the chance "
        "approaches `11/n^2`. The bound `k^2 (k+1)^2/(8 n^2)` holds.",
        printed=Values("P <= k(k-1)/n^2", lambda: [two_successes(10**6, 3)]),
        corrected=Statement(
            "sum(sum(a/n * b/n, a, 1, b-1), b, 1, k) <= k^2 (k+1)^2/(8n^2)", "n >= 1, k integer, k >= 2"
        ),
        uses="lemma-10-step-chance",
        weight="gap",
        in_favour="The bound is right for `k = 2`, and the proof needs only `O(1/n^2)`.",
        consequence="Corollary 14 stands.",
    ),
    Claim(
        "corollary-14-step-permutation",
        PROOF,
        "Permutation's wait is within k of Simple Random's.",
        states=lines(SUMS, f"-k <= A(PERM, i) - A(SR, i) <= k {EACH_LEVEL}"),
        uses=["premise-4", "corollary-14-step-round"],
    ),
    Claim(
        "corollary-14-step-repeated-try",
        PROOF,
        "So is Random Gradient's.",
        states=lines(SUMS, f"-k <= A(RG, i) - A(SR, i) <= k {EACH_LEVEL}"),
        uses=["premise-5", "premise-12", "corollary-14-step-chances"],
    ),
    Claim(
        "corollary-14-step-visits",
        ADDED,
        "Theorem 3 does not cover Greedy. But a visit gains hardly more than two levels, so Greedy visits nearly half.",
        states=lines(
            SUMS,
            f"v(i) G(i)/P(i) <= 2 v(i) + k^2/n {EACH_LEVEL}",
            f"n - 1 <= sum(v(i) G(i)/P(i), i, 0, n-1) <= 2 {VISITS} + k^2",
        ),
        uses=["premise-7", "premise-8", "premise-13", "corollary-14-step-round", "corollary-14-step-chances"],
    ),
    Claim(
        "corollary-14-step-greedy",
        ADDED,
        "So Greedy's time on a level is nearly half of Simple Random's wait.",
        states=lines(SUMS, f"(v(i) - 1/2) k n <= v(i) k/P(i) - A(SR, i)/2 <= k/2 {EACH_LEVEL}"),
        uses=["premise-7", "corollary-14-step-round", "corollary-14-step-chances"],
    ),
    Claim(
        "corollary-14-step-within-n",
        ADDED,
        "Each mechanism is within k³n of Simple Random.",
        states=lines(
            SUMS,
            f"T_G(k) - T(SR) >= k n ({VISITS} - n/2) >= -k^3 n",
            *(f"-k^3 n <= {mean} - T(SR) <= k n" for mean in MEANS),
        ),
        uses=[
            "theorem-3",
            "premise-13",
            "corollary-14-step-permutation",
            "corollary-14-step-repeated-try",
            "corollary-14-step-visits",
            "corollary-14-step-greedy",
        ],
        tests=Values("-k^3 n <= T - R <= k n", exact_means),
    ),
]
