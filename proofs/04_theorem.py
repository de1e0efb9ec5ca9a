"""Theorem 4: the best that one and two flips allow. The printed proof halves the levels at n/2, so its n is even."""

from _notation import FAMILIES
from _symbols import EACH_LEVEL, EACH_SIZE_AND_LEVEL, SIZES, lines

from theorycheck import Abbreviation, Claim, Constant, LeadingConstant, Mean, Policy, Statement, Values

PROOF = "Theorem 4, proof"
TWO = f"{SIZES}, k = 2"
PHASES = (
    f"{TWO}, Gap function, u := floor(n/2), S_1 := 1/2 sum(A(OPT, i), i, 0, u-1), S_2 := 1/2 sum(A(OPT, i), i, u, n-1)"
)
HALVES = "for all j with j integer, j >= 1"
OPTIMUM = "(1 + ln 2)/4 n^2"

claims = [
    Claim(
        "theorem-4",
        "Theorem 4",
        "With one and two flips, the best expected runtime of an unbiased (1+1) algorithm is (1 + ln 2)/4 n² + O(n) ≈ "
        "0.42329 n² + O(n).",
        Values("(1 + ln 2)/4 ~= 0.42329"),
        states=lines(TWO, "T(a) >= T(OPT) for all a", f"T(OPT) = {OPTIMUM} + O(n)"),
        uses=["theorem-3", "premise-3", "theorem-4-remainder"],
        tests=[
            *(LeadingConstant(Policy("optimal", family=family), "(1 + ln 2)/4") for family in FAMILIES),
            Values("C < 1/2", C=Constant("optimal")),
        ],
        title="the optimum for 1 and 2 flips",
    ),
    Claim(
        "theorem-4-step-crossover",
        PROOF,
        "The best algorithm waits for two flips in the first phase, and for one flip in the second.",
        states=lines(
            TWO,
            f"Imp(m, i) <= max(1/n, (2n-2i-2)/n^2) {EACH_SIZE_AND_LEVEL}",
            f"Imp(m_best(i), i) = max(Imp(1, i), Imp(2, i)) {EACH_LEVEL}",
            f"Imp(m_best(i), i) = max(1/n, (2n-2i-2)/n^2) {EACH_LEVEL}",
            "A(OPT, i) = n^2/(2n-2i-2) for all i with i integer, 0 <= i <= n/2 - 1",
            "A(OPT, i) = n for all i with i integer, (n-1)/2 <= i <= n - 1",
        ),
        uses=["premise-3", "section-3-two-operators"],
    ),
    Abbreviation(
        "theorem-4-step-difference",
        PROOF,
        "The first phase leads to this difference of harmonic numbers.",
        states=Statement(f"Gap(j) = H(2j-1) - H(j-1) {HALVES}", "Gap function"),
    ),
    Claim(
        "theorem-4-step-phase-1",
        PROOF,
        "The time of the first phase is n²/4 times that difference. For odd n it is n/4 less.",
        states=Statement("S_1 = 1/2 sum(n^2/(2n-2i-2), i, 0, u-1) = n^2/4 Gap(n-u) - (n - 2u) n/4", PHASES),
        uses=["theorem-4-step-crossover", "theorem-4-step-difference"],
    ),
    Claim(
        "theorem-4-step-harmonic-bounds",
        PROOF,
        "H(n) lies just below ln(n+1) + γ, so the difference lies just above ln 2.",
        Statement("ln(n+1) + euler_gamma - 1/(n+1) <= H(n) <= ln(n+1) + euler_gamma - 1/(2(n+1))", "n integer, n >= 0"),
        states=Statement(f"ln(2) <= Gap(j) <= ln(2) + 3/(4j) {HALVES}", "Gap function"),
        uses="theorem-4-step-difference",
    ),
    Claim(
        "theorem-4-step-phase-1-bounds",
        PROOF,
        "For even n, the first phase takes ln(2) n²/4, plus at most 3n/8.",
        states=lines(
            PHASES, "S_1 + (n - 2u) n/4 = n^2/4 Gap(n-u)", "ln(2) n^2/4 <= S_1 + (n - 2u) n/4 <= ln(2) n^2/4 + 3n/8"
        ),
        uses=["theorem-4-step-phase-1", "theorem-4-step-harmonic-bounds"],
    ),
    Claim(
        "theorem-4-step-phase-2",
        PROOF,
        "For even n, the second phase takes n²/4.",
        states=Statement("S_2 = n^2/4 + (n - 2u) n/4", PHASES),
        uses="theorem-4-step-crossover",
    ),
    Claim(
        "theorem-4-step-total",
        PROOF,
        "Both phases together take (1 + ln 2) n²/4, plus at most 3n/8.",
        states=Statement(f"{OPTIMUM} <= S_1 + S_2 <= {OPTIMUM} + 3n/8", PHASES),
        uses=["theorem-4-step-phase-1-bounds", "theorem-4-step-phase-2"],
    ),
    Claim(
        "theorem-4-remainder",
        "Theorem 4, added",
        "The O(n) term lies between 0 and 3n/8, for odd n as well.",
        states=Statement(f"{OPTIMUM} <= T(OPT) <= {OPTIMUM} + 3n/8", TWO),
        uses=["theorem-3", "theorem-4-step-total"],
        cases=lambda: (
            {"n": n, "k": 2, "OPT": 0, "T": lambda a, n=n: Mean("optimal", n)}
            for n in (*range(1, 12), 10**4, 10**4 + 1)
        ),
    ),
]
