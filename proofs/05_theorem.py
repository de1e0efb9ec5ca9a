"""Theorem 5: Simple Random, which chooses one flip with chance p_1 and otherwise two."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from _bitstrings import Mechanism, Run, improves
from _notation import FAMILIES, LEVELS
from _symbols import BITS, EACH_LEVEL, SIZES

from theorycheck import Claim, Constant, Erratum, LeadingConstant, Mean, Policy, Premise, Statement, Values

PROOF = "Theorem 5, proof"
RANGE = "0 < p_1 < 1, n integer, n >= 1, a := 2p_1 - 2, b := 2 - p_1"
WAITS = "A_i := n^2/(2(1-p_1)(n-i-1) + n p_1)"
MIXED = f"{SIZES}, k = 2, MIX real, 0 < p_1 <= 1"


@dataclass(frozen=True)
class Mixed(Mechanism):
    p_1: Fraction

    def step(self, state, draw):
        return self.kept(1 if draw.bernoulli(self.p_1) else 2, state[0], draw), None


def waits():
    for n, p_1 in product((1, 2, 3, 4), (Fraction(1, 10), Fraction(2, 3), 1)):
        run = Run(Mixed(n, 2, p_1))
        A, Imp = lambda a, i, run=run: run.wait(i), lambda m, i, n=n: improves(m, n, i)
        yield {"n": n, "k": 2, "p_1": p_1, "MIX": 0, "A": A, "Imp": Imp}


claims = [
    Claim(
        "theorem-5",
        "Theorem 5",
        "For a fixed 0 < p_1 < 1, Simple Random takes ln((2-p_1)/p_1)/(4(1-p_1)) n² + o(n²) on average. The mean is "
        "n²/2 at p_1 = 1. At p_1 = 0 it is infinite, since the last level cannot be left.",
        states=[
            Statement("T(MIX) = 1/(4(1-p_1)) ln((2-p_1)/p_1) n^2 + o(n^2)", f"{MIXED}, p_1 < 1, p_1 constant"),
            Statement("T(MIX) = 0.5 n^2", f"{MIXED}, p_1 = 1"),
            Statement("p_1 Imp(1, n-1) + (1-p_1) Imp(2, n-1) = 0", f"{BITS}, p_1 = 0"),
        ],
        uses=["theorem-5-step-reindex", "section-3-two-operators"],
        tests=[
            *(
                LeadingConstant(Policy("simple-random", p1="p", family=family), "ln((2-p)/p)/(4(1-p))")
                for family in FAMILIES
            ),
            Values("T = infinity", T=Mean("simple-random", 100, p1=0)),
        ],
        title="Simple Random, 1 and 2 flips",
    ),
    Premise(
        "premise-20",
        "Premise 20",
        "Each evaluation of Simple Random improves with the same mixed chance, so its wait is the reciprocal of that.",
        states=Statement(f"A(MIX, i) (p_1 Imp(1, i) + (1-p_1) Imp(2, i)) = 1 {EACH_LEVEL}", MIXED),
        cases=waits,
        instances="the Markov chains over all strings of 1 to 4 bits",
        title="a mixed chance",
    ),
    Erratum(
        "theorem-5-step-range",
        PROOF,
        "Theorem 3 is first quoted with the sum over i from 1 to n. It runs from 0 to n - 1.",
        printed=Statement("1/2 sum(A_i, i, 1, n) = 1/2 sum(A_i, i, 0, n-1)", f"n integer, n >= 3, p_1 := 1/2, {WAITS}"),
        corrected=Values("T = 1/2 sum(2n^2/(3n-2i-2), i, 0, n-1)", T=Mean("simple-random", 5, rational=True), n=5),
        weight="slip",
        in_favour="The display that follows has the right range.",
        consequence="Nothing changes.",
    ),
    Claim(
        "theorem-5-step-waiting-time",
        PROOF,
        "The wait at level i is the reciprocal of the mixed chance of improving.",
        states=Statement(f"A(MIX, i) = n^2/(2(1-p_1)(n-i-1) + n p_1) {EACH_LEVEL}", MIXED),
        uses=["premise-20", "section-3-two-operators"],
    ),
    Claim(
        "theorem-5-step-reindex",
        PROOF,
        "With j = i + 1, which the paper calls k, the runtime is a sum of 1/(aj + bn).",
        Statement("sum(1/(a j + b n), j, 1, n) = 1/a sum(1/(j + b/a n), j, 1, n)", RANGE),
        states=Statement(
            "T(MIX) = 1/2 sum(n^2/(2(1-p_1)(n-i-1) + n p_1), i, 0, n-1) = n^2/2 sum(1/((2p_1-2)j + (2-p_1)n), j, 1, n)",
            MIXED,
        ),
        uses=["theorem-3", "theorem-5-step-waiting-time"],
    ),
    Erratum(
        "theorem-5-step-harmonic-difference",
        PROOF,
        "The sum of `1/(k + b/a n)` is written as a difference of harmonic sums up to `(1 + b/a) n` and `b/a n`. Here "
        "`b/a < -1`, so both limits are negative, and the terms have to be taken in reverse order.",
        printed=Statement(
            "sum(1/(k + b/a n), k, 1, n) = sum(1/k, k, 1, (1 + b/a) n) - sum(1/k, k, 1, b/a n)",
            f"{RANGE}, b/a n integer",
        ),
        corrected=Statement("sum(1/(k + b/a n), k, 1, n) = H(-(1 + b/a) n - 1) - H(-b/a n - 1)", RANGE),
        weight="gap",
        in_favour="The form is right for `b/a > 0`, and the logarithm in the next line is right for both signs.",
        consequence="Theorem 5 stands as stated.",
    ),
    Claim(
        "theorem-5-step-logarithm",
        PROOF,
        "The sum tends to a logarithm, which gives the leading constant for each fixed p_1.",
        [
            Statement("sum(1/(a k + b n), k, 1, n) = 1/a (ln((1 + b/a)/(b/a)) + o(1))", RANGE),
            Statement(
                "n^2/(2(2p_1-2)) (ln((1 + (2-p_1)/(2p_1-2))/((2-p_1)/(2p_1-2))) + o(1))"
                " = n^2/(4(1-p_1)) ln((2-p_1)/p_1) + o(n^2)",
                RANGE,
            ),
        ],
    ),
    Claim(
        "theorem-5-equal-weights",
        "After Theorem 5",
        "At p_1 = 1/2 the wait is 2n²/(3n-2i-2) and the constant is ln(3)/2 ≈ 0.54931, which is worse than RLS.",
        [
            LeadingConstant(Policy("simple-random"), "ln(3)/2"),
            Statement("1/(1/2 * 1/n + 1/2 * (2n-2i-2)/n^2) = 2n^2/(3n-2i-2)", LEVELS),
            Values("C ~= 0.54931", C=Constant("simple-random")),
            Values("C > 1/2", C=Constant("simple-random")),
        ],
        uses="theorem-5",
    ),
    Claim(
        "theorem-5-best-weight",
        "After Theorem 5",
        "The constant falls as p_1 grows, so p_1 = 1 is best. The second check is the sign of its derivative.",
        [
            Statement("ln((2-p_1)/p_1)/(4(1-p_1)) > 1/2", "0 < p_1 < 1"),
            Statement("ln((2-p_1)/p_1) < (1-p_1) (1/p_1 + 1/(2-p_1))", "0 < p_1 < 1"),
        ],
        uses="theorem-5",
    ),
]
