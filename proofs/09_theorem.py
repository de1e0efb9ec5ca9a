"""Theorem 9: GRG with sizes 1..k beats every algorithm that lacks one of them.

The printed proof compares leading terms. For that to outweigh GRG's o(n²), the rival must lose Ω(n²), which the added
steps show.
"""

from dataclasses import dataclass
from functools import partial
from itertools import combinations, product

from _bitstrings import Mechanism, Run, improves
from _notation import HUGE
from _symbols import BITS, EACH_LEVEL, FLIPS, LEVEL, LONG_PERIODS, SIZES, lines

from theorycheck import Abbreviation, Claim, Constant, Mean, Premise, Statement, Values

ADDED = "Theorem 9, added"
LACKING = "RIVAL real, s, Lead function, l integer, 1 <= l <= k, k >= 2, k + l >= 4"
"""The last condition leaves out the rival with two flips alone, whose wait at the last level is no number."""
RIVALS = f"{SIZES}, {LACKING}"
LARGE = f"{RIVALS}, n >= 6k^5, Z(i) := q(l, (i+1)/n)"
LOW, HIGH = "(3m+1)/(3m(m+1))", "(3m+2)/(3m(m+1))"
"""The ends of the middle third between 1/(m+1) and 1/m."""
MIDDLE = "(3l+1)/(3l(l+1)) <= x <= (3l+2)/(3l(l+1))"
SHORT = "(1 - 1/(3l^2)) q(l, x)"
ON_STRETCH = f"for all i with {LEVEL}, {MIDDLE.replace('x', '(i+1)/n')}"
ENDS = f"{LARGE}, u := floor(n (3l+1)/(3l(l+1))), z := floor(n (3l+2)/(3l(l+1)))"


@dataclass(frozen=True)
class Without(Mechanism):
    """Simple Random without one of its sizes."""

    lacking: int

    def step(self, state, draw):
        return self.kept(draw.choice([m for m in range(1, self.k + 1) if m != self.lacking]), state[0], draw), None


def rival(n: int, k: int, lacking: int) -> dict:
    run, sizes = Run(Without(n, k, lacking)), set(range(1, k + 1)) - {lacking}
    case = {"n": n, "k": k, "l": lacking, "RIVAL": 0, "Imp": lambda m, i: improves(m, n, i)}
    return case | {"A": lambda a, i: run.wait(i), "s": lambda i: max(sizes, key=partial(improves, n=n, i=i))}


def strict_subsets(with_one_flip: bool):
    """T is GRG's exact mean, and S the best constant for a strict subset of its sizes."""
    for k in (2, 3, 4):
        T = Mean("grg", HUGE, k=k, tau=f"0.9 n ln(n)/{k}")
        for sizes in (sizes for count in range(1, k) for sizes in combinations(range(1, k + 1), count)):
            if (1 in sizes) == with_one_flip:
                yield {"k": k, "n": HUGE, "T": T, "S": Constant("optimal", sizes=sizes)}


claims = [
    Claim(
        "theorem-9",
        "Theorem 9",
        "For constant k, τ = ω(n), τ <= (1/k - ε) n ln n and large n, GRG with sizes 1..k beats the best unbiased "
        "(1+1) algorithm on any strict subset of them. Its lead is at least n²/(72k⁵) - o(n²). Two flips alone never "
        "leave the last level.",
        states=[
            Statement("T(RIVAL) - T(GRG) >= n^2/(72k^5) - o(n^2)", f"{LONG_PERIODS}, {LACKING}"),
            Statement("T(GRG) < T(RIVAL)", f"{LONG_PERIODS}, {LACKING}"),
            Statement("Imp(2, n-1) = 0", BITS),
        ],
        uses=["corollary-16", "theorem-9-step-rival", "section-3-two-operators"],
        tests=[
            Values("T/n^2 < S", lambda: strict_subsets(True)),
            Values("S = infinity", lambda: strict_subsets(False)),
        ],
        title="GRG beats any strict subset",
    ),
    Premise(
        "premise-21",
        "Premise 21",
        "An algorithm that lacks size l waits at least as long as the likeliest other size s(i) does.",
        states=lines(
            RIVALS,
            f"s(i) integer and 1 <= s(i) <= k and s(i) != l {EACH_LEVEL}",
            f"A(RIVAL, i) Imp(s(i), i) >= 1 {EACH_LEVEL}",
        ),
        cases=lambda: (rival(n, *sizes) for n, sizes in product(range(1, 5), ((2, 2), (3, 1), (3, 2), (3, 3), (4, 1)))),
        instances="the Markov chains over all strings of 1 to 4 bits, with k ≤ 4",
        title="a missing size",
    ),
    Claim(
        "theorem-9-step-region",
        "Theorem 9, proof",
        "In its own region, size m has a larger leading term than its neighbours. On the middle third of it, both "
        "fall short by a factor 1 - 1/(3m²).",
        states=lines(
            BITS,
            f"q(m+1, x) <= (1 - 1/(3m^2)) q(m, x) for all m, x with {FLIPS}, {LOW} <= x <= 1",
            f"q(m-1, x) <= (1 - 1/(3m^2)) q(m, x) for all m, x with {FLIPS}, m >= 2, 0 <= x <= {HIGH}",
        ),
        uses=["lemma-10-step-next", "lemma-10-step-rates"],
    ),
    Claim(
        "theorem-9-step-beyond",
        ADDED,
        "On that third for size l, the sizes beyond a neighbour do no better than it does.",
        states=lines(
            RIVALS,
            f"q(m, x) <= min(q(l-1, x), {SHORT}) for all m, x with {FLIPS}, m < l, {MIDDLE}",
            f"q(m, x) <= min(q(l+1, x), {SHORT}) for all m, x with {FLIPS}, m > l, {MIDDLE}",
        ),
        uses=["theorem-9-step-region", "theorem-12-step-best-operator"],
    ),
    Claim(
        "theorem-9-step-margin",
        ADDED,
        "So all other sizes fall short by that factor.",
        states=[
            Statement(f"q(m, x) <= {SHORT} for all m, x with {FLIPS}, {side}, {MIDDLE}", RIVALS)
            for side in ("m < l", "m > l", "m != l")
        ],
        uses="theorem-9-step-beyond",
    ),
    Claim(
        "theorem-9-step-own-size",
        ADDED,
        "There the leading term of size l is at least that of one flip.",
        states=lines(
            RIVALS, f"q(l, x) >= q(1, x) = 1 for all x with {MIDDLE}", f"1 <= q(l, x) <= k for all x with {MIDDLE}"
        ),
        uses=["theorem-12-step-best-operator", "lemma-10-step-next", "lemma-10-step-rates"],
    ),
    Claim(
        "theorem-9-step-chance",
        ADDED,
        "There the rival's best chance falls short too, even with the error of Lemma 10. Z(i) is q(l, (i+1)/n).",
        states=lines(
            LARGE,
            f"0 <= Imp(s(i), i) <= q(s(i), (i+1)/n)/n + k^3/n^2 {EACH_LEVEL}",
            f"Imp(s(i), i) <= (1 - 1/(3l^2)) Z(i)/n + k^3/n^2 {ON_STRETCH}",
            f"Imp(s(i), i) <= (1 - 1/(6k^2)) Z(i)/n {ON_STRETCH}",
        ),
        uses=["premise-21", "lemma-10", "lemma-10-step-rates", "theorem-9-step-margin", "theorem-9-step-own-size"],
    ),
    Abbreviation(
        "theorem-9-step-lead",
        ADDED,
        "Lead(i) is how much longer the rival waits than the best algorithm.",
        states=Statement(f"Lead(i) = A(RIVAL, i) - A(OPT, i) {EACH_LEVEL}", RIVALS),
    ),
    Claim(
        "theorem-9-step-longer-wait",
        ADDED,
        "So on that stretch of levels it waits n/(6k³) longer.",
        states=lines(
            LARGE,
            f"Imp(m_best(i), i) >= Imp(l, i) >= Z(i)/n {ON_STRETCH}",
            f"A(OPT, i) <= n/Z(i) <= A(RIVAL, i) - n/(6k^3) {ON_STRETCH}",
            f"Lead(i) >= n/(6k^3) {ON_STRETCH}",
        ),
        uses=[
            "premise-3",
            "premise-21",
            "lemma-10",
            "theorem-9-step-own-size",
            "theorem-9-step-chance",
            "theorem-9-step-lead",
        ],
    ),
    Claim(
        "theorem-9-step-stretch",
        ADDED,
        "The stretch holds at least n/(6k²) - 1 levels, from u to z - 1.",
        states=lines(
            ENDS,
            "0 <= u <= z <= n and z - u >= n/(6k^2) - 1",
            "sum(Lead(i), i, u, z-1) >= (z - u) n/(6k^3)",
            "sum(Lead(i), i, u, z-1) >= n^2/(36k^5) - n/(6k^3)",
        ),
        uses="theorem-9-step-longer-wait",
    ),
    Claim(
        "theorem-9-step-total",
        ADDED,
        "The rival gains nothing on the other levels.",
        states=[
            Statement("sum(Lead(i), i, a, b-1) >= 0 for all a, b with a, b integer, 0 <= a <= b <= n", RIVALS),
            Statement("0 <= u <= z <= n", ENDS),
            Statement("sum(Lead(i), i, 0, n-1) >= sum(Lead(i), i, u, n-1) >= sum(Lead(i), i, u, z-1)", ENDS),
            Statement("T(RIVAL) - T(OPT) = 1/2 sum(Lead(i), i, 0, n-1) >= 1/2 sum(Lead(i), i, u, z-1)", ENDS),
        ],
        uses=["theorem-3", "premise-3", "theorem-9-step-lead"],
    ),
    Claim(
        "theorem-9-step-rival",
        ADDED,
        "So the rival loses a multiple of n² to the best algorithm.",
        states=lines(
            ENDS, "T(RIVAL) - T(OPT) >= 1/2 sum(Lead(i), i, u, z-1)", "T(RIVAL) - T(OPT) >= n^2/(72k^5) - n/(12k^3)"
        ),
        uses=["theorem-9-step-stretch", "theorem-9-step-total"],
    ),
]
