"""Lemma 11: where b flips are likelier to improve than a < b flips.

The paper takes it from Lemma 10, whose O(1/n²) leaves the levels near the threshold open. The added step shows that
the error favours the larger operator, so the lemma holds at every n, as the paper says.
"""

from itertools import combinations, product

from _notation import p

from theorycheck import Claim, Statement, Values

SIZES = range(1, 7)
PAIR = "a, b integer, 1 <= a < b"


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
        [
            Statement("(n-i-1)/n > (b/a)^(1/(a-b))", f"{PAIR}, n >= 1, i < n (1 - (b/a)^(1/(a-b))) - 1"),
            Statement("b/a y^(b-a) > 1", f"{PAIR}, y > (b/a)^(1/(a-b))"),
        ],
        uses=["lemma-10", "lemma-11-step-errors"],
        argument="With y = (n-i-1)/n, the chance of b flips is at least b/a y^(b-a) times that of a flips, which is "
        "positive by Lemma 10. The checks show that this factor exceeds 1.",
        tests=Values("p_b > p_a", below_the_threshold),
        title="where more flips are better",
    ),
    Claim(
        "lemma-11-step-errors",
        "Lemma 11, added",
        "The exact chances are at least as far apart as their leading terms. Compare Premise 2's sums for each j: "
        "C(m, j)/m grows with m, so B = C(b, j) is at least b/a times A = C(a, j).",
        [
            Statement("binomial(m+1, j)/(m+1) >= binomial(m, j)/m", "m, j integer, 1 <= j <= m"),
            Statement("B y^(b-j) >= b/a y^(b-a) A y^(a-j)", "1 <= j <= a < b, y > 0, A > 0, B >= b/a A"),
        ],
        uses="premise-2",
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
