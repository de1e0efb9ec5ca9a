"""Theorem 12: the best that sizes 1..k allow."""

from itertools import product

from _notation import RATE, THEOREM_12

from theorycheck import Claim, Constant, LeadingConstant, Mean, Policy, Statement, Values

PROOF = "Theorem 12, proof"
CONSTANTS = {1: "1/2", 3: "1/3 + ln(2)/2 - ln(3)/4", 5: "3721/11520 + ln(2)/2 - ln(3)/4"}


def exact_means():
    for k, n in (*product(range(1, 6), [60]), (3, 30_000)):
        yield {"k": k, "n": n, "T": Mean("optimal", n, k=k)}


def optimum(k: int) -> Constant:
    return Constant("optimal", k=k)


claims = [
    Claim(
        "theorem-12",
        "Theorem 12",
        "With sizes 1..k for a constant k, the best expected runtime of an unbiased (1+1) algorithm is the stated "
        "double sum, up to o(n²). Where a limit such as n/m is not whole, it is rounded down.",
        Statement("1/2 sum(k^3, i, 0, n-1) = o(n^2)", "n, k integer, k >= 1"),
        uses=["theorem-3", "theorem-12-step-best-operator", "theorem-12-step-least-wait"],
        argument="Let q(m, x) = m(1-x)^(m-1) at x = (i+1)/n, and let Q >= 1 be its largest value for m in 1..k. The "
        "double sum is half the sum of n/Q over the levels. At each, the least wait is within k³ of n/Q.",
        tests=Values(f"abs(T - {THEOREM_12}) <= k^3 n/2", exact_means),
        title="the optimum for k operators",
    ),
    Claim(
        "theorem-12-step-best-operator",
        PROOF,
        "On the levels of its sum, size m has the largest leading term: the terms rise up to m and fall from there on. "
        "For m = k only the rise is needed.",
        [
            Statement("(i+1)/n >= 1/(m+1)", "n, m >= 1, i >= floor(n/(m+1))"),
            Statement("(i+1)/n <= 1/m", "n, m >= 1, i <= floor(n/m) - 1"),
            Statement("q(l, x) <= q(l+1, x)", f"{RATE}, l, m integer, 1 <= l < m, 0 <= x <= 1/m"),
            Statement("q(l, x) >= q(l+1, x)", f"{RATE}, l, m integer, 1 <= m <= l, 1/(m+1) <= x <= 1"),
        ],
    ),
    Claim(
        "theorem-12-step-least-wait",
        PROOF,
        "Lemma 10's errors move the best chance P by less than k³/n², and so the least wait 1/P by at most k³.",
        [
            Statement("0 <= m(m-1)(m-2)/2 <= k^3", "m, k integer, 1 <= m <= k"),
            Statement("n/Q - k^3 <= 1/P <= n/Q", "n, k, Q >= 1, Q/n <= P <= Q/n + k^3/n^2"),
        ],
        uses=["premise-3", "lemma-10"],
    ),
    Claim(
        "theorem-12-constants",
        "After Theorem 12",
        "For k = 1, 3 and 5 the constants are 1/2, 1/3 + ln(2)/2 - ln(3)/4 ≈ 0.40525 and "
        "3721/11520 + ln(2)/2 - ln(3)/4 ≈ 0.39492.",
        [
            *(LeadingConstant(Policy("optimal", k=k), constant) for k, constant in CONSTANTS.items()),
            Values("C ~= 0.40525", C=optimum(3)),
            Values("C ~= 0.39492", C=optimum(5)),
        ],
        uses="theorem-12",
    ),
    Claim(
        "section-4-decimal-places",
        "Section 4.2",
        "The optimum shares one, two and three decimal places with 0.388 from k = 4, 11 and 18 on.",
        [
            Values(f"0.388 < C < {limit} <= B", C=optimum(k), B=optimum(k - 1))
            for k, limit in {4: "0.4", 11: "0.39", 18: "0.389"}.items()
        ],
        uses="theorem-12",
    ),
]
