"""Lemmas 10, 11 and 18, and the remarks around them, against exact improvement probabilities."""

from itertools import combinations, product

from theorycheck import Claim, Operator, Statement, Values

LEVELS = "n integer, i integer, 0 <= i <= n - 1"
SIZES = range(1, 9)


def p(m: int, n: int, i: int, family: str = "bitflip"):
    return Operator(m, family).probability(n, i)


def near_leading_term(m: int, family: str) -> Statement:
    """The O(1/n²) of the lemmas, with m³ as its constant."""
    exact, leading = Operator(m, family).formula(), f"{m}/n ((n-i-1)/n)^{m - 1}"
    return Statement(
        f"-{m**3}/n^2 <= ({exact}) - {leading} <= {m**3}/n^2", f"{LEVELS}, n >= {m if family == 'rls' else 1}"
    )


def below_the_threshold():
    """Lemma 11's condition, i < n(1 - (b/a)^(1/(a-b))) - 1, in whole numbers."""
    for n, (a, b) in product([*range(1, 41), 1000], combinations(SIZES, 2)):
        for i in range(n - 1):
            if b * (n - i - 1) ** (b - a) > a * n ** (b - a):
                yield {"n": n, "i": i, "a": a, "b": b, "p_a": p(a, n, i), "p_b": p(b, n, i)}


def against_the_rest(family: str, is_its_range):
    """Each size m, at the levels said to be its own, with the best of the other sizes."""
    for n, m in product([*range(8, 41), 840], SIZES[:-1]):
        for i in range(n):
            if is_its_range(n, m, i):
                rest = max(p(other, n, i, family) for other in SIZES if other != m)
                yield {"n": n, "m": m, "i": i, "p_m": p(m, n, i, family), "q": rest}


def last_level(sizes):
    return ({"n": n, "m": m, "p": p(m, n, n - 1)} for n, m in product(range(3, 41), sizes))


def both_families():
    for n, m in product([*range(8, 41), 1000], SIZES):
        for i in range(n - m + 1):
            yield {"n": n, "m": m, "i": i, "p": p(m, n, i), "r": p(m, n, i, "rls")}


claims = [
    Claim(
        "section-3-two-operators",
        "Section 3, before Theorem 4",
        "One flip improves with chance 1/n and two with (2n-2i-2)/n². They tie at i = n/2 - 1; two are better before "
        "that, and one after.",
        [
            Statement(f"{Operator(1).formula()} = 1/n", LEVELS),
            Statement(f"{Operator(2).formula()} = (2n-2i-2)/n^2", LEVELS),
            Statement("(2n - 2(n/2-1) - 2)/n^2 = 1/n", "n even, n >= 2"),
            Statement("(2n-2i-2)/n^2 > 1/n", f"{LEVELS}, i < n/2 - 1"),
            Statement("(2n-2i-2)/n^2 < 1/n", f"{LEVELS}, i >= n/2"),
        ],
    ),
    Claim(
        "lemma-10",
        "Lemma 10",
        "With replacement, m flips improve level i with chance m/n·((n-i-1)/n)^(m-1) + O(1/n²).",
        [
            *(near_leading_term(m, "bitflip") for m in (2, 3, 4)),
            Values("0 <= p - m/n ((n-i-1)/n)^(m-1) <= m^3/n^2", both_families),
        ],
        instances="every n and i with m ≤ 4, and a grid with m ≤ 8",
    ),
    Claim(
        "lemma-11",
        "Lemma 11",
        "For b > a, b flips are likelier to improve than a flips while i < n(1 - (b/a)^(1/(a-b))) - 1.",
        Values("p_b > p_a", below_the_threshold),
        instances="exact probabilities with b ≤ 8",
    ),
    Claim(
        "lemma-11-ranges",
        "After Lemma 11, and Theorem 12's proof",
        "Size m is the best from level n/(m+1) to n/m - 1, and size 1 in the whole second half. Only odd sizes can "
        "leave the last level.",
        [
            Values(
                "p_m >= q", lambda: against_the_rest("bitflip", lambda n, m, i: n <= (m + 1) * i and m * (i + 1) <= n)
            ),
            Values("p = 0", lambda: last_level((2, 4, 6, 8))),
            Values("0 < p < 1/n", lambda: last_level((3, 5, 7))),
        ],
        instances="exact probabilities with sizes up to 8",
    ),
    Claim(
        "lemma-18",
        "Lemma 18",
        "Without replacement the chance has the same leading term, so the two families differ by O(1/n²).",
        [*(near_leading_term(m, "rls") for m in (2, 3)), Values("abs(r - p) <= m^2/n^2", both_families)],
        instances="every n and i with m ≤ 3, and a grid with m ≤ 8",
    ),
    Claim(
        "lemma-18-ranges",
        "Section 4.4",
        "Without replacement, size m is the best from level (n-m)/(m+1) to n/m - (m-1)/m.",
        Values(
            "p_m >= q",
            lambda: against_the_rest("rls", lambda n, m, i: n - m <= (m + 1) * i and m * i <= n - m + 1),
        ),
        instances="exact probabilities with sizes up to 8",
    ),
]
