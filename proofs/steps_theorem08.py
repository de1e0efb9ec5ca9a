"""The steps in the proof of Theorem 8, which bounds GRG with two operators stage by stage.

c is τ/n. F_1 and F_2 are the chances that an operator fails τ times in a row. Where the proof applies Wald's equation
or additive drift, the claim checks the algebra that follows from it.
"""

from theorycheck import Claim, Erratum, Statement

SOURCE = "Theorem 8, proof"
PERIOD = "n integer, n >= 2, tau >= 1, c := tau/n"
STAGES = f"{PERIOD}, j, w integer, 1 <= j <= w <= n"
SHORT_PERIOD = "tau < n ln(n)/2"

# The last two lines of the bound on E(X_j), before and after the terms 1/n are dropped and j - 1 becomes j.
PERIOD_BOUNDS = """
M_2 := min(c, 1/(2(1 - j/w)))
before := n/2 (2c + min(c, 1)/(e^(-c) - 1/n) + M_2/(e^(-2c(1 - (j-1)/w)) - 1/n))
after := n/2 (2c + e^c min(c, 1) + e^(2c(1 - j/w)) M_2)
"""

claims = [
    Claim(
        "theorem-8-step-failure-1",
        SOURCE,
        "One flip fails for a whole period with a chance between e^(-τ/n) - 1/n and e^(-τ/n).",
        [
            Statement("(1 - 1/n)^n <= 1/e <= (1 - 1/n)^(n-1)", "n integer, n >= 2"),
            Statement("e^(-c) - 1/n < (1 - 1/n)^tau <= e^(-c)", PERIOD),
        ],
    ),
    Claim(
        "theorem-8-step-failure-2-above",
        SOURCE,
        "At every level i of stage j, two flips fail for a whole period with a chance of at most e^(-2c(1-j/w)).",
        [
            Statement(
                "(1 - (2n-2i-2)/n^2)^tau <= (1 - 2/n (n - (j n/w - 1) - 1)/n)^tau",
                f"{STAGES}, 0 <= i <= j n/w - 1",
            ),
            Statement("(1 - 2/n (n - (j n/w - 1) - 1)/n)^tau <= e^(-2c(1 - j/w))", STAGES),
        ],
    ),
    Claim(
        "theorem-8-step-failure-2-below",
        SOURCE,
        "That chance is at least e^(-2c(1-(j-1)/w)) - 1/n.",
        [
            Statement(
                "(1 - (2n-2i-2)/n^2)^tau >= (1 - 2/n (n - (j-1) n/w - 1)/n)^tau",
                f"{STAGES}, (j-1) n/w <= i <= n - 1",
            ),
            Statement(
                "(1 - 2/n (n - (j-1) n/w - 1)/n)^tau > (1 - 2(1 - (j-1)/w)/n)^tau >= e^(-2c(1 - (j-1)/w)) - 1/n", STAGES
            ),
        ],
    ),
    Claim(
        "theorem-8-step-drift",
        SOURCE,
        "The bounds on failure give the drift D of a choice of operator, and so the number of choices in a stage. "
        "This checks the algebra around the additive drift theorem.",
        [
            Statement(
                "1/2 (1/F_1 - 1) + 1/2 (1/F_2 - 1) >= e^c/2 + e^(2c(1 - j/w))/2 - 1",
                "c > 0, 1 <= j <= w, 0 < F_1 <= e^(-c), 0 < F_2 <= e^(-2c(1 - j/w))",
            ),
            Statement(
                "(n/(2w))/D <= n/((e^c + e^(2c(1 - j/w)) - 2) w)",
                "n >= 1, c > 0, 1 <= j <= w, D >= e^c/2 + e^(2c(1 - j/w))/2 - 1",
            ),
        ],
    ),
    Claim(
        "theorem-8-step-waiting-time",
        SOURCE,
        "A wait that is known to end within τ steps has a mean of at most τ and at most 1/p. "
        "This is what Wald's equation is applied to.",
        [
            Statement("1/p - tau (1-p)^tau/(1 - (1-p)^tau) <= min(tau, 1/p)", "0 < p < 1, tau integer, tau >= 1"),
            Statement("n^2/(2(n - (j n/w - 1) - 1)) = n/(2(1 - j/w))", f"{STAGES}, j < w"),
        ],
    ),
    Claim(
        "theorem-8-step-period-length",
        SOURCE,
        "The lower bounds on failure are positive for the theorem's τ, and bound the time E(X_j) of one choice.",
        [
            Statement("e^(-2c(1 - (j-1)/w)) > 1/n", f"{STAGES}, {SHORT_PERIOD}"),
            Statement(
                "1/2 (tau + (1/F_1 - 1) W_1) + 1/2 (tau + (1/F_2 - 1) W_2) <= tau + W_1/(2 L_1) + W_2/(2 L_2)",
                "tau, W_1, W_2 > 0, 0 < L_1 <= F_1 <= 1, 0 < L_2 <= F_2 <= 1",
            ),
            Statement(
                "tau + min(tau, n)/(2 L_1) + min(tau, n/(2(1 - j/w)))/(2 L_2)"
                " = n/2 (2c + min(c, 1)/L_1 + min(c, 1/(2(1 - j/w)))/L_2)",
                f"{STAGES}, j < w, L_1, L_2 > 0",
            ),
        ],
    ),
    Claim(
        "theorem-8-step-identities",
        SOURCE,
        "The two identities by which the denominators are simplified.",
        [
            Statement("e^(2c(1 - (j-1)/w)) = e^(2 tau/(w n)) e^(2c(1 - j/w))", STAGES),
            Statement("a/(b - c/n) = a/b + a c/(b^2 n - b c)", "n >= 1, c >= 0, b > c/n"),
        ],
    ),
    Erratum(
        "theorem-8-step-error-term",
        SOURCE,
        "The last line of the bound on E(X_j) has the error term O(1). Replacing j - 1 by j costs about τ/w, which is "
        "unbounded even for τ = n, and the terms 1/n cost more than O(1) once τ/n grows. "
        "The error is a factor 1 + o(1).",
        printed=[
            Statement("before <= after + O(1)", f"n integer, c := 1, w := ceil(sqrt(n)), j := 1, {PERIOD_BOUNDS}"),
            Statement("a/(b - 1/n) = a/b + O(1/n)", "a := 1, c := ln(n)/4, b := e^(-c)"),
        ],
        corrected=[
            Statement(
                "1/(e^(-2c(1 - (j-1)/w)) - 1/n) <= e^(2c/w)/(1 - e^(2c)/n) e^(2c(1 - j/w))", f"{STAGES}, {SHORT_PERIOD}"
            ),
            Statement("1/(e^(-c) - 1/n) <= e^c/(1 - e^(2c)/n)", f"{PERIOD}, {SHORT_PERIOD}"),
            Statement("e^(2c)/n <= n^(-2 epsilon)", "n >= 2, 0 < epsilon < 1/2, 0 < c <= (1/2 - epsilon) ln(n)"),
        ],
        consequence="Theorem 8 stands. Since c/w and e^(2c)/n tend to 0, the factor adds only o(n²) to the total.",
    ),
    Claim(
        "theorem-8-step-carry-over",
        SOURCE,
        "The operator that is carried into a new stage runs for O(n e^(2τ/n)) steps.",
        Statement(
            "n/2 (2c + e^c min(c, 1) + e^(2c(1 - x)) M_2) <= 3/2 n e^(2c)",
            "n >= 1, c > 0, 0 <= x <= 1, 0 < M_2 <= c, 2(1 - x) M_2 <= 1",
        ),
    ),
    Erratum(
        "theorem-8-step-range-of-w",
        "Theorem 8, statement and proof",
        "The statement allows w = o(n/e^(τ/n)). The w carried-over periods add up to o(n²) by the proof's bound "
        "only for w = o(n/e^(2τ/n)), which is the range that the proof itself uses and that Theorem 15 states.",
        printed=Statement("w n e^(2 tau/n) = o(n^2)", "tau := n ln(n)/4, w := n/(e^(tau/n) ln(n))"),
        corrected=Statement("w n e^(2c) <= delta n^2", "n >= 1, c > 0, delta > 0, 0 < w <= delta n/e^(2c)"),
        consequence="Theorem 8 stands for the smaller range of w. The two ranges agree for τ = O(n), and Corollary 7 "
        "can choose its w inside the smaller one.",
    ),
    Claim(
        "theorem-8-step-total",
        SOURCE,
        "The number of choices times the time of one choice, summed over the stages, is the theorem's bound. "
        "This checks the algebra after Wald's equation.",
        Statement(
            "sum(n/((e^c + e^(2c(1 - j/w)) - 2) w) n/2 (2c + e^c M_1 + e^(2c(1 - j/w)) M_2), j, 1, w)"
            " = n^2/2 sum((2c + e^c M_1 + e^(2c(1 - j/w)) M_2)/((e^c + e^(2c(1 - j/w)) - 2) w), j, 1, w)",
            "n >= 1, c > 0, w integer, w >= 1, M_1 := min(c, 1), M_2 := 1/max(1/c, 2(1 - j/w))",
        ),
    ),
]
