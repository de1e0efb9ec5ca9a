"""Theorem 8: GRG with one and two flips, stage by stage. It is Theorem 15's case k = 2, with a wider range of w.

F_1 and F_2 are the chances that an operator fails τ times in a row, and E_1 and E_2 the theorem's two exponentials.
"""

from _symbols import SHORT_PERIODS

from theorycheck import Claim, Erratum, Mean, Simulated, StageBound, Statement, Values

PROOF = "Theorem 8, proof"
PERIOD = "n >= 2, tau >= 1"
STAGES = f"{PERIOD}, 1 <= j <= w <= n"
SHORT_PERIOD = "tau < n ln(n)/2"
EXPONENTIALS = "n, w, tau >= 1, E_1 > 1, E_2 >= 1"

E_1, E_2 = "e^(tau/n)", "e^(2 tau/n (1 - j/w))"
NUMERATOR, DENOMINATOR = f"(2 tau/n + {E_1} M_1 + {E_2} M_2)", f"({E_1} + {E_2} - 2)"
WRITTEN_OUT = NUMERATOR.replace("M_1", "min(tau/n, 1)").replace("M_2", "1/max(n/tau, 2(1 - j/w))")
BOUND = f"T(GRG) <= n^2/2 sum({WRITTEN_OUT}/({DENOMINATOR} w), j, 1, w) + o(n^2)"
LOWER_1, LOWER_2 = "(e^(-tau/n) - 1/n)", "(e^(-2 tau/n (1 - (j-1)/w)) - 1/n)"


def first_stage(n: int, tau: int, w: int) -> dict:
    """N_1, the expected number of choices in the first stage: the one at the start, and one for each failed period."""
    in_hand, choices = [0.5, 0.5], 1.0
    for i in range(n // w):
        F = [(1 - 1 / n) ** tau, (1 - (2 * n - 2 * i - 2) / n**2) ** tau]
        dropped, wins = (in_hand[0] * F[0] + in_hand[1] * F[1]) / 2, 2 - sum(F)
        choices += dropped * 2 / wins
        in_hand = [in_hand[m] * (1 - F[m] / 2) + dropped * (1 - F[m]) / wins for m in (0, 1)]
    return {"N_1": choices, "n": n, "tau": tau, "w": w, "j": 1}


def bound(c: int, **options) -> StageBound:
    return StageBound(tau=f"{c}n", **options)


FIRST_STAGE = first_stage(n=10**6, tau=10**6, w=10**4)

claims = [
    Claim(
        "theorem-8",
        "Theorem 8",
        "With one and two flips, τ <= (1/2 - ε) n ln n, w = ω(τ/n) and w = o(n/e^(τ/n)), GRG takes at most n²/2 times "
        "the sum over w stages, plus o(n²).",
        Statement("1/max(1/c, y) = min(c, 1/y)", "c, y > 0"),
        states=Statement(BOUND, f"{SHORT_PERIODS}, k = 2, w integer, w >= 1, w = omega(c), w = o(n/e^c)"),
        uses=["theorem-15", "corollary-7", "theorem-8-step-range-of-w", "theorem-8-step-above-optimum"],
        unjoined="taking Theorem 15 at some n, and at the others Corollary 7, which has a w of its own",
        argument="The summand is Theorem 15's for k = 2. Let θ = w e^(τ/n)/n, which tends to 0. At those n where "
        "e^(τ/n) ≤ 1/√θ, w meets Theorem 15's condition. At the others τ/n and w tend to infinity, so GRG is optimal "
        "by Corollary 7, and the sum is no less than the optimum.",
        tests=[
            Values(
                f"abs(B - 1/2 sum({WRITTEN_OUT}/({DENOMINATOR} w), j, 1, w)) < 1e-10",
                lambda: ({"tau": c, "n": 1, "w": 50, "B": bound(c, w=50)} for c in (1, 5, 30)),
            ),
            Values("T/n^2 <= B", lambda: ({"n": 10**30, "T": Mean("grg", 10**30, tau="30n"), "B": bound(30)},)),
            Simulated(Mean("grg", 1000, tau="5n")),
        ],
        title="a bound for GRG, 1 and 2 flips",
    ),
    Claim(
        "theorem-8-values",
        "After Theorem 8",
        "For `tau = 5n` and `30n` the printed bounds 0.46493 and 0.42385 are valid. They arise as the cells of Table 1 "
        "do, whose erratum covers them: the theorem's own sum gives 0.46491 and 0.42375.",
        [
            Values("B ~= 0.46491", B=bound(5)),
            Values("B ~= 0.42375", B=bound(30)),
            Values("B ~= 0.46493", B=bound(5, variant="stage-start")),
            Values("B ~= 0.42385", B=bound(30, variant="stage-start")),
        ],
    ),
    Claim(
        "theorem-8-step-exponential",
        "Theorem 8, added",
        "A period with the chance p <= 1/2 a try fails with a chance between e^(-τp) - p/2 and e^(-τp). Here u is τp.",
        [
            Statement("e^(-tau (p + p^2)) <= (1-p)^tau <= e^(-tau p)", "tau >= 1, 0 <= p <= 1/2"),
            Statement("e^(-u (1 + p)) >= e^(-u) - p/2", "u, p >= 0"),
        ],
    ),
    Claim(
        "theorem-8-step-failure-1",
        PROOF,
        "One flip fails for a whole period with a chance between e^(-τ/n) - 1/n and e^(-τ/n).",
        [
            Statement("(1 - 1/n)^n <= 1/e <= (1 - 1/n)^(n-1)", "n >= 2"),
            Statement(f"e^(-tau p) - p/2 > {LOWER_1}", f"{PERIOD}, p := 1/n"),
        ],
        uses="theorem-8-step-exponential",
    ),
    Claim(
        "theorem-8-step-failure-2-above",
        PROOF,
        "At every level i of stage j, two flips fail for a whole period with a chance of at most e^(-2τ/n (1-j/w)).",
        Statement(
            "(1 - (2n-2i-2)/n^2)^tau <= (1 - 2/n (n - (j n/w - 1) - 1)/n)^tau <= e^(-2 tau/n (1 - j/w))",
            f"{STAGES}, 0 <= i <= j n/w - 1",
        ),
    ),
    Claim(
        "theorem-8-step-failure-2-below",
        PROOF,
        "For n >= 4, that chance is at least e^(-2τ/n (1-(j-1)/w)) - 1/n.",
        [
            Statement(
                "(1 - (2n-2i-2)/n^2)^tau >= (1 - 2/n (n - (j-1) n/w - 1)/n)^tau > (1 - 2(1 - (j-1)/w)/n)^tau",
                f"{STAGES}, (j-1) n/w <= i <= n - 1",
            ),
            Statement(f"e^(-tau p) - p/2 >= {LOWER_2}", f"{STAGES}, p := 2(1 - (j-1)/w)/n"),
        ],
        uses="theorem-8-step-exponential",
    ),
    Claim(
        "theorem-8-step-drift",
        PROOF,
        "The bounds on failure give the drift D_j of a choice of operator, and the quotient for the drift theorem.",
        [
            Statement(
                "1/2 (1/F_1 - 1) + 1/2 (1/F_2 - 1) >= E_1/2 + E_2/2 - 1",
                "E_1, E_2 >= 1, 0 < F_1 <= 1/E_1, 0 < F_2 <= 1/E_2",
            ),
            Statement("(n/(2w))/D_j <= n/((E_1 + E_2 - 2) w)", f"{EXPONENTIALS}, D_j >= E_1/2 + E_2/2 - 1"),
        ],
    ),
    Erratum(
        "theorem-8-step-overshoot",
        "Theorems 8 and 15, proofs",
        "The drift theorem is applied with the whole progress of a choice, but the last choice of a stage runs on past "
        "its end. So the bound on E(N_j) can fail: for `n = 10^6`, `tau = n` and `w = 10^4`, the first stage has 13.7 "
        "choices on average, and the bound is 12.3.",
        printed=Values(f"N_1 <= n/({DENOMINATOR} w)", **FIRST_STAGE),
        corrected=[
            Statement(
                "N_j <= (n/(2w) + 1/2)/D_j + k + 1",
                "n, w >= 1, k >= 2, S > k, D_j := S/k - 1, N_j <= N + 1, (S - k)(N/k - 1) <= (n/w + 1)/2",
            ),
            Values("N_1 ~= 13.7", **FIRST_STAGE),
            Values(f"n/({DENOMINATOR} w) ~= 12.3", **FIRST_STAGE),
        ],
        uses=["theorem-15-step-level", "theorem-15-step-counts"],
        weight="gap",
        in_favour="The excess is a constant number of choices in a stage, and the proofs already set aside such a term "
        "as S_j.",
        consequence="Both theorems stand. In the correction, D_j is the printed lower bound on the drift, S is the sum "
        "of the exponentials, and N counts the stage's failed periods.",
    ),
    Claim(
        "theorem-8-step-waiting-time",
        PROOF,
        "A wait that is known to end within τ steps has a mean W of at most τ and at most 1/p.",
        [
            Statement(
                "sum(s p (1-p)^(s-1), s, 1, tau)/(1 - (1-p)^tau) = 1/p - tau (1-p)^tau/(1 - (1-p)^tau) <= min(tau, "
                "1/p)",
                "0 < p < 1, tau integer, tau >= 1",
            ),
            Statement("n^2/(2(n - (j n/w - 1) - 1)) = n/(2(1 - j/w))", f"{STAGES}, j < w"),
        ],
    ),
    Claim(
        "theorem-8-step-period-length",
        PROOF,
        "The lower bounds L_1 and L_2 on failure are positive for the theorem's τ, and bound the time of one choice.",
        [
            Statement(f"{LOWER_2} > 0", f"{STAGES}, {SHORT_PERIOD}"),
            Statement(
                "1/2 (tau + (1/F_1 - 1) W_1) + 1/2 (tau + (1/F_2 - 1) W_2) <= tau + W_1/(2 L_1) + W_2/(2 L_2)",
                "tau, W_1, W_2 > 0, 0 < L_1 <= F_1 <= 1, 0 < L_2 <= F_2 <= 1",
            ),
            Statement("min(tau, n y) = n min(tau/n, y)", f"{PERIOD}, y > 0"),
        ],
    ),
    Claim(
        "theorem-8-step-identities",
        PROOF,
        "The identities by which the denominators are simplified.",
        [
            Statement(f"e^(2 tau/n (1 - (j-1)/w)) = e^(2 tau/(w n)) {E_2}", STAGES),
            Statement("e^(2 tau/(w n)) = 1 + o(1)", "tau >= 1, w >= 1, w = omega(tau/n)"),
            Statement("a/(b - c/n) = a/b + a c/(b^2 n - b c)", "n >= 1, c >= 0, b > c/n"),
        ],
    ),
    Erratum(
        "theorem-8-step-error-term",
        "Theorems 8 and 15, proofs",
        "The bound on E(X_j) has the error term `O(1)`, but replacing `j - 1` by j costs about `tau/w`, which can be "
        "unbounded. The error is a factor `1 + o(1)`.",
        printed=[
            Statement(
                f"n/2 (2 tau/n + M_1/{LOWER_1} + M_2/{LOWER_2}) <= n/2 {NUMERATOR} + O(1)",
                "n integer, tau := n, w := ceil(sqrt(n)), j := 1, M_1 := 1, M_2 := 1/(2(1 - j/w))",
            ),
            Statement("a/(b - c/n) = a/b + O(1/n)", "tau := n ln(n)/4, a := 1, b := e^(-tau/n), c := 1"),
        ],
        corrected=[
            Statement(f"1/{LOWER_2} <= e^(2 tau/(w n))/(1 - e^(2 tau/n)/n) {E_2}", f"{STAGES}, {SHORT_PERIOD}"),
            Statement(f"1/{LOWER_1} <= {E_1}/(1 - e^(2 tau/n)/n)", f"{PERIOD}, {SHORT_PERIOD}"),
        ],
        weight="gap",
        in_favour="The sentence after the display states the factor `1 + o(1)` for the exponent.",
        consequence="Both theorems stand. The terms `1/n` also cost more than `O(1)` once `tau/n` grows. Since "
        "`tau/(w n)` and `e^(2 tau/n)/n` tend to 0, the factor adds only `o(n^2)`.",
    ),
    Claim(
        "theorem-8-step-carry-over",
        PROOF,
        "The operator that is carried into a new stage runs for O(n e^(2τ/n)) steps. Here c is τ/n.",
        Statement("2c + e^c min(c, 1) + e^(2c) <= 3 e^(2c)", "c > 0"),
        uses="theorem-15-step-carry-over",
    ),
    Erratum(
        "theorem-8-step-range-of-w",
        "Theorem 8, statement and proof",
        "The statement allows `w = o(n/e^(tau/n))`. The proof adds up the w carried-over choices to `o(n^2)` only for "
        "`w = o(n/e^(2 tau/n))`.",
        printed=Statement("w n e^(2 tau/n) = o(n^2)", "tau := n ln(n)/4, w := n/(e^(tau/n) ln(n))"),
        corrected=[
            Statement(
                "w e^(2 tau/n)/n <= sqrt(theta)", f"{PERIOD}, w >= 1, theta := w {E_1}/n, {E_1} <= 1/sqrt(theta)"
            ),
            Statement("tau/n >= ln(1/theta)/2", f"{PERIOD}, theta > 0, {E_1} >= 1/sqrt(theta)"),
        ],
        weight="gap",
        in_favour="The proof and Theorem 15 both name the smaller range, and the ranges agree for `tau = O(n)`.",
        consequence="Theorem 8 stands as stated. With `theta = w e^(tau/n)/n`, either w is in the smaller range, or "
        "`tau/n` grows and Corollary 7 applies.",
    ),
    Claim(
        "theorem-8-step-above-optimum",
        "Theorem 8, added",
        "For c = τ/n >= 1, the sum is at least the optimum. Each summand is at least the least wait of one of w "
        "levels, and Theorem 4 adds those up. Here y is 1 - j/w.",
        Statement(
            "(2c + E_1 + E_2/max(1/c, 2y))/(E_1 + E_2 - 2) >= 1/max(1, 2y)", "c >= 1, 0 <= y < 1, E_1 > 1, E_2 >= 1"
        ),
        uses="theorem-4-remainder",
    ),
    Claim(
        "theorem-8-step-total",
        PROOF,
        "The number of choices times the time of one choice is the theorem's summand.",
        Statement(
            "n/((E_1 + E_2 - 2) w) * n/2 (2 tau/n + E_1 M_1 + E_2 M_2)"
            " = n^2/2 (2 tau/n + E_1 M_1 + E_2 M_2)/((E_1 + E_2 - 2) w)",
            EXPONENTIALS,
        ),
    ),
]
