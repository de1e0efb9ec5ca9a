"""The printed steps in the proof of Theorem 15, which repeats that of Theorem 8 for k operators."""

from theorycheck import Claim, Erratum, Statement

PROOF = "Theorem 15, proof"
STAGES = "m integer, 1 <= m <= n, 1 <= j <= w <= n, tau >= 1"
START = "(1 - (j-1)/w)^(m-1)"

claims = [
    Claim(
        "theorem-15-step-failure-above",
        PROOF,
        "In stage j, m flips fail for a whole period with a chance of at most e^(-mτ/n Y), where Y is (1 - j/w)^(m-1).",
        [
            Statement("(n - (j n/w - 1) - 1)/n = 1 - j/w", STAGES),
            Statement("(1 - m/n Y)^tau <= e^(-m tau/n Y)", "1 <= m < n, tau >= 1, 0 <= Y <= 1"),
        ],
        uses="lemma-10-step-slope",
    ),
    Claim(
        "theorem-15-step-failure-below",
        PROOF,
        "The first level of the stage gives the lower bound on that chance. V <= U are the (m-1)th powers of the two "
        "sides of the first check.",
        [
            Statement("0 <= (n - (j-1) n/w - 1)/n <= 1 - (j-1)/w", STAGES),
            Statement("(1 - m/n V)^tau >= (1 - m/n U)^tau", "1 <= m < n, tau >= 1, 0 <= V <= U <= 1"),
        ],
        uses="lemma-10-step-slope",
    ),
    Erratum(
        "theorem-15-step-failure-exponential",
        PROOF,
        "P(F_m) is bounded below by an exponential minus `1/n`, which can fail from `m = 6` on. Subtracting `m/n` is "
        "enough.",
        printed=Statement(
            f"(1 - m/n {START})^tau >= e^(-m tau/n {START}) - 1/n",
            "m := 6, j := 1, w := 1000, n, tau integer, n >= 10^6, 1 <= tau <= n",
        ),
        corrected=Statement(
            "F_m >= e^(-m tau/n Y) - m/n",
            "1 <= m <= n/2, tau >= 1, 0 <= Y <= 1, p := m/n Y, F_m >= e^(-tau p) - p/2",
        ),
        uses="theorem-8-step-exponential",
        weight="gap",
        in_favour="It is right for two operators, and the proof needs only `O(1/n)`.",
        consequence="Theorem 15 stands. In the correction, F_m is the left side and Y is `(1 - (j-1)/w)^(m-1)`.",
    ),
    Claim(
        "theorem-15-step-drift",
        PROOF,
        "The bounds on failure give the drift D_j of a choice of operator, and the quotient for the drift theorem. "
        "S is the sum of the k exponentials.",
        [
            Statement("1/k (1/F - 1) >= 1/k (e^y - 1)", "k >= 2, y >= 0, 0 < F <= e^(-y)"),
            Statement("(n/(2w))/D_j <= k/2 * n/w * 1/(S - k)", "n, w >= 1, k >= 2, S > k, D_j >= S/k - 1"),
        ],
    ),
    Erratum(
        "theorem-15-step-wald",
        PROOF,
        "After Wald's equation, the time of one choice lacks the τ steps of the failed period.",
        printed=Statement("tau + sum(W, s, 1, S_m) = S_m W", "tau >= 1, W >= 1, S_m integer, S_m >= 1"),
        corrected=Statement("tau + sum(W, s, 1, S_m) = tau + S_m W", "tau >= 1, W >= 1, S_m integer, S_m >= 1"),
        weight="slip",
        in_favour="The next display has the τ.",
        consequence="Nothing changes. In the checks, S_m improvements take W steps each.",
    ),
    Claim(
        "theorem-15-step-period-length",
        PROOF,
        "The chance F of failure is replaced by its lower bound L. The paper joins these lines by =, read here as <=.",
        Statement("tau + (1/F - 1) W <= tau + (1/L - 1) W", "tau, W > 0, 0 < L <= F <= 1"),
    ),
    Claim(
        "theorem-15-step-error-term",
        PROOF,
        "The bound on E(X_j) holds with a factor 1 + o(1), here ρ, in place of the printed O(1). The erratum at "
        "Theorem 8 covers this. F is the chance of failure, E the exponential and W the minimum.",
        Statement("tau + (1/F - 1) W <= rho (tau + E W)", "tau, W, F > 0, rho >= 1, 1/F <= rho E"),
        uses="theorem-15-step-failure",
    ),
    Claim(
        "theorem-15-step-average",
        PROOF,
        "The average of the k bounds is rewritten with n/k in front. E is an operator's exponential, and y is "
        "1/(m (1 - j/w)^(m-1)).",
        Statement("1/k (tau + E min(tau, n y)) = n/k (tau/n + E min(tau/n, y))", "n, k, tau, E >= 1, y > 0"),
    ),
    Claim(
        "theorem-15-step-carry-over",
        PROOF,
        "With c = τ/n and q = m (1 - j/w)^(m-1), each term e^(cq) M_m is at most e^(kc). So the operator that is "
        "carried into a new stage runs for O(n e^(kτ/n)) steps.",
        [
            Statement("e^(c q)/q <= e^(k c)", "c > 0, 1 <= q <= k"),
            Statement("e^(c q) c <= e^(k c)", "c > 0, 0 <= q <= 1, k >= 2"),
        ],
    ),
    Claim(
        "theorem-15-step-total",
        PROOF,
        "The number of choices times the time of one choice is the theorem's summand. S is the sum of the "
        "exponentials, and A is that sum weighted by M_m.",
        Statement(
            "(k/2 * n/w * 1/(S - k)) * (n/k (k tau/n + A)) = n^2/2 * 1/w * (k tau/n + A)/(S - k)",
            "n, w, tau >= 1, k >= 2, S > k, A > 0",
        ),
    ),
]
