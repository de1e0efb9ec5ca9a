from fractions import Fraction
from math import comb

from theorycheck import Cited, Claim, Erratum, LeadingConstant, Mean, Policy, Premise, Statement, Values

SETTING = "p function, n integer, n >= 2"
EACH_LEVEL = "for all i with i integer, 0 <= i <= n - 1"


def exact_chances(n):
    """The chance p(i) that the (1+1) EA flips more zeros than ones, in a string with i ones."""

    def flips(count, bits):
        return comb(bits, count) * Fraction(1, n) ** count * Fraction(n - 1, n) ** (bits - count)

    return lambda i: sum(flips(up, n - i) * flips(down, i) for up in range(n - i + 1) for down in range(up))


claims = [
    Claim(
        "half-rate",
        "Theorem 1",
        "With rate 1/(2n), the (1+1) EA has the leading constant 2(√e - 1).",
        LeadingConstant(Policy("ea", rate="1/(2n)"), "2 (sqrt(e) - 1)"),
    ),
    Claim(
        "greedy-is-slower",
        "Lemma 2",
        "Greedy is slower than RLS.",
        Values("G > n^2/2", lambda: ({"n": n, "G": Mean("greedy", n)} for n in range(1, 50))),
        instances="n < 50",
    ),
    Erratum(
        "no-flip",
        "Equation 3",
        "The chance `(1-1/n)^n` that no bit flips is below `1/e`, not above it.",
        printed=Statement("(1-1/n)^n >= 1/e", "n integer, n >= 2"),
        corrected=Statement("(1-1/n)^(n-1) >= 1/e", "n integer, n >= 2"),
        weight="gap",
        consequence="The proof needs only the second form.",
    ),
    Cited(
        "levels",
        "Theorem 4",
        "If level i is left with chance `p(i)`, the mean runtime T is at most the sum of the waits.",
        by="the fitness level method",
        states=Statement("T <= sum(1/p(i), i, 0, n-1)", SETTING),
    ),
    Premise(
        "chance",
        "Lemma 5",
        "On OneMax, the (1+1) EA improves if it flips one zero and no other bit.",
        states=Statement(f"p(i) >= (n-i)/n (1-1/n)^(n-1) {EACH_LEVEL}", SETTING),
        cases=lambda: ({"n": n, "p": exact_chances(n)} for n in range(2, 12)),
        instances="n < 12",
    ),
    Claim(
        "onemax",
        "Theorem 6",
        "The (1+1) EA solves OneMax in at most `e n (1 + ln(n))` steps on average.",
        states=Statement("T <= e n (1 + ln(n))", SETTING),
        uses=["levels", "chance"],
    ),
]
