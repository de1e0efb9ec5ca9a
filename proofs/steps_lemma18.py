"""The steps in the proof of Lemma 18, which compares flipping m distinct bits with Lemma 10's leading term."""

from theorycheck import Claim, Statement

SOURCE = "Lemma 18, proof"
DIFFERENCE = "d(i) := binomial(n-i-1, m-1)/binomial(n, m) - m/n ((n-i-1)/n)^(m-1)"
LEVELS = f"{DIFFERENCE}, n, m, i integer, 0 <= i <= n - m"

claims = [
    Claim(
        "lemma-18-step-largest-difference",
        SOURCE,
        "The two chances of improving differ most at level 0.",
        Statement("abs(d(i)) <= d(0)", f"{LEVELS}, m >= 1"),
    ),
    Claim(
        "lemma-18-step-level-0",
        SOURCE,
        "At level 0, m distinct flips improve with chance m/n.",
        Statement("binomial(n-1, m-1)/binomial(n, m) = m/n", "n, m integer, 1 <= m <= n"),
    ),
    Claim(
        "lemma-18-step-expansion",
        SOURCE,
        "The difference at level 0 is O(1/n²) for each fixed m.",
        Statement(
            "m/n - (m/n ((n-1)/n)^(m-1) + O(1/n^2))"
            " = m/n (1 - (1 - 1/n)^(m-1)) - O(1/n^2)"
            " = m/n (1 - (1 - (m-1)/n ± o(1/n))) - O(1/n^2)"
            " = m(m-1)/n^2 ± O(1/n^2) = O(1/n^2)",
            "n, m integer, m >= 1",
        ),
    ),
]
