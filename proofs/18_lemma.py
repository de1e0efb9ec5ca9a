"""Lemma 18: the chance that m distinct flips improve level i, and the rest of Section 4.4.

The printed proof looks only at level 0, where it says that the difference is largest. The added steps bound the
difference at every level, by induction on m. There R is n/m times the chance, and Y is y^(m-1) with y = (n-i-1)/n.
"""

from itertools import product

from _notation import induction, leading_term, p

from theorycheck import Claim, LeadingConstant, Policy, Statement, Values

PROOF, ADDED = "Lemma 18, proof", "Lemma 18, added"
CHANCE = "r(m) := binomial(n-i-1, m-1)/binomial(n, m)"
ROOM = "n, m, i integer, m >= 1, 0 <= i <= n - m - 1"


def exact_chances():
    for n, m in product((8, 12, 40), range(1, 9)):
        for i in range(n - m + 1):
            yield {"n": n, "m": m, "i": i, "r": p(m, n, i, "rls"), "r_0": p(m, n, 0, "rls")}


claims = [
    Claim(
        "lemma-18",
        "Lemma 18",
        "Without replacement, m flips improve level i <= n - m with chance m/n ((n-i-1)/n)^(m-1) ± O(1/n²). The error "
        "is at most m²(m-1)/(2n²).",
        induction(
            ["0 <= Y <= 1", "-m(m-1)/(2n) <= R - Y <= m(m-1)/(2n)"],
            start={"m": 1, "R": 1, "Y": 1},
            step={"m": "m + 1", "R": "R f", "Y": "Y y"},
            where="n >= 1",
            using="m >= 1, 0 <= y <= 1, 0 <= f <= 1, -m/n <= f - y <= m/n",
        ),
        uses="lemma-18-step-factor",
        argument="By induction on m, with y = (n-i-1)/n and Y = y^(m-1). R is n/m times the chance.",
        tests=Values(f"abs(r - {leading_term('m')}) <= m^2 (m-1)/(2n^2)", exact_chances),
        title="the chance of m distinct flips",
    ),
    Claim(
        "lemma-18-step-factor",
        ADDED,
        "R starts at 1, and one more flip multiplies it by f = (n-i-m)/(n-m), which is within m/n of y.",
        [
            Statement("n r(1) = 1", f"{CHANCE}, n, i integer, 0 <= i <= n - 1"),
            Statement("n/(m+1) r(m+1) = n/m r(m) (n-i-m)/(n-m)", f"{CHANCE}, {ROOM}"),
            Statement("0 <= (n-i-m)/(n-m) <= 1", ROOM),
            Statement("-m/n <= (n-i-m)/(n-m) - (n-i-1)/n <= m/n", ROOM),
        ],
        uses="premise-11",
    ),
    Claim(
        "lemma-18-step-largest-difference",
        PROOF,
        "The chance r and Lemma 10's leading term differ most at level 0.",
        Values(f"abs(r - {leading_term('m')}) <= r_0 - m/n ((n-1)/n)^(m-1)", exact_chances),
        instances="exact chances with n ≤ 40 and m ≤ 8",
    ),
    Claim(
        "lemma-18-step-level-0",
        PROOF,
        "At level 0, m distinct flips improve with chance m/n.",
        Statement("binomial(n-1, m-1)/binomial(n, m) = m/n", "n, m integer, 1 <= m <= n"),
    ),
    Claim(
        "lemma-18-step-expansion",
        PROOF,
        "The difference at level 0 is O(1/n²) for each fixed m.",
        Statement(
            "m/n - (m/n ((n-1)/n)^(m-1) + O(1/n^2))"
            " = m/n (1 - (1 - 1/n)^(m-1)) - O(1/n^2)"
            " = m/n (1 - (1 - (m-1)/n ± o(1/n))) - O(1/n^2)"
            " = m(m-1)/n^2 ± O(1/n^2) = O(1/n^2)",
            "n, m integer, m >= 1",
        ),
    ),
    Claim(
        "lemma-18-ranges",
        "Section 4.4",
        "Without replacement, size m is the best from level (n-m)/(m+1) to n/m - (m-1)/m. There, one more flip than l "
        "multiplies the chance by a factor that is at least 1 for l < m, and at most 1 from m on.",
        [
            Statement("(l+1)/l (n-i-l)/(n-l) >= 1", "1 <= l <= m - 1, m <= n, 0 <= i <= n/m - (m-1)/m"),
            Statement("(l+1)/l (n-i-l)/(n-l) <= 1", "1 <= m <= l < n, i >= (n-m)/(m+1)"),
        ],
        uses="lemma-18-step-factor",
    ),
    Claim(
        "section-4-distinct-flips",
        "Section 4.4",
        "The results of Section 4 hold for RLS_1, ..., RLS_k too, up to o(n²).",
        [
            *(
                LeadingConstant(Policy(name, k=3, family="rls"), "3 sqrt(2)/4 atan(sqrt(2)/2)")
                for name in ("simple-random", "permutation", "greedy", "random-gradient")
            ),
            LeadingConstant(Policy("optimal", k=3, family="rls"), "1/3 + ln(2)/2 - ln(3)/4"),
            LeadingConstant(Policy("grg", k=3, tau="0.3 n ln n", family="rls"), "1/3 + ln(2)/2 - ln(3)/4"),
        ],
        uses="lemma-18",
        instances="the leading constants for k = 3",
    ),
]
