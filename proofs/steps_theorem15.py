"""The steps in the proof of Theorem 15, which repeats that of Theorem 8 for k operators.

c is τ/n, and q(m, x)/n is the chance that m flips improve at level xn, to leading order. Where the proof applies
Wald's equation or additive drift, the claim checks the algebra that follows from it.
"""

from theorycheck import Claim, Erratum, Statement

SOURCE = "Theorem 15, proof"
RATE = "q(m, x) := m (1 - x)^(m-1)"
STAGES = f"{RATE}, n, m, j, w integer, n >= 2, 1 <= m <= n, 1 <= j <= w <= n, tau >= 1, c := tau/n"
OPERATORS = f"{RATE}, k integer, k >= 2, n >= 1, c > 0, 0 <= x < 1"

# The last two lines of the bound on E(X_j) for operator m.
PERIOD_BOUNDS = """
W := min(tau, n/q(m, j/w))
before := tau + (1/(e^(-c q(m, (j-1)/w)) - 1/n) - 1) W
after := tau + e^(c q(m, j/w)) W
"""

claims = [
    Claim(
        "theorem-15-step-failure-above",
        SOURCE,
        "In stage j, m flips fail for a whole period with a chance of at most e^(-c q(m, j/w)).",
        Statement("(1 - m/n ((n - (j n/w - 1) - 1)/n)^(m-1))^tau = (1 - q(m, j/w)/n)^tau <= e^(-c q(m, j/w))", STAGES),
    ),
    Claim(
        "theorem-15-step-failure-below",
        SOURCE,
        "The first level of the stage gives the lower bound on that chance.",
        Statement("(1 - m/n ((n - (j-1) n/w - 1)/n)^(m-1))^tau >= (1 - q(m, (j-1)/w)/n)^tau", STAGES),
    ),
    Erratum(
        "theorem-15-step-failure-exponential",
        SOURCE,
        "The lower bound is then replaced by an exponential minus 1/n. In the first stage the loss reaches about "
        "m/(2en), which is more than 1/n from m = 6 on, however large n is. Subtracting m/n is enough.",
        printed=Statement(
            "(1 - q(m, (j-1)/w)/n)^tau >= e^(-c q(m, (j-1)/w)) - 1/n",
            f"{RATE}, m := 6, j := 1, w := 1000, n, tau integer, n >= 10^6, c := tau/n, 1 <= tau <= n",
        ),
        corrected=Statement("(1 - q(m, (j-1)/w)/n)^tau >= e^(-c q(m, (j-1)/w)) - m/n", STAGES),
        consequence="Theorem 15 stands, because m is constant and the term only has to be O(1/n).",
    ),
    Claim(
        "theorem-15-step-drift",
        SOURCE,
        "The bounds on failure give the drift D of a choice of operator, and so the number of choices in a stage. "
        "S is the sum of the k exponentials. This checks the algebra around the additive drift theorem.",
        [
            Statement("1/k (1/F - 1) >= 1/k (e^y - 1)", "k >= 2, y >= 0, 0 < F <= e^(-y)"),
            Statement("sum(1/k (e^(c q(m, x)) - 1), m, 1, k) = 1/k sum(e^(c q(m, x)), m, 1, k) - 1", OPERATORS),
            Statement("(n/(2w))/D <= k/2 * n/w * 1/(S - k)", "n, w >= 1, k >= 2, S > k, D >= S/k - 1"),
        ],
    ),
    Erratum(
        "theorem-15-step-wald",
        SOURCE,
        "A misprint: the last expression for E(X_j) after Wald's equation lacks the τ steps of the failed period. "
        "S stands for the number of improvements and W for the mean wait.",
        printed=Statement("tau + sum(W, s, 1, S) = S W", "tau >= 1, W >= 1, S integer, S >= 1"),
        corrected=Statement("tau + sum(W, s, 1, S) = tau + S W", "tau >= 1, W >= 1, S integer, S >= 1"),
        consequence="Nothing changes: the next display has the τ.",
    ),
    Claim(
        "theorem-15-step-period-length",
        SOURCE,
        "The wait is rewritten with j/w, and the chance F of failure is replaced by its lower bound L. "
        "The paper joins these lines by =, which is read here as <=.",
        [
            Statement("1/(m/n ((n - (j n/w - 1) - 1)/n)^(m-1)) = n/q(m, j/w)", f"{STAGES}, j < w"),
            Statement("tau + (1/F - 1) W <= tau + (1/L - 1) W", "tau, W > 0, 0 < L <= F <= 1"),
        ],
    ),
    Erratum(
        "theorem-15-step-error-term",
        SOURCE,
        "As in Theorem 8, the bound on E(X_j) has the error term O(1), and O(k) after summing. Once τ/n grows, "
        "replacing j - 1 by j costs more than that. The error is a factor 1 + o(1).",
        printed=Statement(
            "before <= after + O(1)",
            f"{RATE}, n integer, m := 2, j := 1, c := ln(n)/4, tau := c n, w := ceil(n^(1/4)), {PERIOD_BOUNDS}",
        ),
        corrected=[
            Statement("q(m, (j-1)/w) <= q(m, j/w) + m(m-1)/w", f"{RATE}, m, j, w integer, m >= 1, 1 <= j <= w"),
            Statement("1/(e^(-y) - m/n) <= e^y/(1 - m e^(k c)/n)", "1 <= m <= k, c > 0, 0 <= y <= k c, n > m e^(k c)"),
            Statement(
                "e^(k c)/n <= n^(-k epsilon)", "n >= 2, k >= 2, 0 < epsilon < 1/k, 0 < c <= (1/k - epsilon) ln(n)"
            ),
        ],
        consequence="Theorem 15 stands. Since c/w and e^(kc)/n tend to 0, the factor adds only o(n²) to the total.",
    ),
    Claim(
        "theorem-15-step-average",
        SOURCE,
        "The average of the k bounds is rewritten with n/k in front. Here x is j/w.",
        Statement(
            "c n + sum(1/k e^(c q(m, x)) min(c n, n/q(m, x)), m, 1, k)"
            " = n (c + sum(1/k e^(c q(m, x)) min(c, 1/q(m, x)), m, 1, k))"
            " = n/k (k c + sum(e^(c q(m, x)) min(c, 1/q(m, x)), m, 1, k))",
            OPERATORS,
        ),
    ),
    Claim(
        "theorem-15-step-carry-over",
        SOURCE,
        "Each of the k terms of that bound is at most e^(kτ/n), so the w carried-over periods add up to o(n²).",
        [
            Statement("e^(c y) min(c, 1/y) <= e^(k c)", "k >= 2, c > 0, 0 < y <= k"),
            Statement("w n e^(k c) <= delta n^2", "n >= 1, k >= 2, c > 0, delta > 0, 0 < w <= delta n/e^(k c)"),
        ],
    ),
    Claim(
        "theorem-15-step-total",
        SOURCE,
        "The number of choices times the time of one choice is the theorem's summand. S is the sum of the "
        "exponentials, and A is that sum weighted by M_m. This checks the algebra after Wald's equation.",
        Statement(
            "(k/2 * n/w * 1/(S - k)) * (n/k (k c + A)) = n^2/2 * 1/w * (k c + A)/(S - k)",
            "n, w >= 1, k >= 2, c > 0, S > k, A > 0",
        ),
    ),
]
