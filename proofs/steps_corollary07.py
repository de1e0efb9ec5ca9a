"""The steps in the proof of Corollary 7, which lets c = τ/n and w tend to infinity in Theorem 8.

Each o(n²) is checked as n²/2 times an explicit bound that vanishes as c and w grow, so no rate of growth is assumed.
"""

from theorycheck import Claim, Statement

SOURCE = "Corollary 7, proof"
STAGE = """
c >= 1, w even, w >= 2
M_2 := 1/max(1/c, 2(1 - j/w))
D := e^c + e^(2c(1 - j/w)) - 2
R := (e^c + e^(2c(1 - j/w)) M_2 - 2)/D
"""
ONE_STAGE = f"{STAGE}, j integer, 1 <= j <= w"
THREE_PARTS = """
three := sum(1/w (e^(2c(1 - j/w))/(2(1 - j/w)))/e^(2c(1 - j/w)), j, 1, w/2 - 1) + 1/w + sum(1/w e^c/e^c, j, w/2 + 1, w)
"""

claims = [
    Claim(
        "corollary-7-step-caps",
        SOURCE,
        "For c >= 1 the cap on M_2 is idle in the first half of the stages, and M_2 = O(w) before the last one.",
        [
            Statement("M_2 = 1/(2(1 - j/w))", f"{ONE_STAGE}, j <= w/2"),
            Statement("M_2 <= w/2", f"{ONE_STAGE}, j < w"),
        ],
    ),
    Claim(
        "corollary-7-step-split",
        SOURCE,
        "Each summand splits into a small part and the rest.",
        Statement("(2c + e^c min(c, 1) + e^(2c(1 - j/w)) M_2)/(D w) = 1/w ((2c + 2)/D + R)", ONE_STAGE),
    ),
    Claim(
        "corollary-7-step-small-part",
        SOURCE,
        "The small part vanishes as c grows, in all stages at once.",
        Statement("0 < (2c + 2)/D <= (2c + 2)/(e^c - 1) <= 4/c", ONE_STAGE),
    ),
    Claim(
        "corollary-7-step-dominant-term",
        SOURCE,
        "The exponential of two flips is the larger before the middle stage and the smaller after it. "
        "In the middle the summand is 1.",
        [
            Statement("e^c < e^(2c(1 - j/w))", f"{ONE_STAGE}, j < w/2"),
            Statement("e^c > e^(2c(1 - j/w))", f"{ONE_STAGE}, j > w/2"),
            Statement("R = 1", f"{ONE_STAGE}, j = w/2"),
        ],
    ),
    Claim(
        "corollary-7-step-three-parts",
        SOURCE,
        "Keeping only the larger exponential in each stage changes the sum by less than 1/c.",
        Statement("abs(sum(R/w, j, 1, w) - three) < 1/c", f"{STAGE}, {THREE_PARTS}"),
    ),
    Claim(
        "corollary-7-step-limit",
        SOURCE,
        "The three parts are a harmonic sum and a half, which tend to the optimal constant as w grows.",
        [
            Statement("1/2 three = 1/4 sum(1/(w - j), j, 1, w/2) + 1/4", f"{STAGE}, {THREE_PARTS}"),
            Statement("(1 + ln 2)/4 <= 1/4 sum(1/(w - j), j, 1, w/2) + 1/4 <= (1 + ln 2)/4 + 3/(8w)", "w even, w >= 2"),
        ],
    ),
]
