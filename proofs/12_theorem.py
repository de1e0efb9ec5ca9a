"""Theorem 12: the best that sizes 1..k allow."""

from itertools import product

from _notation import THEOREM_12
from _symbols import BITS, EACH_LEVEL, EACH_SIZE_AND_LEVEL, OPTIMUM, SIZE, SIZES, SUMS, lines

from theorycheck import Abbreviation, Claim, Constant, LeadingConstant, Mean, Policy, Statement, Values

PROOF = "Theorem 12, proof"
CONSTANTS = {1: "1/2", 3: "1/3 + ln(2)/2 - ln(3)/4", 5: "3721/11520 + ln(2)/2 - ln(3)/4"}
ANY_PLACE = "for all x with 0 < x <= 1"
ALL_WAITS = "sum(W(i), i, 0, n-1)"


def by_ranges(term: str, k: str = "k") -> str:
    return f"sum(sum({term}, i, floor(n/(m+1)), floor(n/m) - 1), m, 1, {k} - 1)"


def exact_means():
    for k, n in (*product(range(1, 6), [60]), (2, 4000)):
        yield {"k": k, "n": n, "T": Mean("optimal", n, k=k)}


def optimum(k: int) -> Constant:
    return Constant("optimal", k=k)


claims = [
    Claim(
        "theorem-12",
        "Theorem 12",
        "With sizes 1..k for a constant k, the best expected runtime of an unbiased (1+1) algorithm is the stated "
        "double sum, up to o(n²). Where a limit such as n/m is not whole, it is rounded down.",
        states=[
            Statement(f"T(OPT) = {OPTIMUM} + o(n^2)", f"{SUMS}, k constant"),
            Statement("T(a) >= T(OPT) for all a", SIZES),
        ],
        uses=["theorem-12-step-bounds", "theorem-12-step-best"],
        tests=Values(f"-k^3 n/2 <= T - {THEOREM_12} <= 1e-9 T", exact_means),
        title="the optimum for k operators",
    ),
    Claim(
        "theorem-12-step-best-operator",
        PROOF,
        "Between x = 1/(m+1) and 1/m, the leading terms rise up to size m and fall from there on.",
        states=lines(
            BITS,
            "q(l, x) <= q(m, x) for all l, m, x with l, m integer, 1 <= l <= m, 0 <= x <= 1/m",
            "q(l, x) <= q(m, x) for all l, m, x with l, m integer, 1 <= m <= l, 1/(m+1) <= x <= 1",
        ),
        uses=["lemma-10-step-next", "lemma-10-step-rates"],
    ),
    Abbreviation(
        "theorem-12-step-Q",
        PROOF,
        "Q(x) is the q of that size, or of k if it is larger.",
        states=lines(SIZES, f"Q(x) = q(min(k, floor(1/x)), x) {ANY_PLACE}"),
    ),
    Claim(
        "theorem-12-step-largest",
        PROOF,
        "So Q is the largest of the k, and each size attains it on its own range.",
        states=lines(
            SIZES,
            f"q(m, x) <= Q(x) for all m, x with {SIZE}, 0 < x <= 1",
            "Q(x) <= q(k, x) for all x with 0 < x <= 1/k",
            f"Q(x) <= q(m, x) for all m, x with {SIZE}, 1/(m+1) < x <= 1/m",
        ),
        uses=["theorem-12-step-Q", "theorem-12-step-best-operator"],
    ),
    Claim(
        "theorem-12-step-one-flip",
        PROOF,
        "One flip keeps Q at 1 or more.",
        states=lines(SIZES, f"Q(x) >= q(1, x) {ANY_PLACE}", f"Q(x) >= 1 {ANY_PLACE}"),
        uses=["theorem-12-step-largest", "lemma-10-step-next"],
    ),
    Claim(
        "theorem-12-step-chances",
        PROOF,
        "Lemma 10's errors lift no chance more than k³/n² above Q/n.",
        states=lines(SIZES, f"Imp(m, i) <= Q((i+1)/n)/n + k^3/n^2 {EACH_SIZE_AND_LEVEL}"),
        uses=["lemma-10", "theorem-12-step-largest"],
    ),
    Claim(
        "theorem-12-step-best-chance",
        PROOF,
        "So the best chance is within that of Q/n.",
        states=lines(
            SIZES,
            f"Q((i+1)/n)/n <= Imp(min(k, floor(1/((i+1)/n))), i) <= Imp(m_best(i), i)"
            f" <= Q((i+1)/n)/n + k^3/n^2 {EACH_LEVEL}",
        ),
        uses=["premise-3", "lemma-10", "theorem-12-step-Q", "theorem-12-step-chances"],
    ),
    Claim(
        "theorem-12-step-least-wait",
        PROOF,
        "The least wait is within k³ of n/Q.",
        states=lines(SIZES, f"n/Q((i+1)/n) - k^3 <= A(OPT, i) <= n/Q((i+1)/n) {EACH_LEVEL}"),
        uses=["premise-3", "theorem-12-step-best-chance", "theorem-12-step-one-flip"],
    ),
    Abbreviation(
        "theorem-12-step-W",
        PROOF,
        "W(i) is that wait without the error.",
        states=lines(SIZES, f"W(i) = n/Q((i+1)/n) {EACH_LEVEL}"),
        uses="theorem-12-step-one-flip",
    ),
    Claim(
        "theorem-12-step-total",
        PROOF,
        "Theorem 3 adds the waits up.",
        states=lines(SIZES, f"-k^3 n/2 <= T(OPT) - 1/2 {ALL_WAITS} <= 0"),
        uses=["theorem-3", "theorem-12-step-least-wait", "theorem-12-step-W"],
    ),
    Claim(
        "theorem-12-step-best",
        PROOF,
        "No algorithm is faster, since none waits less at any level.",
        states=lines(SIZES, "T(a) >= T(OPT) for all a"),
        uses=["theorem-3", "premise-3"],
    ),
    Claim(
        "theorem-12-step-ranges",
        PROOF,
        "On the levels of its range, W is the reciprocal of size m's leading term.",
        states=lines(
            SUMS,
            "L(k, i) > 0 and W(i) = 1/L(k, i) for all i with i integer, 0 <= i <= floor(n/k) - 1",
            f"L(m, i) > 0 and W(i) = 1/L(m, i)"
            f" for all m, i with {SIZE}, i integer, floor(n/(m+1)) <= i <= floor(n/m) - 1",
        ),
        uses=["theorem-12-step-W", "theorem-12-step-largest", "theorem-12-step-one-flip"],
    ),
    Claim(
        "theorem-12-step-sum",
        PROOF,
        "The ranges cover all levels, which gives the theorem's sum.",
        states=lines(
            SUMS,
            f"{ALL_WAITS} = sum(W(i), i, 0, floor(n/l) - 1) + {by_ranges('W(i)', 'l')}"
            " for all l with l integer, l >= 1",
            "sum(W(i), i, 0, floor(n/k) - 1) = sum(1/L(k, i), i, 0, floor(n/k) - 1)",
            f"{by_ranges('W(i)')} = {by_ranges('1/L(m, i)')}",
            f"1/2 {ALL_WAITS} = {OPTIMUM}",
        ),
        uses="theorem-12-step-ranges",
    ),
    Claim(
        "theorem-12-step-bounds",
        PROOF,
        "That is the theorem, with an explicit error.",
        states=lines(SUMS, f"-k^3 n/2 <= T(OPT) - {OPTIMUM} <= 0"),
        uses=["theorem-12-step-total", "theorem-12-step-sum"],
    ),
    Claim(
        "theorem-12-constants",
        "After Theorem 12",
        "For k = 1, 3 and 5 the constants are 1/2, 1/3 + ln(2)/2 - ln(3)/4 ≈ 0.40525 and "
        "3721/11520 + ln(2)/2 - ln(3)/4 ≈ 0.39492.",
        [
            *(LeadingConstant(Policy("optimal", k=k), constant) for k, constant in CONSTANTS.items()),
            Values("C ~= 0.40525", C=optimum(3)),
            Values("C ~= 0.39492", C=optimum(5)),
        ],
        uses="theorem-12",
    ),
    Claim(
        "section-4-decimal-places",
        "Section 4.2",
        "The optimum shares one, two and three decimal places with 0.388 from k = 4, 11 and 18 on.",
        [
            Values(f"0.388 < C < {limit} <= B", C=optimum(k), B=optimum(k - 1))
            for k, limit in {4: "0.4", 11: "0.39", 18: "0.389"}.items()
        ],
        uses="theorem-12",
    ),
]
