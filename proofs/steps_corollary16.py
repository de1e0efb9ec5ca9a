"""The steps in the proof of Corollary 16, which lets c = τ/n and w tend to infinity in Theorem 15.

Where it can be, an o(n²) is checked as n²/2 times an explicit bound that vanishes as c and w grow.
"""

from theorycheck import Claim, Erratum, Statement

SOURCE = "Corollary 16, proof"
RATE = "q(m, x) := m (1 - x)^(m-1)"
STAGE = f"{RATE}, m, j, w integer, m >= 2, j >= 1"
LEVEL = f"{STAGE}, j <= w/m, n, i integer, n >= w, (j-1) n/w <= i <= j n/w - 1"

# The sums over the stages and over the levels, each with the likeliest of k operators.
SUMS = f"""
{RATE}
stages := sum(1/q(k, j/w), j, 1, w/k) + sum(sum(1/q(m, j/w), j, w/(m+1) + 1, w/m), m, 1, k-1)
levels := sum(n/q(k, (i+1)/n), i, 0, n/k - 1) + sum(sum(n/q(m, (i+1)/n), i, n/(m+1), n/m - 1), m, 1, k-1)
"""
TWO_OPERATORS = f"k := 2, n even, w := 2 ceil(n^(1/4)), {SUMS}"
THREE_OPERATORS = f"k := 3, n/6 integer, w := 6 ceil(n^(1/4)), {SUMS}"

claims = [
    Erratum(
        "corollary-16-step-cap",
        SOURCE,
        "The cap τ/n on M_m is said to be idle before the last stage, so that M_m = Θ(1). Since w grows faster than "
        "τ/n, the cap does act in the late stages. It is idle up to stage w/m, where the operator is needed.",
        printed=Statement("c > 1/q(m, j/w)", f"{RATE}, m, w integer, m >= 2, c >= 10, w >= c^2, j := w - 1"),
        corrected=Statement("1/q(m, j/w) <= 1", f"{STAGE}, j <= w/m"),
        consequence="Corollary 16 stands. In the late stages, M_m <= τ/n multiplies an exponential that is dominated.",
    ),
    Claim(
        "corollary-16-step-drop-terms",
        SOURCE,
        "Dropping kτ/n and -k changes each summand by an amount that vanishes as c grows. S is the sum of the "
        "exponentials, and A is that sum weighted by M_m <= c.",
        Statement("(k c + A)/(S - k) - A/S <= 2k c/(e^c - 1) <= 4k/c", "k >= 2, c > 0, S >= e^c + k - 1, 0 < A <= c S"),
    ),
    Claim(
        "corollary-16-step-dominant-term",
        SOURCE,
        "Operator m has a larger exponent than m + 1 from x = j/w = 1/(m+1) on, and the largest of all up to 1/m.",
        [
            Statement("q(m, x) >= q(m+1, x)", f"{RATE}, m integer, m >= 1, 1/(m+1) <= x < 1"),
            Statement("q(m, x) < q(m+1, x)", f"{RATE}, m integer, m >= 1, 0 <= x < 1/(m+1)"),
            Statement("q(m, x) >= q(l, x)", f"{RATE}, m, l integer, m >= 1, l >= 1, 1/(m+1) <= x <= 1/m"),
        ],
    ),
    Claim(
        "corollary-16-step-keep-dominant",
        SOURCE,
        "Keeping only the largest exponential in each stage changes the mean of the summands by less than 1/c.",
        Statement(
            "abs(sum(sum(e^(c q(m, j/w))/max(1/c, q(m, j/w)), m, 1, k)/(w sum(e^(c q(m, j/w)), m, 1, k)), j, 1, w)"
            " - stages/w) < 1/c",
            f"k := 3, c >= 1, w/6 integer, w >= 6, {SUMS}",
        ),
        instances="k = 3",
    ),
    Claim(
        "corollary-16-step-move-n",
        SOURCE,
        "One factor n is moved from the front into each summand.",
        Statement("n^2/2 * 1/q(m, j/w) = n/2 * 1/(m/n (1 - j/w)^(m-1))", f"{STAGE}, j <= w/m, n >= 1"),
    ),
    Erratum(
        "corollary-16-step-stage-to-level",
        SOURCE,
        "The summand of stage j is said to be at most that of each level i in the stage. It is at least as large, "
        "because j/w is the stage's upper end. The two differ by a factor 1 + O(1/w).",
        printed=Statement("n/q(m, j/w) <= n/q(m, (i+1)/n)", LEVEL),
        corrected=Statement("n/q(m, (i+1)/n) <= n/q(m, j/w) <= (1 + 2/w)^(m-1) n/q(m, (i+1)/n)", LEVEL),
        consequence="Corollary 16 stands, because w tends to infinity and the factor adds only o(n²).",
    ),
    Erratum(
        "corollary-16-step-factor-w",
        SOURCE,
        "The sums over the stages lose the factor 1/w of Theorem 15, so they are w times the final sum over the "
        "levels. The printed step is checked for k = 2, and the correction for k = 2 and 3, with w near n^(1/4).",
        printed=Statement("n^2/2 stages <= 1/2 levels + o(n^2)", TWO_OPERATORS),
        corrected=[
            Statement("n^2/(2w) stages = 1/2 levels + o(n^2)", TWO_OPERATORS),
            Statement("n^2/(2w) stages = 1/2 levels + o(n^2)", THREE_OPERATORS),
        ],
        consequence="Corollary 16 stands: its final formula is the right one.",
    ),
]
