"""Lemma 11: where b flips are likelier to improve than a < b flips.

The paper takes it from Lemma 10, whose O(1/n²) leaves the levels near the threshold open. The added steps show that
the error favours the larger operator, so the lemma holds at every n, as the paper says.
"""

from itertools import combinations, product

from _notation import p
from _symbols import ANY_FLIPS_AND_LEVEL, BITS, FLIPS, lines

from theorycheck import Abbreviation, Claim, Statement, Values

ADDED = "Lemma 11, added"
SIZES = range(1, 7)
NOT_LAST = "i integer, 0 <= i <= n-2"
TERM = "for all m, j, x with m, j integer, 1 <= j <= m, 0 <= x"
PAIR = "a, b integer, 1 <= a <= b"


def below_the_threshold():
    """The lemma's condition, in whole numbers."""
    for n, (a, b) in product([*range(1, 13), 60], combinations(SIZES, 2)):
        for i in range(n - 1):
            if b * (n - i - 1) ** (b - a) > a * n ** (b - a):
                yield {"n": n, "i": i, "a": a, "b": b, "p_a": p(a, n, i), "p_b": p(b, n, i)}


def own_ranges():
    """Each size m, at the levels said to be its own, with the best of the other sizes."""
    for n, m in product([*range(2, 13), 60], SIZES[:-1]):
        for i in range(n):
            if n <= (m + 1) * i and m * (i + 1) <= n:
                yield {"n": n, "m": m, "i": i, "p_m": p(m, n, i), "r": max(p(s, n, i) for s in SIZES if s != m)}


def last_level(sizes):
    return ({"n": n, "m": m, "p": p(m, n, n - 1)} for n, m in product(range(3, 13), sizes))


claims = [
    Claim(
        "lemma-11",
        "Lemma 11",
        "For b > a, b flips are likelier to improve than a flips while i < n(1 - (b/a)^(1/(a-b))) - 1.",
        states=lines(
            BITS,
            f"Imp(b, i) > Imp(a, i) for all a, b, i with {PAIR}, a < b, {NOT_LAST}, i < n (1 - (b/a)^(1/(a-b))) - 1",
        ),
        uses=["lemma-11-step-ratio", "lemma-11-step-threshold", "lemma-11-step-positive"],
        tests=Values("p_b > p_a", below_the_threshold),
        title="where more flips are better",
    ),
    Abbreviation(
        "lemma-11-step-names",
        ADDED,
        "B is a binomial chance, and Y the ratio of the leading terms for b and a flips at y = (n-i-1)/n.",
        states=lines(
            BITS,
            f"B(m, j, x) = binomial(m, j) x^j (1-x)^(m-j) {TERM} <= 1",
            f"Y(a, b, y) = b/a y^(b-a) for all a, b, y with {PAIR}, y > 0",
        ),
    ),
    Claim(
        "lemma-11-step-terms",
        ADDED,
        "One more flip multiplies each term of Premise 2 by at least as much as the leading term.",
        states=lines(
            BITS,
            f"B(m, j, x) >= 0 {TERM} <= 1",
            f"(m+1-j) B(m+1, j, x) = (m+1)(1-x) B(m, j, x) {TERM} < 1",
            f"m B(m+1, j, x) >= (m+1)(1-x) B(m, j, x) {TERM} < 1",
        ),
        uses="lemma-11-step-names",
    ),
    Claim(
        "lemma-11-step-sum",
        ADDED,
        "Premise 2 in these terms.",
        states=lines(
            BITS, f"Imp(m, i) = sum(B(m, j, (i+1)/n) g(j, i), j, 1, m) and g(m, i) >= 0 {ANY_FLIPS_AND_LEVEL}"
        ),
        uses=["premise-2", "lemma-11-step-names"],
    ),
    Claim(
        "lemma-11-step-errors",
        ADDED,
        "So it does the same to the exact chance.",
        states=lines(
            BITS,
            f"m Imp(m+1, i) >= m sum(B(m+1, j, (i+1)/n) g(j, i), j, 1, m) >= (m+1)(1 - (i+1)/n) Imp(m, i)"
            f" for all m, i with {FLIPS}, {NOT_LAST}",
        ),
        uses=["lemma-11-step-sum", "lemma-11-step-terms"],
    ),
    Claim(
        "lemma-11-step-threshold",
        ADDED,
        "Y exceeds 1 below the lemma's threshold.",
        states=lines(BITS, "Y(a, b, y) > 1 for all a, b, y with a, b integer, 1 <= a < b, y > (b/a)^(1/(a-b))"),
        uses="lemma-11-step-names",
    ),
    Claim(
        "lemma-11-step-next",
        ADDED,
        "Y is 1 for b = a, and each further flip multiplies it by that same factor.",
        states=lines(
            BITS,
            "Y(a, a, y) = 1 for all a, y with a integer, a >= 1, y > 0",
            f"Y(a, b+1, y) = (b+1)/b y Y(a, b, y) for all a, b, y with {PAIR}, y > 0",
        ),
        uses="lemma-11-step-names",
    ),
    Claim(
        "lemma-11-step-ratio",
        ADDED,
        "The exact chances are at least as far apart as their leading terms.",
        states=lines(
            BITS,
            f"m Imp(m+1, i) - (m+1)(1 - (i+1)/n) Imp(m, i) >= 0 for all m, i with {FLIPS}, {NOT_LAST}",
            f"Imp(l, i) >= Y(m, l, 1 - (i+1)/n) Imp(m, i) for all l, m, i with l, m integer, 1 <= m <= l, {NOT_LAST}",
        ),
        uses=["lemma-11-step-errors", "lemma-11-step-next"],
    ),
    Claim(
        "lemma-11-step-positive",
        ADDED,
        "Before the last level, every operator can improve.",
        states=lines(BITS, f"Imp(m, i) > 0 for all m, i with {FLIPS}, {NOT_LAST}"),
        uses=["lemma-10", "lemma-10-step-leading-term"],
    ),
    Claim(
        "lemma-11-neighbours",
        "After Lemma 11",
        "So m flips are likelier to improve than m - 1 while i < n/m - 1, and hence than any fewer.",
        Statement("n (1 - (m/(m-1))^(1/((m-1) - m))) - 1 = n/m - 1", "n >= 1, m >= 2"),
        uses="lemma-11",
    ),
    Claim(
        "lemma-11-ranges",
        "After Lemma 11, and Theorem 12's proof",
        "By its exact chance, size m is the best from level n/(m+1) to n/m - 1, and size 1 in the whole second half. "
        "Only odd sizes can leave the last level.",
        [
            Values("p_m >= r", own_ranges),
            Values("p = 0", lambda: last_level((2, 4, 6))),
            Values("0 < p < 1/n", lambda: last_level((3, 5, 7))),
        ],
        instances="exact chances with n ≤ 60 and sizes up to 6",
    ),
]
