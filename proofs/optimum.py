"""Theorems 4, 9 and 12: the best that a set of operators allows."""

from itertools import combinations, product

from theorycheck import Claim, Constant, LeadingConstant, Mean, Policy, Values

FAMILIES = ("bitflip", "rls")
WAIT = "1/({m}/n ((n-i-1)/n)^({m}-1))"
THEOREM_12 = (
    f"1/2 (sum({WAIT.format(m='k')}, i, 0, n/k - 1) + sum(sum({WAIT.format(m='m')}, i, n/(m+1), n/m - 1), m, 1, k-1))"
)


def optimum(k: int) -> Constant:
    return Constant("optimal", k=k)


def exact_means():
    for family, k, n in product(FAMILIES, range(1, 6), (60, 360)):
        yield {"k": k, "n": n, "T": Mean("optimal", n, k=k, family=family, rational=True)}


def strict_subsets(with_one_flip: bool):
    """G is GRG's constant with sizes 1..k and τ = ω(n). S is the optimum with a strict subset of those sizes."""
    for family, k in product(FAMILIES, range(2, 7)):
        G = Constant("grg", k=k, family=family, tau=f"n ln(n)/{2 * k}")
        for count in range(1, k):
            for sizes in combinations(range(1, k + 1), count):
                if (1 in sizes) == with_one_flip:
                    yield {"k": k, "G": G, "S": Constant("optimal", sizes=sizes, family=family)}


claims = [
    Claim(
        "theorem-4",
        "Theorem 4",
        "With one and two flips, the best leading constant is (1 + ln 2)/4 ≈ 0.42329, below RLS's 1/2.",
        [
            *(LeadingConstant(Policy("optimal", family=family), "(1 + ln 2)/4") for family in FAMILIES),
            Values("C ~= 0.42329", C=optimum(2)),
            Values("C < 1/2", C=optimum(2)),
        ],
    ),
    Claim(
        "theorem-4-remainder",
        "Theorem 4",
        "The O(n) term lies between 0 and 3n/8, for odd n as well.",
        Values(
            "0 <= T - (1 + ln 2)/4 n^2 <= 3n/8",
            lambda: ({"n": n, "T": Mean("optimal", n)} for n in (*range(1, 200), 10**4, 10**6 + 1)),
        ),
        instances="exact means",
    ),
    Claim(
        "theorem-9",
        "Theorem 9",
        "GRG with sizes 1..k and τ = ω(n) beats the best algorithm on any strict subset of them.",
        [Values("G < S", lambda: strict_subsets(True)), Values("S = infinity", lambda: strict_subsets(False))],
        instances="every strict subset for k ≤ 6, in both families",
    ),
    Claim(
        "theorem-12",
        "Theorem 12",
        "With sizes 1..k, the best expected runtime is the stated double sum, up to o(n²). The gap is at most n.",
        Values(f"abs(T - {THEOREM_12}) <= n", exact_means),
        instances="k ≤ 5 in both families",
    ),
    Claim(
        "theorem-12-constants",
        "After Theorem 12",
        "For k = 1, 3 and 5 the constants are 1/2, 1/3 + ln(2)/2 - ln(3)/4 ≈ 0.40525 and "
        "3721/11520 + ln(2)/2 - ln(3)/4 ≈ 0.39492.",
        [
            *(
                LeadingConstant(Policy("optimal", k=k, family=family), constant)
                for k, constant in {3: "1/3 + ln(2)/2 - ln(3)/4", 5: "3721/11520 + ln(2)/2 - ln(3)/4", 1: "1/2"}.items()
                for family in FAMILIES
            ),
            Values("C ~= 0.40525", C=optimum(3)),
            Values("C ~= 0.39492", C=optimum(5)),
        ],
    ),
    Claim(
        "section-4-decimal-places",
        "Section 4.2",
        "The optimum shares one, two and three decimal places with 0.388 from k = 4, 11 and 18 on.",
        [
            Values(f"0.388 < C < {limit} <= B", C=optimum(k), B=optimum(k - 1))
            for k, limit in {4: "0.4", 11: "0.39", 18: "0.389"}.items()
        ],
    ),
]
