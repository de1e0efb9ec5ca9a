"""Lemma 18: the chance that m distinct flips improve level i, and the rest of Section 4.4.

The printed proof looks only at level 0, where it says that the difference is largest. The added steps bound the
difference at every level, by induction on m.
"""

from itertools import product

from _notation import leading_term, p
from _symbols import BITS, EACH_LEVEL, lines

from theorycheck import Claim, LeadingConstant, Policy, Statement, Values

PROOF, ADDED = "Lemma 18, proof", "Lemma 18, added"
ROOM = "m, i integer, m >= 1, 0 <= i <= n - m"
ERROR = "m^2 (m-1)/(2n^2)"


def exact_chances():
    for n, m in product((8, 12, 40), range(1, 9)):
        for i in range(n - m + 1):
            yield {"n": n, "m": m, "i": i, "r": p(m, n, i, "rls"), "r_0": p(m, n, 0, "rls")}


claims = [
    Claim(
        "lemma-18",
        "Lemma 18",
        "Without replacement, m flips improve level i <= n - m with chance m/n ((n-i-1)/n)^(m-1) ± O(1/n²).",
        states=Statement(f"r(m, i) = {leading_term('m')} + O(1/n^2)", f"{BITS}, {ROOM}, m constant"),
        uses=["lemma-18-step-error", "lemma-10-step-leading-term"],
        tests=Values(f"abs(r - {leading_term('m')}) <= {ERROR}", exact_chances),
        title="the chance of m distinct flips",
    ),
    Claim(
        "lemma-18-step-factor",
        ADDED,
        "One more flip multiplies the chance by nearly the same factor as Lemma 10's leading term.",
        states=lines(
            BITS,
            f"r(1, i) = 1/n {EACH_LEVEL}",
            f"r(m+1, i) = (m+1)/m (n-i-m)/(n-m) r(m, i) for all m, i with {ROOM} - 1",
        ),
        uses="premise-11",
    ),
    Claim(
        "lemma-18-step-error",
        ADDED,
        "So the two differ by at most m²(m-1)/(2n²).",
        states=lines(BITS, f"-{ERROR} <= r(m, i) - q(m, (i+1)/n)/n <= {ERROR} for all m, i with {ROOM}"),
        uses=["lemma-18-step-factor", "lemma-10-step-next", "lemma-10-step-rates"],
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
