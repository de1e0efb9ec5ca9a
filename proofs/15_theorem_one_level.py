"""Theorem 15's added steps: GRG's wait at a level i of stage j, where c is τ/n.

The wait would be about n h(j) if each operator had the same number of failed periods. They differ by the operator that
GRG brings to the level and the one that it takes away, and V accounts for those.
"""

from _symbols import (
    ALL_E,
    ALL_EM,
    EACH_LEVEL,
    EACH_LEVEL_OF_A_STAGE,
    EACH_SIZE_AND_LEVEL,
    EACH_SIZE_AND_STAGE,
    EACH_STAGE,
    PERIODS,
    SIZE,
    STAGE,
    STAGES,
    lines,
)

from theorycheck import Abbreviation, Claim

ADDED = "Theorem 15, added"
ERRORS = f"{STAGES}, xi := 3k^3 c/w, p := Imp(m, i)"
EVERYWHERE = EACH_LEVEL_OF_A_STAGE.replace("i, j with", f"m, i, j with {SIZE},")

claims = [
    Abbreviation(
        "theorem-15-step-E",
        "Theorem 15",
        "E is an operator's exponential in the theorem's sum.",
        states=lines(STAGES, f"E(m, j) = e^(c q(m, j/w)) {EACH_SIZE_AND_STAGE}"),
    ),
    Abbreviation(
        "theorem-15-step-M",
        "Theorem 15",
        "M is the theorem's M_m: the smaller of c and 1/q, and c where q is 0.",
        states=lines(STAGES, f"M(m, j) = 1/max(1/c, q(m, j/w)) {EACH_SIZE_AND_STAGE}"),
    ),
    Abbreviation(
        "theorem-15-step-rho",
        ADDED,
        "With w stages, the factor ρ(w) will cover the change of a chance within a stage.",
        states=lines(STAGES, "rho(u) = e^(3k^3 c/u) for all u with u >= 1"),
    ),
    Claim(
        "theorem-15-step-ranges",
        ADDED,
        "Each of these has a simple range.",
        states=lines(
            STAGES,
            "rho(w) >= 1",
            f"1 <= E(m, j) <= e^(k c) and 0 < M(m, j) <= c {EACH_SIZE_AND_STAGE}",
        ),
        uses=["theorem-15-step-E", "theorem-15-step-M", "theorem-15-step-rho", "lemma-10-step-rates"],
    ),
    Claim(
        "theorem-15-step-slope",
        ADDED,
        "Within a stage, q is hardly above its value at the end.",
        states=lines(STAGES, f"q(m, j/w) <= q(m, (i+1)/n) <= q(m, j/w) + k^2/w {EVERYWHERE}"),
        uses="lemma-10-step-slope",
    ),
    Claim(
        "theorem-15-step-chance",
        ADDED,
        "Nor is n times the exact chance p.",
        states=lines(
            ERRORS,
            f"0 <= p <= 1/2 {EACH_SIZE_AND_LEVEL}",
            f"q(m, j/w) <= n p <= q(m, j/w) + k^2/w + k^3/n {EVERYWHERE}",
            f"tau (p + p^2) <= c q(m, j/w) + xi {EVERYWHERE}",
        ),
        uses=["lemma-10", "lemma-10-step-chance", "theorem-15-step-slope"],
    ),
    Abbreviation(
        "theorem-15-step-F",
        ADDED,
        "F(y) is the chance that a period fails, if each try succeeds with chance y.",
        states=lines(PERIODS, "F(y) = (1-y)^tau for all y with 0 <= y <= 1"),
    ),
    Claim(
        "theorem-15-step-exponential",
        ADDED,
        "It is close to e^(-τy).",
        states=lines(PERIODS, "0 <= F(y) e^(tau y) <= 1 <= F(y) e^(tau (y + y^2)) for all y with 0 <= y <= 1/2"),
        uses="theorem-15-step-F",
    ),
    Claim(
        "theorem-15-step-exponents",
        ADDED,
        "These two exponentials lie between E and ρE.",
        states=lines(
            ERRORS,
            f"E(m, j) <= e^(tau p) {EVERYWHERE}",
            f"e^(tau (p + p^2)) <= e^(c q(m, j/w) + xi) {EVERYWHERE}",
            f"e^(c q(m, j/w) + xi) = rho(w) E(m, j) {EACH_SIZE_AND_STAGE}",
        ),
        uses=["theorem-15-step-chance", "theorem-15-step-E", "theorem-15-step-rho"],
    ),
    Claim(
        "theorem-15-step-failure",
        ADDED,
        "So does 1/F.",
        states=lines(
            ERRORS,
            f"E(m, j) F(p) <= 1 <= rho(w) E(m, j) F(p) {EVERYWHERE}",
        ),
        uses=["theorem-15-step-exponential", "theorem-15-step-exponents", "theorem-15-step-chance"],
    ),
    Claim(
        "theorem-15-step-periods",
        ADDED,
        "That is the share of an operator's periods that fail. One that succeeds takes at most nM steps on average.",
        states=lines(
            ERRORS,
            f"F(p) (Phi(m, i) + I(m, i)) = Phi(m, i) >= 0 and I(m, i) >= 0 {EACH_SIZE_AND_LEVEL}",
            f"t(m, i) <= tau Phi(m, i) + n M(m, j) I(m, i) {EVERYWHERE}",
        ),
        uses=["premise-9", "theorem-15-step-F", "theorem-15-step-M", "theorem-15-step-chance"],
    ),
    Claim(
        "theorem-15-step-level",
        ADDED,
        "So an operator's failed periods bound its successes and its time.",
        states=lines(
            STAGES,
            f"(E(m, j) - 1) Phi(m, i) <= I(m, i) <= rho(w) E(m, j) Phi(m, i) {EVERYWHERE}",
            f"t(m, i) <= rho(w) n (c + E(m, j) M(m, j)) Phi(m, i) {EVERYWHERE}",
        ),
        uses=["theorem-15-step-periods", "theorem-15-step-failure", "theorem-15-step-ranges"],
    ),
    Abbreviation(
        "theorem-15-step-D",
        ADDED,
        "D is an operator's share of the denominator.",
        states=lines(STAGES, f"D(m, j) = E(m, j) - 1 {EACH_SIZE_AND_STAGE}"),
    ),
    Claim(
        "theorem-15-step-shares",
        ADDED,
        "No share is negative, so the denominator is at least each of them.",
        states=lines(
            STAGES,
            f"D(m, j) >= 0 {EACH_SIZE_AND_STAGE}",
            f"sum(E(l, j), l, 1, k) - k = sum(D(l, j), l, 1, k) {EACH_STAGE}",
            f"sum(D(l, j), l, 1, k) >= D(m, j) {EACH_SIZE_AND_STAGE}",
            f"sum(E(l, j), l, 1, k) - k >= E(m, j) - 1 {EACH_SIZE_AND_STAGE}",
        ),
        uses=["theorem-15-step-D", "theorem-15-step-ranges"],
    ),
    Claim(
        "theorem-15-step-denominator",
        ADDED,
        "One flip alone makes it at least e^c - 1.",
        states=lines(
            STAGES, f"{ALL_E} - k >= E(1, j) - 1 = e^c - 1 {EACH_STAGE}", f"{ALL_E} - k >= e^c - 1 {EACH_STAGE}"
        ),
        uses=["theorem-15-step-shares", "theorem-15-step-E", "lemma-10-step-next"],
    ),
    Abbreviation(
        "theorem-15-step-h",
        ADDED,
        "h is w times the theorem's summand.",
        states=lines(STAGES, f"h(j) = (k c + {ALL_EM})/({ALL_E} - k) {EACH_STAGE}"),
        uses="theorem-15-step-denominator",
    ),
    Claim(
        "theorem-15-step-term",
        ADDED,
        "An operator's share of the numerator is small, since M <= 2 for q >= 1/2, and otherwise E <= e^(c/2).",
        states=lines(
            STAGES,
            "c <= c e^(c/2) <= e^c - 1",
            f"c + E(m, j) M(m, j) <= 2 (E(m, j) - 1) + 2 (e^c - 1) {EACH_SIZE_AND_STAGE}",
        ),
        uses=["theorem-15-step-E", "theorem-15-step-M", "lemma-10-step-rates"],
    ),
    Claim(
        "theorem-15-step-bounded",
        ADDED,
        "So h is at most 4k, whatever τ is.",
        states=lines(
            STAGES,
            f"0 <= k c + {ALL_EM} <= 2 ({ALL_E} - k) + 2k (e^c - 1) {EACH_STAGE}",
            f"0 <= h(j) <= 4k {EACH_STAGE}",
        ),
        uses=["theorem-15-step-h", "theorem-15-step-term", "theorem-15-step-denominator", "theorem-15-step-ranges"],
    ),
    Abbreviation(
        "theorem-15-step-f",
        ADDED,
        "f is an operator's excess of time for each failed period, if a success is worth h.",
        states=lines(STAGES, f"f(m, j) = c + E(m, j) M(m, j) - h(j) (E(m, j) - 1) {EACH_SIZE_AND_STAGE}"),
    ),
    Claim(
        "theorem-15-step-time",
        ADDED,
        "So an operator's time is h for each success, and f for each failure.",
        states=lines(STAGES, f"t(m, i) <= rho(w) n (h(j) I(m, i) + f(m, j) Phi(m, i)) {EVERYWHERE}"),
        uses=["theorem-15-step-level", "theorem-15-step-f", "theorem-15-step-bounded", "theorem-15-step-ranges"],
    ),
    Claim(
        "theorem-15-step-excesses",
        ADDED,
        "The sum of the excesses.",
        states=lines(STAGES, f"sum(f(m, j), m, 1, k) = k c + {ALL_EM} - h(j) ({ALL_E} - k) {EACH_STAGE}"),
        uses="theorem-15-step-f",
    ),
    Claim(
        "theorem-15-step-balance",
        ADDED,
        "By the choice of h, it is 0.",
        states=lines(STAGES, f"sum(f(m, j), m, 1, k) = 0 {EACH_STAGE}"),
        uses=["theorem-15-step-excesses", "theorem-15-step-h", "theorem-15-step-denominator"],
    ),
    Abbreviation(
        "theorem-15-step-N",
        ADDED,
        "N counts the failed periods of all operators.",
        states=lines(PERIODS, f"N(i) = sum(Phi(l, i), l, 1, k) {EACH_LEVEL}"),
    ),
    Claim(
        "theorem-15-step-counts",
        ADDED,
        "Each operator has N/k of them, but for the change in the operator in hand. One period succeeds.",
        states=lines(
            PERIODS,
            f"I(m, i) = 2 K(m, i+1) - K(m, i) {EACH_SIZE_AND_LEVEL}",
            f"Phi(m, i) = N(i)/k + 2 K(m, i) - 2 K(m, i+1) {EACH_SIZE_AND_LEVEL}",
            f"sum(I(m, i), m, 1, k) = 2 sum(K(m, i+1), m, 1, k) - sum(K(m, i), m, 1, k) {EACH_LEVEL}",
            f"sum(I(m, i), m, 1, k) = 1 {EACH_LEVEL}",
        ),
        uses=["premise-10", "premise-14", "theorem-15-step-N"],
    ),
    Abbreviation(
        "theorem-15-step-V",
        ADDED,
        "V is the mean excess of the operator in hand.",
        states=lines(
            STAGES, f"V(j, i) = sum(f(m, j) K(m, i), m, 1, k) for all j, i with {STAGE}, i integer, 0 <= i <= n"
        ),
    ),
    Claim(
        "theorem-15-step-operators",
        ADDED,
        "The operators' times add up to the wait.",
        states=lines(
            STAGES,
            "A(GRG, i) <= rho(w) n (h(j) sum(I(m, i), m, 1, k) + N(i)/k sum(f(m, j), m, 1, k)"
            f" + 2 V(j, i) - 2 V(j, i+1)) {EACH_LEVEL_OF_A_STAGE}",
        ),
        uses=["premise-9", "theorem-15-step-time", "theorem-15-step-counts", "theorem-15-step-V"],
    ),
    Claim(
        "theorem-15-step-wait",
        ADDED,
        "So the wait is about nh, and the fall in V.",
        states=lines(STAGES, f"A(GRG, i) <= rho(w) n (h(j) + 2 V(j, i) - 2 V(j, i+1)) {EACH_LEVEL_OF_A_STAGE}"),
        uses=["theorem-15-step-operators", "theorem-15-step-counts", "theorem-15-step-balance"],
    ),
]
