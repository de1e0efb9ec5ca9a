"""Lemma 10: the chance that m flips with replacement improve level i.

The printed proof bounds the chance of flipping prefix bits twice by a sum, with no derivation. The added steps get the
lemma, with an explicit error, by induction on m from Premise 1. There P_b is π_m(b), and Y is ((n-i-1)/n)^(m-1).
"""

from itertools import product

from _notation import LEVELS, induction, leading_term, p

from theorycheck import Claim, Statement, Values

PROOF, ADDED = "Lemma 10, proof", "Lemma 10, added"
ERROR = "m(m-1)(m-2)/(2n^2)"
PREFIX = "n >= 1, 1/n <= x <= 1"
"""x is (i+1)/n."""

REFLIPS = "binomial(m-1, 2j)/(i+1) ((i+1)/(n-1))^(2j) ((n-i-1)/(n-1))^(m-2j-1)"


def exact_chances():
    for n, m in product((2, 3, 5, 12, 40), range(1, 9)):
        yield from ({"n": n, "m": m, "i": i, "P": p(m, n, i)} for i in range(n))


claims = [
    Claim(
        "lemma-10",
        "Lemma 10",
        "With replacement, m flips improve level i with chance m/n ((n-i-1)/n)^(m-1) + O(1/n²). The error lies "
        "between 0 and m(m-1)(m-2)/(2n²), for all n and i.",
        induction(
            ["m Y/n <= P_1", f"P_1 <= m Y/n + {ERROR}"],
            start={"m": 1, "Y": 1, "P_1": "1/n"},
            step={"m": "m + 1", "Y": "Y (1-x)", "P_1": "(1-x) P_1 + P_0/n + (x - 1/n) P_2"},
            where=PREFIX,
            using="m integer, m >= 1, Y >= 0, Y (1-x) <= P_0 <= Y (1-x) + m(m-1)/(2n), 0 <= P_2 <= m(m-1)/n^2",
        ),
        uses=["premise-1", "lemma-10-step-no-change", "lemma-10-step-changes"],
        argument="By induction on m, with x = (i+1)/n, Y = (1-x)^(m-1) and P_b = π_m(b).",
        tests=Values(f"0 <= P - {leading_term('m')} <= {ERROR}", exact_chances),
        title="the chance of m flips",
    ),
    Claim(
        "lemma-10-step-changes",
        ADDED,
        "By induction on m, π_m(b) is at most m/n for b >= 1, and at most m(m-1)/n² for b >= 2. If V and W, the "
        "chances for b and b+1, are at most B, and the chance U for b-1 is at most C, the next is at most B + "
        "b(C-B)/n.",
        [
            Statement(
                "((n-i-1) V + b U + (i+1-b) W)/n <= B + b (C - B)/n", "1 <= b <= i + 1 <= n, V <= B, W <= B, U <= C"
            ),
            Statement("B + 1 (1 - B)/n <= (m+1)/n", "n >= 1, m >= 0, B := m/n"),
            Statement("B + 2 (m/n - B)/n <= (m+1) m/n^2", "n >= 1, m integer, m >= 0, B := m(m-1)/n^2"),
        ],
        uses="premise-1",
        argument="Both bounds are 0 at m = 0. The last two checks are their least b; for a larger b, C is B.",
    ),
    Claim(
        "lemma-10-step-no-change",
        ADDED,
        "The first i+1 bits stay as they are with chance (1-x)^m, plus at most m(m-1)/(2n).",
        induction(
            ["Y (1-x) <= P_0", "P_0 <= Y (1-x) + m(m-1)/(2n)"],
            start={"m": 1, "Y": 1, "P_0": "1 - x"},
            step={"m": "m + 1", "Y": "Y (1-x)", "P_0": "(1-x) P_0 + x P_1"},
            where=PREFIX,
            using="m >= 1, Y >= 0, 0 <= P_1 <= m/n",
        ),
        uses=["premise-1", "lemma-10-step-changes"],
    ),
    Claim(
        "lemma-10-step-rates",
        ADDED,
        "q(m, x) = m(1-x)^(m-1) lies between 0 and m, and falls with x at a rate of at most m(m-1). This is by "
        "induction on m, for U = (1-x)^(m-1) and V = (1-z)^(m-1).",
        induction(
            ["0 <= V <= U <= 1", "U <= V + (m-1)(z-x)"],
            start={"m": 1, "U": 1, "V": 1},
            step={"m": "m + 1", "U": "U (1-x)", "V": "V (1-z)"},
            where="0 <= x <= z <= 1",
            using="m >= 1",
        ),
    ),
    Claim(
        "lemma-10-step-reflips",
        PROOF,
        "The displayed sum bounds what the leading term leaves out of the exact chance.",
        Values(f"P - {leading_term('m')} <= m/n sum({REFLIPS}, j, 1, floor((m-1)/2))", exact_chances),
        instances="exact chances with n ≤ 40 and m ≤ 8",
    ),
    Claim(
        "lemma-10-step-order",
        PROOF,
        "Each term of that sum is O(1/n) at all levels at once, so the bound is O(1/n²). Here u is (i+1)/(n-1), v is "
        "(n-i-1)/(n-1), and their exponents are 2j - 1 and m - 2j - 1.",
        [
            Statement(
                "1/(i+1) ((i+1)/(n-1))^(2j) = ((i+1)/(n-1))^(2j-1)/(n-1)", f"{LEVELS}, n >= 2, j integer, j >= 1"
            ),
            Statement("u^a v^b/(n-1) <= 2^(a+1)/n", "n >= 2, 0 < u <= 2, 0 <= v <= 1, a, b integer, a >= 1, b >= 0"),
        ],
    ),
]
