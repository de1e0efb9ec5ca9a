"""The steps in the proof of Theorem 4. The proof halves the levels at n/2, so n is even."""

from theorycheck import Claim, Statement

SOURCE = "Theorem 4, proof"
EVEN = "n even, n >= 2"
PHASES = f"{EVEN}, T_1 := 1/2 sum(n^2/(2n-2i-2), i, 0, n/2-1), T_2 := 1/2 sum(n, i, n/2, n-1)"

claims = [
    Claim(
        "theorem-4-step-crossover",
        SOURCE,
        "Two flips are at least as likely to improve as one below level n/2, and less likely from there on.",
        [
            Statement("(2n-2i-2)/n^2 >= 1/n", f"{EVEN}, i integer, 0 <= i < n/2"),
            Statement("(2n-2i-2)/n^2 < 1/n", f"{EVEN}, i integer, n/2 <= i < n"),
        ],
    ),
    Claim(
        "theorem-4-step-phase-1",
        SOURCE,
        "The time of the first phase is a difference of harmonic numbers.",
        Statement(
            "T_1 = 1/2 sum(n^2/(2k), k, n/2, n-1) = n^2/4 sum(1/k, k, n/2, n-1) = n^2/4 (H(n-1) - H(n/2-1))", PHASES
        ),
    ),
    Claim(
        "theorem-4-step-harmonic-bounds",
        SOURCE,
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
        SOURCE,
        "The first phase takes ln(2) n²/4, plus at most 3n/8.",
        Statement("ln(2) n^2/4 <= T_1 <= (ln(2) + 3/(2n)) n^2/4 = ln(2)/4 n^2 + 3n/8", PHASES),
    ),
    Claim(
        "theorem-4-step-phase-2",
        SOURCE,
        "The second phase takes n²/4.",
        Statement("T_2 = 1/2 * n * n/2 = n^2/4", PHASES),
    ),
    Claim(
        "theorem-4-step-total",
        SOURCE,
        "Both phases together take (1 + ln 2) n²/4, plus at most 3n/8.",
        Statement("(1 + ln 2)/4 n^2 <= T_1 + T_2 <= (1 + ln 2)/4 n^2 + 3n/8", PHASES),
    ),
]
