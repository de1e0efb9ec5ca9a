"""Theorem 5: Simple Random, which chooses one flip with chance p_1 and otherwise two."""

from _notation import FAMILIES, LEVELS

from theorycheck import Claim, Constant, Erratum, LeadingConstant, Mean, Policy, Statement, Values

PROOF = "Theorem 5, proof"
RANGE = "0 < p_1 < 1, n integer, n >= 1, a := 2p_1 - 2, b := 2 - p_1"
WAITS = "A_i := n^2/(2(1-p_1)(n-i-1) + n p_1)"

claims = [
    Claim(
        "theorem-5",
        "Theorem 5",
        "For a fixed 0 < p_1 < 1, Simple Random takes ln((2-p_1)/p_1)/(4(1-p_1)) n² + o(n²) on average. The mean is "
        "n²/2 at p_1 = 1, and infinite at p_1 = 0.",
        [
            Statement("1/2 sum(A_i, i, 0, n-1) = n^2/(4(1-p_1)) ln((2-p_1)/p_1) + o(n^2)", f"{RANGE}, {WAITS}"),
            Statement("1/2 sum(1/(1/n), i, 0, n-1) = 0.5 n^2", "n integer, n >= 1"),
            Statement("(2n-2i-2)/n^2 = 0", "n >= 1, i := n - 1"),
        ],
        uses=["theorem-3", "theorem-5-step-waiting-time"],
        argument="The checks are Theorem 3's sum for 0 < p_1 < 1 and for p_1 = 1, and the last level's chance at 0.",
        tests=[
            *(
                LeadingConstant(Policy("simple-random", p1="p", family=family), "ln((2-p)/p)/(4(1-p))")
                for family in FAMILIES
            ),
            Values("T = infinity", T=Mean("simple-random", 100, p1=0)),
        ],
        title="Simple Random, 1 and 2 flips",
    ),
    Erratum(
        "theorem-5-step-range",
        PROOF,
        "Theorem 3 is first quoted with the sum over i from 1 to n. It runs from 0 to n - 1.",
        printed=Statement("1/2 sum(A_i, i, 1, n) = 1/2 sum(A_i, i, 0, n-1)", f"n integer, n >= 3, p_1 := 1/2, {WAITS}"),
        corrected=Values("T = 1/2 sum(2n^2/(3n-2i-2), i, 0, n-1)", T=Mean("simple-random", 5, rational=True), n=5),
        weight="slip",
        in_favour="The display that follows has the right range.",
        consequence="Nothing changes.",
    ),
    Claim(
        "theorem-5-step-waiting-time",
        PROOF,
        "The wait at level i is the reciprocal of the mixed chance of improving.",
        Statement("1/(p_1/n + (1-p_1)(2n-2i-2)/n^2) = n^2/(2(1-p_1)(n-i-1) + n p_1)", f"0 < p_1 < 1, {LEVELS}"),
        uses=["premise-3", "section-3-two-operators"],
    ),
    Claim(
        "theorem-5-step-reindex",
        PROOF,
        "With k = i + 1 the runtime is a sum of 1/(ak + bn).",
        [
            Statement("1/2 sum(A_i, i, 0, n-1) = n^2/2 sum(1/((2p_1-2)k + (2-p_1)n), k, 1, n)", f"{RANGE}, {WAITS}"),
            Statement("sum(1/(a k + b n), k, 1, n) = 1/a sum(1/(k + b/a n), k, 1, n)", RANGE),
        ],
    ),
    Erratum(
        "theorem-5-step-harmonic-difference",
        PROOF,
        "The sum of `1/(k + b/a n)` is written as a difference of harmonic sums up to `(1 + b/a) n` and `b/a n`. Here "
        "`b/a < -1`, so both limits are negative, and the terms have to be taken in reverse order.",
        printed=Statement(
            "sum(1/(k + b/a n), k, 1, n) = sum(1/k, k, 1, (1 + b/a) n) - sum(1/k, k, 1, b/a n)",
            f"{RANGE}, b/a n integer",
        ),
        corrected=Statement("sum(1/(k + b/a n), k, 1, n) = H(-(1 + b/a) n - 1) - H(-b/a n - 1)", RANGE),
        weight="gap",
        in_favour="The form is right for `b/a > 0`, and the logarithm in the next line is right for both signs.",
        consequence="Theorem 5 stands as stated.",
    ),
    Claim(
        "theorem-5-step-logarithm",
        PROOF,
        "The sum tends to a logarithm, which gives the leading constant for each fixed p_1.",
        [
            Statement("sum(1/(a k + b n), k, 1, n) = 1/a (ln((1 + b/a)/(b/a)) + o(1))", RANGE),
            Statement(
                "n^2/(2(2p_1-2)) (ln((1 + (2-p_1)/(2p_1-2))/((2-p_1)/(2p_1-2))) + o(1))"
                " = n^2/(4(1-p_1)) ln((2-p_1)/p_1) + o(n^2)",
                RANGE,
            ),
        ],
    ),
    Claim(
        "theorem-5-equal-weights",
        "After Theorem 5",
        "At p_1 = 1/2 the wait is 2n²/(3n-2i-2) and the constant is ln(3)/2 ≈ 0.54931, which is worse than RLS.",
        [
            LeadingConstant(Policy("simple-random"), "ln(3)/2"),
            Statement("1/(1/2 * 1/n + 1/2 * (2n-2i-2)/n^2) = 2n^2/(3n-2i-2)", LEVELS),
            Values("C ~= 0.54931", C=Constant("simple-random")),
            Values("C > 1/2", C=Constant("simple-random")),
        ],
        uses="theorem-5",
    ),
    Claim(
        "theorem-5-best-weight",
        "After Theorem 5",
        "The constant falls as p_1 grows, so p_1 = 1 is best. The second check is the sign of its derivative.",
        [
            Statement("ln((2-p_1)/p_1)/(4(1-p_1)) > 1/2", "0 < p_1 < 1"),
            Statement("ln((2-p_1)/p_1) < (1-p_1) (1/p_1 + 1/(2-p_1))", "0 < p_1 < 1"),
        ],
        uses="theorem-5",
    ),
]
