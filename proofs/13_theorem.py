"""Theorem 13: Simple Random with sizes 1..k."""

from _notation import theorem_13

from theorycheck import Claim, Constant, LeadingConstant, Mean, Policy, Statement, Values

PROOF = "Theorem 13, proof"


def simple(k: int) -> Constant:
    return Constant("simple-random", k=k)


def exact_means():
    return ({"k": k, "n": n, "T": Mean("simple-random", n, k=k)} for k, n in ((3, 30), (5, 30), (3, 5000)))


claims = [
    Claim(
        "theorem-13",
        "Theorem 13",
        "With sizes 1..k for a constant k, Simple Random takes the stated sum less o(n²).",
        Statement("1/2 sum(k^5/8, i, 0, n-1) = o(n^2)", "n, k integer, k >= 1"),
        uses=["theorem-3", "theorem-13-step-wait"],
        argument="At a level, let S be the sum of the k chances, and L that of their leading terms. The stated sum is "
        "half the sum of k/L over the levels, and each wait is at most k⁵/8 below k/L.",
        tests=Values(f"0 <= {theorem_13()} - T <= k^5 n/16", exact_means),
        title="Simple Random, k operators",
    ),
    Claim(
        "theorem-13-step-chance",
        PROOF,
        "One flip keeps L at 1/n or more, and the errors of Lemma 10 add up to at most k⁴/(8n²). Here y is (n-i-1)/n.",
        [
            Statement("1/n + sum(m/n y^(m-1), m, 2, k) >= 1/n", "n >= 1, k integer, k >= 1, 0 <= y <= 1"),
            Statement("sum(m(m-1)(m-2)/(2n^2), m, 1, k) <= k^4/(8n^2)", "n >= 1, k integer, k >= 1"),
        ],
        uses="lemma-10",
    ),
    Claim(
        "theorem-13-step-wait",
        PROOF,
        "So the wait k/S is k/L less a constant.",
        Statement("k/L - k^5/8 <= 1/(S/k) <= k/L", "n, k >= 1, 1/n <= L <= S <= L + k^4/(8n^2)"),
        uses=["premise-3", "theorem-13-step-chance"],
    ),
    Claim(
        "theorem-13-constants",
        "After Theorem 13",
        "For k = 3 the constant is (3√2/4)·atan(√2/2) ≈ 0.65281.",
        [
            LeadingConstant(Policy("simple-random", k=3), "3 sqrt(2)/4 atan(sqrt(2)/2)"),
            Values("C ~= 0.65281", C=simple(3)),
        ],
        uses="theorem-13",
    ),
    Claim(
        "theorem-13-more-operators",
        "After Theorem 13",
        "Each further operator makes Simple Random slower.",
        Values("C < D", lambda: ({"k": k, "C": simple(k), "D": simple(k + 1)} for k in range(1, 8))),
        instances="k ≤ 8",
    ),
]
