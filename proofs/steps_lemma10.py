"""The steps in the proof of Lemma 10, which bounds the chance of improving while prefix bits are flipped twice."""

from theorycheck import Claim, Statement

SOURCE = "Lemma 10, proof"
LEVELS = """
n, i, m integer, n >= 2, 0 <= i <= n - 1
reflips := m/n sum(binomial(m-1, 2j)/(i+1) ((i+1)/(n-1))^(2j) ((n-i-1)/(n-1))^(m-2j-1), j, 1, floor((m-1)/2))
"""

# The exact chance that m flips with replacement hit the first zero an odd number of times and each of the i prefix
# bits an even number of times, by averaging over the signs of those i + 1 bits.
EXACT = "exact := sum(binomial(i, k) ((n - 2k)^m - (n - 2k - 2)^m), k, 0, i)/(2^(i+1) n^m)"

claims = [
    Claim(
        "lemma-10-step-reflips",
        SOURCE,
        "The displayed sum bounds what the leading term leaves out of the exact chance of improving.",
        Statement("0 <= exact - m/n ((n-i-1)/n)^(m-1) <= reflips", f"{LEVELS}, m >= 1, {EXACT}"),
    ),
    Claim(
        "lemma-10-step-order",
        SOURCE,
        "That sum is its first term plus O(1/n²), and so is O(1/n²), at all levels at once. It is empty for m < 3.",
        Statement(
            "reflips = m/n binomial(m-1, 2)/(i+1) ((i+1)/(n-1))^2 ((n-i-1)/(n-1))^(m-3) + O(1/n^2) = O(1/n^2)",
            f"{LEVELS}, 3 <= m <= 7",
        ),
        instances="3 <= m <= 7",
    ),
]
