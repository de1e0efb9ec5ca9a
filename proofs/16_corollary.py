"""Corollary 16: GRG with sizes 1..k is optimal for τ = ω(n).

It lets τ/n and w tend to infinity in Theorem 15. Each o(n²) is checked as an explicit bound that vanishes as they do.
"""

from _notation import RATE

from theorycheck import Claim, Constant, Erratum, LeadingConstant, Policy, StageBound, Statement, Values

PROOF, ADDED = "Corollary 16, proof", "Corollary 16, added"
STAGE = "m, j, w integer, m >= 2, 1 <= j <= w/m"
AT_STAGE, AT_LEVEL = "1/(m/n (1 - j/w)^(m-1))", "1/(m/n ((n-i-1)/n)^(m-1))"
ERROR = "(7k/(2c) + k^2/w + w/(2n))"

claims = [
    Claim(
        "corollary-16",
        "Corollary 16",
        "With sizes 1..k for a constant k, τ = ω(n) and τ <= (1/k - ε) n ln n, GRG takes at most Theorem 12's sum, "
        "plus o(n²).",
        [
            Statement(
                f"n^2/2 h/w <= G/2 + {ERROR} n^2/w",
                "n, w, c >= 1, k >= 2, h <= 1/Q + 4k/c + 3k/c, Q >= 1, n^2/(w Q) <= G + n + 2k^2 n^2/w^2",
            ),
            Statement(f"{ERROR} n^2 = o(n^2)", "k integer, k >= 2, c = omega(1), w = omega(c), w = o(n)"),
        ],
        uses=[
            "theorem-15",
            "theorem-12-step-best-operator",
            "corollary-16-step-choose-w",
            "corollary-16-step-drop-terms",
            "corollary-16-step-keep-dominant",
            "corollary-16-step-levels",
        ],
        argument="Theorem 15 is used with its own symbols, where c = τ/n and the summand is h/w. Q is the largest q in "
        "a stage, and G/2 is the stage's share of Theorem 12's sum. Over the w stages, the check's errors add up to n² "
        "times a bracket that tends to 0 as c and w grow.",
        tests=[
            LeadingConstant(Policy("grg", k=3, tau="0.3 n ln n"), "1/3 + ln(2)/2 - ln(3)/4"),
            Values(
                "0 <= B - C <= 7k/(2c) + k^2/w",
                k=3,
                c=10**4,
                w=10**8,
                B=StageBound(k=3, tau="10000n", w=10**8),
                C=Constant("optimal", k=3),
            ),
        ],
        title="GRG is optimal, k operators",
    ),
    Claim(
        "corollary-16-step-choose-w",
        ADDED,
        "The choice w = ⌈c²⌉ meets Theorem 15's conditions: c/w is at most 1/c, and w e^(kc)/n tends to 0.",
        [
            Statement("c^2 <= ceil(c^2) <= ln(n)^2 + 1", "n >= 2, 0 < c <= ln(n)"),
            Statement("e^(k c)/n <= n^(-k epsilon)", "n, k >= 2, 0 < epsilon < 1/k, 0 < c <= (1/k - epsilon) ln(n)"),
            Statement("(ln(n)^2 + 1) n^(-k epsilon) = o(1)", "k >= 2, epsilon > 0"),
        ],
    ),
    Erratum(
        "corollary-16-step-cap",
        PROOF,
        "The cap `tau/n` on M_m is said to be idle before the last stage, so that `M_m = Theta(1)`. Since w grows "
        "faster than `tau/n`, the cap does act in the late stages.",
        printed=Statement(
            "1/(m (1 - j/w)^(m-1)) = O(tau/n)", "n integer, m := 2, tau := n ln(n)/4, w := ceil(n^(1/4)), j := w - 1"
        ),
        corrected=[
            Statement("(1 - j/w)^(m-1) >= 1 - (m-1) j/w", STAGE),
            Statement("1/(m (1 - (m-1) j/w)) <= 1", STAGE),
        ],
        weight="gap",
        in_favour="The cap is idle up to stage `w/m`, which is as far as operator m is needed.",
        consequence="Corollary 16 stands. In the late stages, M_m multiplies an exponential that is dominated.",
    ),
    Claim(
        "corollary-16-step-drop-terms",
        PROOF,
        "Dropping kτ/n and -k changes h by at most 4k/c. One flip alone puts e^c into S, and M_m is at most c.",
        Statement("(k c + A)/(S - k) - A/S <= 2k c/(e^c - 1) <= 4k/c", "k >= 2, c > 0, S >= e^c + k - 1, 0 < A <= c S"),
    ),
    Claim(
        "corollary-16-step-dominant-term",
        PROOF,
        "Operator m has a larger exponent than m + 1 from x = j/w = 1/(m+1) on, and so the largest of all up to 1/m.",
        [
            Statement("q(m, x) >= q(m+1, x)", f"{RATE}, m integer, m >= 1, 1/(m+1) <= x < 1"),
            Statement("q(m, x) < q(m+1, x)", f"{RATE}, m integer, m >= 1, 0 <= x < 1/(m+1)"),
        ],
        uses="theorem-12-step-best-operator",
    ),
    Claim(
        "corollary-16-step-keep-dominant",
        PROOF,
        "Keeping only the largest exponential costs at most 3k/c: A <= S/Q + 3k S/c. For an operator whose q is d "
        "below Q, e^(cq) (M_m - 1/Q) is at most 3 e^(cQ)/c.",
        [
            Statement("1/q - 1/Q <= 2 (Q - q)", "Q >= 1, Q/2 <= q <= Q"),
            Statement("e^(-c d) 2d <= 3/c", "c > 0, d >= 0"),
            Statement("e^(-c d) c <= e^(-c/2) c <= 3/c", "c > 0, d >= 1/2"),
        ],
        argument="For q >= Q/2, use M_m <= 1/q and the first two checks. Otherwise d >= 1/2 and M_m <= c. "
        "Then add up the k operators; e^(cQ) is one of the terms of S.",
    ),
    Erratum(
        "corollary-16-step-factor-w",
        PROOF,
        "The sums over the stages lose the factor `1/w` of Theorem 15, so they are w times the final sum over the "
        "levels. The printed step is checked for `k = 2`.",
        printed=Statement(
            "n/2 (sum(1/(2/n (1 - j/w)), j, 1, w/2) + sum(n, j, w/2 + 1, w))"
            " <= 1/2 (sum(1/(2/n (n-i-1)/n), i, 0, n/2 - 1) + sum(n, i, n/2, n-1)) + o(n^2)",
            "n even, w := 2 ceil(n^(1/4))",
        ),
        corrected=Statement(
            "n/(2w) (sum(1/(2/n (1 - j/w)), j, 1, w/2) + sum(n, j, w/2 + 1, w)) <= (1 + ln 2)/4 n^2 + 3n^2/(8w)",
            "n >= 1, w even, w >= 2",
        ),
        uses="corollary-16-step-levels",
        weight="slip",
        in_favour="The factor is there in the display before, and in the proof of Corollary 7.",
        consequence="Corollary 16 stands: its final formula is the right one.",
    ),
    Claim(
        "corollary-16-step-move-n",
        PROOF,
        "One factor n is moved from the front into each summand.",
        Statement(f"n^2/2 * 1/(m (1 - j/w)^(m-1)) = n/2 * {AT_STAGE}", f"{STAGE}, n >= 1"),
    ),
    Erratum(
        "corollary-16-step-stage-to-level",
        PROOF,
        "The summand of stage j is said to be at most that of each level i in the stage. It is at least as large, "
        "because `j/w` is the stage's upper end.",
        printed=Statement(
            f"{AT_STAGE} <= {AT_LEVEL}", f"{STAGE}, n, i integer, n/w integer, n >= w, (j-1) n/w <= i <= j n/w - 1"
        ),
        corrected=Statement(f"{AT_STAGE} >= {AT_LEVEL}", f"{STAGE}, n >= w, 0 <= i <= j n/w - 1"),
        uses="corollary-16-step-levels",
        weight="gap",
        in_favour="The two differ only by `O(n/w)`.",
        consequence="Corollary 16 stands, because w tends to infinity.",
    ),
    Claim(
        "corollary-16-step-levels",
        ADDED,
        "A level's largest q is some R, at most k²/w above its stage's Q. A stage has L = n/w ± 1 levels, so n/w times "
        "its wait n/Q is hardly more than G, the sum of its levels' waits n/R.",
        [
            Statement("n/R >= n/Q - k^2 n/w", "n, k, w >= 1, 1 <= Q <= R <= Q + k^2/w"),
            Statement(
                "n^2/(w Q) <= G + n + 2k^2 n^2/w^2",
                "k, Q >= 1, 1 <= w <= n, n/w - 1 <= L <= n/w + 1, G >= L (n/Q - k^2 n/w)",
            ),
        ],
        uses="lemma-10-step-rates",
    ),
]
