"""The facts about the algorithms from which the proofs start. Each formula is tested on literal runs, in fractions."""

from itertools import product

from _bitstrings import improves
from _instances import ON_RUNS, greedy_steps, operators, periods
from _notation import p
from _symbols import (
    ANY_FLIPS_AND_LEVEL,
    BITS,
    EACH_LEVEL,
    EACH_SIZE_AND_LEVEL,
    LEVEL,
    PERIODS,
    SIZE,
    SIZES,
    SUMS,
    lines,
)

from theorycheck import Premise, Values

GREEDY_SIZES = ((1, 2), (2, 4), (3, 1), (3, 2), (3, 4), (4, 2), (4, 3), (5, 3), (6, 3), (7, 2))
GRG_SIZES = (
    (1, 2, 2),
    (2, 4, 5),
    (3, 1, 2),
    (3, 2, 1),
    (3, 3, 8),
    (4, 2, 3),
    (4, 3, 1),
    (4, 3, 3),
    (5, 3, 2),
    (6, 2, 2),
)

ON_FLIPS = {
    "cases": lambda: (operators(n, 4) for n in range(1, 6)),
    "instances": "every sequence of up to 4 flips of up to 5 bits",
}
ON_GREEDY = {
    "cases": lambda: (greedy_steps(*size) for size in GREEDY_SIZES),
    "instances": "ten Markov chains over all strings of 1 to 7 bits, with k ≤ 4",
}
ON_GRG = {
    "cases": lambda: (periods(*size) for size in GRG_SIZES),
    "instances": "ten Markov chains over all strings of 1 to 6 bits, with k ≤ 4 and τ ≤ 8",
}
COUNTS = "for all m, b, u with m, b, u integer, m >= 0"
BOUNDARY = "i integer, 0 <= i <= n"


def computed_chances(family: str):
    """P is counted, and R is the chance that the package works with."""
    for n, m in product(range(1, 6), range(1, 5)):
        for i in range(n) if m <= n else ():
            counted = improves(m, n, i) if family == "bitflip" else operators(n, m)["r"](m, i)
            yield {"n": n, "m": m, "i": i, "P": counted, "R": p(m, n, i, family)}


claims = [
    Premise(
        "premise-1",
        "Premise 1",
        "Each flip of mBitFlip is uniform. C(m, b, u) is the chance that m flips change b given bits and leave u "
        "others as they were, or 0 if there are no such bits. The last flip falls on neither set, on the first or on "
        "the second.",
        Values("P = R", lambda: computed_chances("bitflip")),
        states=lines(
            BITS,
            f"Imp(m, i) = C(m, 1, i) {ANY_FLIPS_AND_LEVEL}",
            f"0 <= C(m, b, u) <= 1 and C(m, b, u) <= C(m, b, 0) {COUNTS}",
            "C(0, 0, u) = 1 for all u with u integer, 0 <= u <= n",
            "C(0, b, u) = 0 for all b, u with b, u integer, b >= 1",
            f"C(m+1, b, u) = ((n-b-u) C(m, b, u) + b C(m, b-1, u+1) + u C(m, b+1, u-1))/n {COUNTS}, b >= 0, u >= 0",
        ),
        title="the last flip",
        **ON_FLIPS,
    ),
    Premise(
        "premise-2",
        "Premise 2",
        "The number j of flips that fall on the first i+1 bits is binomial. Given j, the chance g(j, i) of improving "
        "does not depend on m.",
        states=lines(
            BITS,
            f"Imp(m, i) = sum(binomial(m, j) ((i+1)/n)^j (1 - (i+1)/n)^(m-j) g(j, i), j, 1, m) {ANY_FLIPS_AND_LEVEL}",
            f"g(m, i) >= 0 {ANY_FLIPS_AND_LEVEL}",
        ),
        title="flips on the prefix",
        **ON_FLIPS,
    ),
    Premise(
        "premise-3",
        "Premise 3",
        "Let m_best(i) be the size that is likeliest to improve level i. Using it, OPT waits the reciprocal of its "
        "chance, and no algorithm waits less.",
        states=lines(
            SIZES,
            f"m_best(i) integer and 1 <= m_best(i) <= k {EACH_LEVEL}",
            f"Imp(m, i) <= Imp(m_best(i), i) {EACH_SIZE_AND_LEVEL}",
            f"A(OPT, i) Imp(m_best(i), i) = 1 {EACH_LEVEL}",
            f"A(a, i) >= A(OPT, i) for all a, i with {LEVEL}",
        ),
        title="the least wait",
        **ON_RUNS,
    ),
    Premise(
        "premise-4",
        "Premise 4",
        "Permutation tries each operator once in a round of k evaluations. It waits for 1/P(i) rounds, of which only "
        "the last is cut short.",
        states=lines(SUMS, f"k - k P(i) <= A(PERM, i) P(i) <= k {EACH_LEVEL}"),
        title="rounds",
        **ON_RUNS,
    ),
    Premise(
        "premise-5",
        "Premise 5",
        "On a new level, Random Gradient makes one try with the operator in hand, which succeeds with a chance R(i). "
        "Then it acts as Simple Random.",
        states=lines(SUMS, f"A(RG, i) = 1 + (1 - R(i)) A(SR, i) and 0 <= R(i) <= S(i) {EACH_LEVEL}"),
        title="one repeated try",
        **ON_RUNS,
    ),
    Premise(
        "premise-6",
        "Premise 6",
        "Each level below a target is visited with chance 1/2, since the bits after the first zero stay uniform.",
        states=lines(BITS, "U(a, X) = 1/2 sum(A(a, i), i, 0, X-1) for all a, X with X integer, 0 <= X <= n"),
        title="free riders",
        **ON_RUNS,
    ),
    Premise(
        "premise-7",
        "Premise 7",
        "Greedy visits level i with a chance v(i) of at most 1/2: the first offspring to get so far passes it with "
        "chance 1/2, and a better one in the same step only helps.",
        states=lines(SIZES, f"0 <= v(i) <= 1/2 {EACH_LEVEL}"),
        title="Greedy's visits",
        **ON_GREEDY,
    ),
    Premise(
        "premise-8",
        "Premise 8",
        "The mean gain G(i) of a step of Greedy is at most two levels for each offspring that improves, since the "
        "bits after the first zero are uniform.",
        states=lines(SUMS, f"G(i) <= 2 S(i) {EACH_LEVEL}"),
        title="Greedy's gain",
        **ON_GREEDY,
    ),
    Premise(
        "premise-9",
        "Premise 9",
        "A period of GRG is up to τ independent tries of one operator, and ends at the first success. In a visit to "
        "level i, on average Φ(m, i) periods of operator m fail and I(m, i) succeed, in t(m, i) steps.",
        states=lines(
            PERIODS,
            f"(1 - Imp(m, i))^tau (Phi(m, i) + I(m, i)) = Phi(m, i) {EACH_SIZE_AND_LEVEL}",
            f"Imp(m, i) t(m, i) = I(m, i) >= 0 {EACH_SIZE_AND_LEVEL}",
            f"0 <= tau Phi(m, i) <= t(m, i) <= tau (Phi(m, i) + I(m, i)) {EACH_SIZE_AND_LEVEL}",
            f"A(GRG, i) = sum(t(m, i), m, 1, k) {EACH_LEVEL}",
        ),
        title="periods",
        **ON_GRG,
    ),
    Premise(
        "premise-10",
        "Premise 10",
        "GRG comes to level i with operator m in hand with a chance K(m, i). Each further period there follows a "
        "failed one, and its operator is uniform.",
        states=lines(PERIODS, f"Phi(m, i) + I(m, i) = K(m, i) + sum(Phi(l, i), l, 1, k)/k {EACH_SIZE_AND_LEVEL}"),
        title="uniform choices",
        **ON_GRG,
    ),
    Premise(
        "premise-11",
        "Premise 11",
        "RLS_m improves level i with chance C(n-i-1, m-1)/C(n, m), as the paper quotes from Doerr and Wagner.",
        Values("P = R", lambda: computed_chances("rls")),
        states=lines(BITS, f"r(m, i) = binomial(n-i-1, m-1)/binomial(n, m) {ANY_FLIPS_AND_LEVEL}, m <= n"),
        cases=lambda: (operators(n, n) for n in range(1, 8)),
        instances="every set of flips of up to 7 bits",
        title="distinct flips",
    ),
    Premise(
        "premise-12",
        "Premise 12",
        "Each step of Simple Random improves with the chance S(i)/k, so its wait is k/S(i).",
        states=lines(SUMS, f"A(SR, i) S(i) = k {EACH_LEVEL}"),
        title="Simple Random's wait",
        **ON_RUNS,
    ),
    Premise(
        "premise-13",
        "Premise 13",
        "A visit of Greedy to level i lasts 1/P(i) steps. Their k evaluations add up to its runtime, and their gains "
        "to n less the first level, whose mean is below 1.",
        states=lines(SUMS, "T_G(k) = sum(v(i) k/P(i), i, 0, n-1)", "sum(v(i) G(i)/P(i), i, 0, n-1) >= n - 1"),
        title="Greedy's totals",
        **ON_GREEDY,
    ),
    Premise(
        "premise-14",
        "Premise 14",
        "GRG keeps its operator when it improves. With chance 1/2 it skips level i, and otherwise it leaves with the "
        "operator that succeeded there.",
        states=lines(
            PERIODS,
            f"K(m, i+1) = (K(m, i) + I(m, i))/2 {EACH_SIZE_AND_LEVEL}",
            f"K(m, i) >= 0 for all m, i with {SIZE}, {BOUNDARY}",
            f"sum(K(m, i), m, 1, k) = 1 for all i with {BOUNDARY}",
        ),
        title="the operator in hand",
        **ON_GRG,
    ),
]
