"""Lemma 10: the chance that m flips with replacement improve level i.

The printed proof bounds the chance of flipping prefix bits twice by a sum, with no derivation. The added steps get the
lemma, with an explicit error, by induction on m from Premise 1.
"""

from itertools import product

from _notation import LEVELS, leading_term, p
from _symbols import ANY_FLIPS_AND_LEVEL, BITS, FLIPS, LEVEL, lines

from theorycheck import Abbreviation, Claim, Statement, Values

PROOF, ADDED = "Lemma 10, proof", "Lemma 10, added"
ERROR = "m(m-1)(m-2)/(2n^2)"
ANY_PLACE = f"for all m, x with {FLIPS}, 0 <= x <= 1"
REFLIPS = "binomial(m-1, 2j)/(i+1) ((i+1)/(n-1))^(2j) ((n-i-1)/(n-1))^(m-2j-1)"


def exact_chances():
    for n, m in product((2, 3, 5, 12, 40), range(1, 9)):
        yield from ({"n": n, "m": m, "i": i, "P": p(m, n, i)} for i in range(n))


claims = [
    Claim(
        "lemma-10",
        "Lemma 10",
        "With replacement, m flips improve level i with chance m/n ((n-i-1)/n)^(m-1) + O(1/n²). The error lies "
        "between 0 and m(m-1)(m-2)/(2n²), for all n and i.",
        states=[
            Statement(f"q(m, (i+1)/n)/n <= Imp(m, i) <= q(m, (i+1)/n)/n + {ERROR} {ANY_FLIPS_AND_LEVEL}", BITS),
            Statement(f"Imp(m, i) = {leading_term('m')} + O(1/n^2)", f"{BITS}, {FLIPS}, m constant, {LEVEL}"),
        ],
        uses=["lemma-10-step-chance", "lemma-10-step-one-change", "lemma-10-step-leading-term"],
        tests=Values(f"0 <= P - {leading_term('m')} <= {ERROR}", exact_chances),
        title="the chance of m flips",
    ),
    Abbreviation(
        "lemma-10-step-q",
        ADDED,
        "q(m, x)/n is the leading term at x = (i+1)/n.",
        states=lines(BITS, f"q(m, x) = m (1-x)^(m-1) {ANY_PLACE}"),
    ),
    Claim(
        "lemma-10-step-leading-term",
        ADDED,
        "That is the paper's form.",
        states=lines(BITS, f"q(m, (i+1)/n) = m ((n-i-1)/n)^(m-1) {ANY_FLIPS_AND_LEVEL}"),
        uses="lemma-10-step-q",
    ),
    Claim(
        "lemma-10-step-next",
        ADDED,
        "Each q follows from the one before.",
        states=lines(BITS, "q(1, x) = 1 for all x with 0 <= x <= 1", f"q(m+1, x) = (m+1)/m (1-x) q(m, x) {ANY_PLACE}"),
        uses="lemma-10-step-q",
    ),
    Claim(
        "lemma-10-step-rates",
        ADDED,
        "So q lies between 0 and m.",
        states=lines(BITS, f"0 <= q(m, x) <= m {ANY_PLACE}"),
        uses="lemma-10-step-next",
    ),
    Claim(
        "lemma-10-step-slope",
        ADDED,
        "It falls with x, at a rate of at most m(m-1).",
        states=lines(
            BITS, f"q(m, z) <= q(m, x) <= q(m, z) + m(m-1)(z-x) for all m, x, z with {FLIPS}, 0 <= x <= z <= 1"
        ),
        uses=["lemma-10-step-next", "lemma-10-step-rates"],
    ),
    Claim(
        "lemma-10-step-changes",
        ADDED,
        "One given bit changes with a chance of at most m/n, and two with at most m(m-1)/n².",
        states=lines(
            BITS,
            "C(m, 1, 0) <= m/n for all m with m integer, m >= 0",
            "C(m, 1, u) <= m/n for all m, u with m, u integer, m >= 0",
            "C(m, 2, 0) <= m(m-1)/n^2 for all m with m integer, m >= 0",
            "C(m, 2, u) <= m(m-1)/n^2 for all m, u with m, u integer, m >= 0",
        ),
        uses="premise-1",
    ),
    Claim(
        "lemma-10-step-chance",
        ADDED,
        "An improvement changes one given bit.",
        states=lines(BITS, f"Imp(m, i) = C(m, 1, i) and 0 <= Imp(m, i) <= min(1, m/n) {ANY_FLIPS_AND_LEVEL}"),
        uses=["premise-1", "lemma-10-step-changes"],
    ),
    Claim(
        "lemma-10-step-no-change",
        ADDED,
        "The first i+1 bits stay as they are with chance (1-x)^m, plus at most m(m-1)/(2n).",
        states=lines(BITS, f"0 <= C(m, 0, i+1) - (1 - (i+1)/n) q(m, (i+1)/n)/m <= m(m-1)/(2n) {ANY_FLIPS_AND_LEVEL}"),
        uses=["premise-1", "lemma-10-step-changes", "lemma-10-step-next"],
    ),
    Claim(
        "lemma-10-step-one-change",
        ADDED,
        "So only the last of them changes with a chance close to the leading term.",
        states=lines(BITS, f"0 <= C(m, 1, i) - q(m, (i+1)/n)/n <= {ERROR} {ANY_FLIPS_AND_LEVEL}"),
        uses=["premise-1", "lemma-10-step-changes", "lemma-10-step-next", "lemma-10-step-no-change"],
    ),
    Claim(
        "lemma-10-step-reflips",
        PROOF,
        "The displayed sum bounds what the leading term leaves out of the exact chance.",
        Values(f"P - {leading_term('m')} <= m/n sum({REFLIPS}, j, 1, floor((m-1)/2))", exact_chances),
        instances="exact chances with n ≤ 40 and m ≤ 8",
    ),
    Claim(
        "lemma-10-step-order",
        PROOF,
        "Each term of that sum is O(1/n) at all levels at once, so the bound is O(1/n²). Here u is (i+1)/(n-1), v is "
        "(n-i-1)/(n-1), and their exponents are 2j - 1 and m - 2j - 1.",
        [
            Statement(
                "1/(i+1) ((i+1)/(n-1))^(2j) = ((i+1)/(n-1))^(2j-1)/(n-1)", f"{LEVELS}, n >= 2, j integer, j >= 1"
            ),
            Statement("u^a v^b/(n-1) <= 2^(a+1)/n", "n >= 2, 0 < u <= 2, 0 <= v <= 1, a, b integer, a >= 1, b >= 0"),
        ],
    ),
]
