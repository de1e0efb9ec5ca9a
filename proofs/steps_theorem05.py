"""The steps in the proof of Theorem 5. Here p is the paper's p_1, the chance of choosing one flip."""

from theorycheck import Claim, Erratum, Statement

SOURCE = "Theorem 5, proof"
RANGE = "0 < p < 1, n integer, n >= 1, a := 2p - 2, b := 2 - p"

claims = [
    Claim(
        "theorem-5-step-waiting-time",
        SOURCE,
        "The waiting time at level i is the reciprocal of the mixed chance of improving.",
        Statement("1/(p/n + (1-p)(2n-2i-2)/n^2) = n^2/(2(1-p)(n-i-1) + n p)", f"{RANGE}, i integer, 0 <= i <= n - 1"),
    ),
    Claim(
        "theorem-5-step-reindex",
        SOURCE,
        "With k = i + 1 the runtime is a sum of 1/(ak + bn).",
        [
            Statement(
                "1/2 sum(n^2/(2(1-p)(n-i-1) + n p), i, 0, n-1) = n^2/2 sum(1/((2p-2)k + (2-p)n), k, 1, n)", RANGE
            ),
            Statement("sum(1/(a k + b n), k, 1, n) = 1/a sum(1/(k + b/a n), k, 1, n)", RANGE),
        ],
    ),
    Erratum(
        "theorem-5-step-harmonic-difference",
        SOURCE,
        "The sum is written as a difference of harmonic sums up to (1 + b/a)n and (b/a)n. That form suits b/a > 0. "
        "Here b/a < -1, so both limits are negative, and the terms have to be taken in reverse order.",
        printed=Statement(
            "sum(1/(k + b/a n), k, 1, n) = sum(1/k, k, 1, (1 + b/a) n) - sum(1/k, k, 1, b/a n)",
            f"{RANGE}, b/a n integer",
        ),
        corrected=Statement("sum(1/(k + b/a n), k, 1, n) = H(-(1 + b/a) n - 1) - H(-b/a n - 1)", RANGE),
        consequence="The logarithm in the next line is right, and Theorem 5 stands as stated.",
    ),
    Claim(
        "theorem-5-step-logarithm",
        SOURCE,
        "The sum tends to a logarithm, which gives the leading constant for each fixed p.",
        [
            Statement("sum(1/(a k + b n), k, 1, n) = 1/a (ln((1 + b/a)/(b/a)) + o(1))", RANGE),
            Statement(
                "n^2/2 sum(1/((2p-2)k + (2-p)n), k, 1, n)"
                " = n^2/(2(2p-2)) (ln((1 + (2-p)/(2p-2))/((2-p)/(2p-2))) + o(1))"
                " = n^2/(4(1-p)) ln((2-p)/p) + o(n^2)",
                RANGE,
            ),
        ],
    ),
]
