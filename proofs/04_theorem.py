"""Theorem 4: the best that one and two flips allow. The printed proof halves the levels at n/2, so its n is even."""

from _notation import FAMILIES

from theorycheck import Claim, Constant, LeadingConstant, Mean, Policy, Statement, Values

PROOF = "Theorem 4, proof"
EVEN = "n even, n >= 2"
PHASES = f"{EVEN}, T_1 := 1/2 sum(n^2/(2n-2i-2), i, 0, n/2-1), T_2 := 1/2 sum(n, i, n/2, n-1)"
ODD_PHASES = "n odd, n >= 3, T_1 := 1/2 sum(n^2/(2n-2i-2), i, 0, (n-3)/2), T_2 := 1/2 sum(n, i, (n-1)/2, n-1)"
TOTAL = "(1 + ln 2)/4 n^2 <= T_1 + T_2 <= (1 + ln 2)/4 n^2 + 3n/8"

claims = [
    Claim(
        "theorem-4",
        "Theorem 4",
        "With one and two flips, the best expected runtime of an unbiased (1+1) algorithm is (1 + ln 2)/4 n² + O(n) ≈ "
        "0.42329 n² + O(n).",
        [
            Statement("T = (1 + ln 2)/4 n^2 + O(n)", f"{PHASES}, T := T_1 + T_2"),
            Statement("T = (1 + ln 2)/4 n^2 + O(n)", f"{ODD_PHASES}, T := T_1 + T_2"),
            Values("(1 + ln 2)/4 ~= 0.42329"),
        ],
        uses=["theorem-3", "premise-3", "section-3-two-operators", "theorem-4-step-crossover"],
        argument="No algorithm waits less at a level than the likelier operator does. T is half the sum of those "
        "waits.",
        tests=[
            *(LeadingConstant(Policy("optimal", family=family), "(1 + ln 2)/4") for family in FAMILIES),
            Values("C < 1/2", C=Constant("optimal")),
        ],
        title="the optimum for 1 and 2 flips",
    ),
    Claim(
        "theorem-4-step-crossover",
        PROOF,
        "Two flips are at least as likely to improve as one in the first phase, and less likely in the second.",
        [
            Statement("(2n-2i-2)/n^2 >= 1/n", "n >= 2, 0 <= i <= n/2 - 1"),
            Statement("(2n-2i-2)/n^2 < 1/n", "n >= 2, (n-1)/2 <= i <= n - 1"),
        ],
    ),
    Claim(
        "theorem-4-step-phase-1",
        PROOF,
        "The time of the first phase is a difference of harmonic numbers.",
        Statement(
            "T_1 = 1/2 sum(n^2/(2k), k, n/2, n-1) = n^2/4 sum(1/k, k, n/2, n-1) = n^2/4 (H(n-1) - H(n/2-1))", PHASES
        ),
    ),
    Claim(
        "theorem-4-step-harmonic-bounds",
        PROOF,
        "H(n) lies just below ln(n+1) + γ, so the difference lies just above ln 2.",
        [
            Statement(
                "ln(n+1) + euler_gamma - 1/(n+1) <= H(n) <= ln(n+1) + euler_gamma - 1/(2(n+1))", "n integer, n >= 0"
            ),
            Statement("ln(2) <= H(n-1) - H(n/2-1) <= ln(2) + 3/(2n)", EVEN),
        ],
    ),
    Claim(
        "theorem-4-step-phase-1-bounds",
        PROOF,
        "The first phase takes ln(2) n²/4, plus at most 3n/8.",
        Statement("ln(2) n^2/4 <= T_1 <= (ln(2) + 3/(2n)) n^2/4 = ln(2)/4 n^2 + 3n/8", PHASES),
    ),
    Claim(
        "theorem-4-step-phase-2",
        PROOF,
        "The second phase takes n²/4.",
        Statement("T_2 = 1/2 * n * n/2 = n^2/4", PHASES),
    ),
    Claim(
        "theorem-4-step-total",
        PROOF,
        "Both phases together take (1 + ln 2) n²/4, plus at most 3n/8.",
        Statement(TOTAL, PHASES),
    ),
    Claim(
        "theorem-4-remainder",
        "Theorem 4, added",
        "The O(n) term lies between 0 and 3n/8 for odd n as well.",
        Statement(TOTAL, ODD_PHASES),
        uses=["theorem-4-step-total", "theorem-4-step-crossover"],
        tests=Values(
            "0 <= T - (1 + ln 2)/4 n^2 <= 3n/8",
            lambda: ({"n": n, "T": Mean("optimal", n)} for n in (*range(1, 12), 10**4, 10**4 + 1)),
        ),
    ),
]
