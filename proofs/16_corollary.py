"""Corollary 16: GRG with sizes 1..k is optimal for τ = ω(n). It lets c = τ/n and w tend to infinity in Theorem 15."""

from _notation import RATE
from _symbols import (
    ALL_E,
    ALL_EM,
    EACH_LEVEL_OF_A_STAGE,
    EACH_SIZE_AND_STAGE,
    EACH_STAGE,
    FIRST,
    LAST,
    LONG_PERIODS,
    OPTIMUM,
    STAGES,
    lines,
)

from theorycheck import Claim, Constant, Erratum, LeadingConstant, Policy, StageBound, Statement, Values

PROOF, ADDED = "Corollary 16, proof", "Corollary 16, added"
STAGE = "m, j, w integer, m >= 2, 1 <= j <= w/m"
AT_STAGE, AT_LEVEL = "1/(m/n (1 - j/w)^(m-1))", "1/(m/n ((n-i-1)/n)^(m-1))"
LONG = f"{STAGES}, tau >= n, z := j/w, d := Q(j/w) - q(m, j/w), theta := 12k/c + k^2/w"
SHORT = f"{STAGES}, 0 < epsilon < 1/k, tau <= (1/k - epsilon) n ln(n)"
BEST = "min(k, floor(1/z))"
ERROR = "theta n^2 + 2k n w + k^3 n/2"

claims = [
    Claim(
        "corollary-16",
        "Corollary 16",
        "With sizes 1..k for a constant k, τ = ω(n) and τ <= (1/k - ε) n ln n, GRG takes at most Theorem 12's sum, "
        "plus o(n²). The proof takes w = ⌈ln² n⌉ stages.",
        states=lines(
            f"{LONG_PERIODS}, L(m, i) := q(m, (i+1)/n)/n", f"T(GRG) <= {OPTIMUM} + o(n^2)", "T(GRG) <= T(OPT) + o(n^2)"
        ),
        uses=["corollary-16-step-limit", "theorem-12"],
        tests=[
            LeadingConstant(Policy("grg", k=3, tau="0.3 n ln n"), "1/3 + ln(2)/2 - ln(3)/4"),
            Values(
                "0 <= B - C <= 6k/c + k^2/w",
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
        "corollary-16-step-factor",
        ADDED,
        "That w brings Theorem 15's ρ close to 1.",
        states=lines(f"{SHORT}, w = ceil(ln(n)^2)", "1 <= rho(w) <= e^(3k^3/ln(n))"),
        uses="theorem-15-step-rho",
    ),
    Claim(
        "corollary-16-step-choose-w",
        ADDED,
        "The bound on τ keeps e^(kc) well below n/w.",
        states=lines(SHORT, "eta(w) <= 2k (rho(w) - 1) + 10k rho(w) w e^((1 - k epsilon) ln(n))/n"),
        uses=["theorem-15-step-eta", "theorem-15-step-ranges"],
    ),
    Erratum(
        "corollary-16-step-cap",
        PROOF,
        "`M_m = Theta(1)` is claimed before the last stage. For `m >= 2`, M_m reaches its cap `tau/n` in the late "
        "stages.",
        printed=Statement(
            "1/(m (1 - j/w)^(m-1)) = O(tau/n)", "n integer, m := 2, tau := n ln(n)/4, w := ceil(n^(1/4)), j := w - 1"
        ),
        corrected=[
            Statement("(1 - j/w)^(m-1) >= 1 - (m-1) j/w", STAGE),
            Statement("1/(m (1 - (m-1) j/w)) <= 1", STAGE),
        ],
        weight="gap",
        in_favour="It holds up to stage `w/m`, which is as far as operator m is needed.",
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
    ),
    Claim(
        "corollary-16-step-gap",
        ADDED,
        "Let an operator's q be d below the largest, Q. Its M is above 1/Q by little, against the factor e^(cd).",
        states=lines(LONG, f"d >= 0 and M(m, j) - 1/Q(z) <= 2d + 2c d^2 <= 4 e^(c d)/c {EACH_SIZE_AND_STAGE}"),
        uses=["theorem-15-step-M", "theorem-12-step-largest", "theorem-12-step-one-flip"],
    ),
    Claim(
        "corollary-16-step-largest",
        ADDED,
        "The largest exponential is one of those in the denominator.",
        states=lines(
            LONG, f"{ALL_E} - k >= E({BEST}, j) - 1 {EACH_STAGE}", f"{ALL_E} - k >= e^(c Q(z)) - 1 {EACH_STAGE}"
        ),
        uses=["theorem-15-step-shares", "theorem-15-step-E", "theorem-12-step-Q"],
    ),
    Claim(
        "corollary-16-step-keep-dominant",
        PROOF,
        "Keeping only the largest exponential costs each operator a share 12/c of it.",
        states=lines(
            LONG,
            f"E(m, j) (M(m, j) - 1/Q(z)) <= 4 e^(c Q(z))/c {EACH_SIZE_AND_STAGE}",
            f"c + 1 + 4 e^(c Q(z))/c <= 12 (e^(c Q(z)) - 1)/c {EACH_STAGE}",
        ),
        uses=["corollary-16-step-gap", "theorem-15-step-E", "theorem-12-step-one-flip"],
    ),
    Claim(
        "corollary-16-step-numerator",
        PROOF,
        "The operators' shares add up to the numerator.",
        states=lines(LONG, f"k c + {ALL_EM} <= ({ALL_E} - k)/Q(z) + 12k (e^(c Q(z)) - 1)/c {EACH_STAGE}"),
        uses=["corollary-16-step-keep-dominant", "theorem-12-step-one-flip"],
    ),
    Claim(
        "corollary-16-step-summand",
        PROOF,
        "So h is at most 12k/c above 1/Q.",
        states=lines(LONG, f"h(j) <= 1/Q(z) + 12k/c {EACH_STAGE}"),
        uses=[
            "theorem-15-step-h",
            "corollary-16-step-numerator",
            "corollary-16-step-largest",
            "theorem-12-step-one-flip",
        ],
    ),
    Erratum(
        "corollary-16-step-factor-w",
        PROOF,
        "The sums over the stages lose Theorem 15's factor `1/w`.",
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
        in_favour="The display before has it, and the final formula is right.",
        consequence="Corollary 16 stands. The printed step is checked for `k = 2`.",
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
        "A stage's summand is said to be at most that of each level in it. It is at least as large, because `j/w` is "
        "the stage's upper end.",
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
        "corollary-16-step-slope",
        ADDED,
        "A level's Q is at most k²/w above that of its stage.",
        states=lines(
            STAGES,
            f"Q((i+1)/n) - Q(j/w) <= q(min(k, floor(1/((i+1)/n))), j/w) - Q(j/w) + k^2/w {EACH_LEVEL_OF_A_STAGE}",
        ),
        uses=["theorem-12-step-Q", "theorem-15-step-slope"],
    ),
    Claim(
        "corollary-16-step-level",
        ADDED,
        "So nh is hardly more than the least wait W at each level of the stage.",
        states=lines(
            LONG,
            f"Q((i+1)/n) <= Q(z) + k^2/w {EACH_LEVEL_OF_A_STAGE}",
            f"n h(j) <= W(i) + theta n {EACH_LEVEL_OF_A_STAGE}",
        ),
        uses=[
            "corollary-16-step-slope",
            "corollary-16-step-summand",
            "theorem-12-step-largest",
            "theorem-12-step-one-flip",
            "theorem-12-step-W",
        ],
    ),
    Claim(
        "corollary-16-step-stage",
        ADDED,
        "A stage has n/w ± 1 levels.",
        states=lines(
            f"{LONG}, Z := {LAST} + 1 - {FIRST}",
            f"sum(W(i), i, {FIRST}, {LAST}) >= Z n (h(j) - theta) >= n^2 h(j)/w - 2 theta n^2/w - 4k n {EACH_STAGE}",
        ),
        uses=["corollary-16-step-level", "theorem-15-step-bounded"],
    ),
    Claim(
        "corollary-16-step-levels",
        ADDED,
        "So the sum over the stages is hardly more than that over the levels.",
        states=lines(
            LONG,
            "n^2 sum(h(j)/w, j, 1, J) <= sum(W(i), i, 0, floor(J n/w) - 1) + J (2 theta n^2/w + 4k n)"
            " for all J with J integer, 0 <= J <= w",
        ),
        uses="corollary-16-step-stage",
    ),
    Claim(
        "corollary-16-step-runtime",
        ADDED,
        "The first bounds GRG's runtime, and the second is nearly the optimum.",
        states=lines(LONG, f"T(GRG) <= T(OPT) + eta(w) n^2 + {ERROR}"),
        uses=["theorem-15-step-runtime", "corollary-16-step-levels", "theorem-12-step-total"],
    ),
    Claim(
        "corollary-16-step-limit",
        ADDED,
        "Each error is o(n²), as c and w grow.",
        states=lines(LONG_PERIODS, "T(GRG) <= T(OPT) + o(n^2)"),
        uses=["corollary-16-step-runtime", "corollary-16-step-choose-w", "corollary-16-step-factor"],
    ),
]
