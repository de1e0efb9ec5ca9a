"""Corollary 7: GRG with one and two flips is optimal for τ = ω(n). It is Corollary 16's case k = 2.

In the printed steps c is τ/n. Each o(n²) is checked as n²/2 times an explicit bound that vanishes as c and w grow.
"""

from _notation import FAMILIES
from _symbols import LONG_PERIODS

from theorycheck import Claim, Erratum, LeadingConstant, Policy, Statement, Values

PROOF = "Corollary 7, proof"
STAGE = """
c >= 1, w >= 2, 1 <= j <= w
M_2 := 1/max(1/c, 2(1 - j/w))
D := e^c + e^(2c(1 - j/w)) - 2
R := (e^c + e^(2c(1 - j/w)) M_2 - 2)/D
"""
THREE_PARTS = "sum(1/w * 1/(2(1 - j/w)), j, 1, w/2 - 1) + 1/w + sum(1/w, j, w/2 + 1, w)"

claims = [
    Claim(
        "corollary-7",
        "Corollary 7",
        "With one and two flips, τ = ω(n) and τ <= (1/2 - ε) n ln n, GRG takes at most (1 + ln 2)/4 n² + o(n²).",
        states=Statement("T(GRG) <= (1 + ln 2)/4 n^2 + o(n^2)", f"{LONG_PERIODS}, k = 2"),
        uses=["corollary-16", "theorem-4-remainder"],
        tests=[LeadingConstant(Policy("grg", tau="0.4 n ln n", family=family), "(1 + ln 2)/4") for family in FAMILIES],
        title="GRG is optimal, 1 and 2 flips",
    ),
    Erratum(
        "corollary-7-restated",
        "Before the proof of Corollary 7",
        "Where the corollary is restated, `(1 + ln 2)/4` is given as 042329, without the decimal point.",
        printed=Values("(1 + ln 2)/4 ~= 42329"),
        corrected=Values("(1 + ln 2)/4 ~= 0.42329"),
        weight="slip",
        in_favour="The corollary itself has 0.42329.",
        consequence="Nothing changes.",
    ),
    Claim(
        "corollary-7-step-caps",
        PROOF,
        "For c >= 1 the cap on M_2 is idle in the first half of the stages, and M_2 = O(w) before the last one.",
        [Statement("M_2 = 1/(2(1 - j/w))", f"{STAGE}, j <= w/2"), Statement("M_2 <= w/2", f"{STAGE}, j <= w - 1")],
    ),
    Claim(
        "corollary-7-step-split",
        PROOF,
        "Each summand splits into a small part and the rest, R. E_1 and E_2 are its exponentials.",
        Statement(
            "(2c + E_1 + E_2 M_2)/(D w) = 1/w ((2c + 2)/D + (E_1 + E_2 M_2 - 2)/D)",
            "w >= 2, E_1 > 1, E_2 >= 1, D := E_1 + E_2 - 2",
        ),
    ),
    Claim(
        "corollary-7-step-small-part",
        PROOF,
        "The small part vanishes as c grows, in all stages at once.",
        Statement("(2c + 2)/(e^c + E_2 - 2) <= (2c + 2)/(e^c - 1) <= 4/c", "c >= 1, E_2 >= 1"),
    ),
    Claim(
        "corollary-7-step-dominant-term",
        PROOF,
        "The exponential of two flips is the larger before the middle stage and the smaller after it. "
        "In the middle the summand is 1.",
        [
            Statement("e^c < e^(2c(1 - j/w))", f"{STAGE}, j < w/2"),
            Statement("e^c > e^(2c(1 - j/w))", f"{STAGE}, j > w/2"),
            Statement("R = 1", f"{STAGE}, j = w/2"),
        ],
    ),
    Claim(
        "corollary-7-step-three-parts",
        PROOF,
        "Keeping only the larger exponential of a stage lowers R by at most 16/c, for c >= 2. S is the sum of the two "
        "exponentials, A is that sum weighted by M_1 and M_2, and Q is the larger of 1 and 2(1 - j/w).",
        Statement("(A - 2)/(S - 2) <= 1/Q + 16/c", "c >= 2, S >= 4, Q >= 1, A <= S/Q + 8S/c"),
        uses="corollary-16-step-keep-dominant",
    ),
    Claim(
        "corollary-7-step-limit",
        PROOF,
        "The three parts are a harmonic sum and a half, which tend to the optimal constant as w grows.",
        Statement(
            f"(1 + ln 2)/4 <= 1/2 ({THREE_PARTS}) = 1/4 sum(1/(w - j), j, 1, w/2) + 1/4 <= (1 + ln 2)/4 + 3/(8w)",
            "w even, w >= 2",
        ),
    ),
]
