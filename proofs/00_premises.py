"""The facts about the algorithms from which the proofs start. Each is tested on literal runs, in fractions."""

from fractions import Fraction
from itertools import combinations, product
from math import comb, prod

from _bitstrings import SMALL, flips, greedy, grg, improves, one_offspring_runs, permutation, simple_random
from _notation import p

from theorycheck import Premise, Values

FLIPS = "every sequence of up to 5 flips of up to 5 bits"
RUNS = "the Markov chains over all strings of 3 and 4 bits, with k ≤ 3"
TAU = 3


def chances(n: int, k: int, i: int) -> list[Fraction]:
    return [improves(m, n, i) for m in range(1, k + 1)]


def small_levels():
    return ((n, k, i) for n, k in SMALL for i in range(n))


def last_flip():
    def changes(m, n, i, bits):
        return sum(chance for changed, chance in flips(m, n).items() if changed % 2 ** (i + 1) == 2**bits - 1)

    for n, m in product(range(1, 6), range(5)):
        for i in range(n):
            for b in range(i + 2):
                U, V, W = (changes(m, n, i, bits) if bits >= 0 else 0 for bits in (b - 1, b, b + 1))
                yield {"n": n, "i": i, "m": m, "b": b, "P": changes(m + 1, n, i, b), "U": U, "V": V, "W": W}


def counted_chances():
    for n, m in product(range(1, 6), range(1, 6)):
        for i in range(n):
            x = Fraction(i + 1, n)
            split = sum(comb(m, j) * x**j * (1 - x) ** (m - j) * improves(j, i + 1, i) for j in range(1, m + 1))
            yield {"n": n, "m": m, "i": i, "P": improves(m, n, i), "S": split, "R": p(m, n, i)}


def distinct_flips():
    for n in range(1, 8):
        for m, i in product(range(1, n + 1), range(n)):
            good = Fraction(sum(min(bits) == i for bits in combinations(range(n), m)), comb(n, m))
            yield {"n": n, "m": m, "i": i, "P": good, "R": p(m, n, i, "rls")}


def waits(runs):
    for n, k, i in small_levels():
        each = chances(n, k, i)
        facts = {"S": sum(each), "B": max(each), "P": 1 - prod(1 - chance for chance in each)}
        yield from ({"n": n, "k": k, "i": i, "A": run(n, k).wait(i), **facts} for run in runs)


def greedy_steps():
    for n, k, i in small_levels():
        run = greedy(n, k)
        gain = run.total(lambda memory, gain: gain, [i]) / run.total(lambda memory, gain: 1, [i])
        yield {"n": n, "k": k, "i": i, "v": run.visits(i), "G": gain, "S": sum(chances(n, k, i))}


def failed_periods(n: int, k: int, m: int, levels) -> Fraction:
    return grg(n, k, TAU).total(lambda memory, gain: memory == (m, TAU - 1) and gain == 0, levels)


def periods():
    for (n, k, i), m in product(small_levels(), (1, 2, 3)):
        if m <= k:
            total = grg(n, k, TAU).total
            time = total(lambda memory, gain, m=m: memory[0] == m, [i])
            wins = total(lambda memory, gain, m=m: memory[0] == m and gain > 0, [i])
            yield {"tau": TAU, "p": improves(m, n, i), "t": time, "I": wins, "Phi": failed_periods(n, k, m, [i])}


def moves(n: int, k: int, m: int, source: range, goal: range) -> Fraction:
    """The chance that operator m takes GRG from one range of levels into another."""
    counts = grg(n, k, TAU).counts.items()
    return sum(count for (i, (size, _), gain), count in counts if size == m and i in source and i + gain in goal)


def choices():
    for n, k in SMALL:
        for low, high in combinations(range(n + 1), 2):
            below, levels, above = range(low), range(low, high), range(high, n + 1)
            each = {m: failed_periods(n, k, m, levels) for m in range(1, k + 1)}
            start = Fraction(1, 2**low) - Fraction(1, 2**high)
            for m, own in each.items():
                ends = {"a": start / k + moves(n, k, m, below, levels), "b": moves(n, k, m, levels, above)}
                yield {"n": n, "k": k, "Phi": own, "N": sum(each.values()), **ends}


claims = [
    Premise(
        "premise-1",
        "Premise 1",
        "Each flip of mBitFlip is uniform. So let π_m(b) be the chance that m flips change one given set of b of the "
        "first i+1 bits, and no other of these. Then π_(m+1)(b) is the mean of π_m(b), π_m(b-1) and π_m(b+1) with the "
        "weights n-i-1, b and i+1-b. An improvement is such a change with b = 1.",
        [Values("P = ((n-i-1) V + b U + (i+1-b) W)/n", last_flip), Values("P = R", counted_chances)],
        instances=FLIPS,
        title="the last flip",
    ),
    Premise(
        "premise-2",
        "Premise 2",
        "The number j of flips that fall on the first i+1 bits is binomial. Given j, the chance of improving does not "
        "depend on m, and it is 0 for j = 0.",
        Values("P = S", counted_chances),
        instances=FLIPS,
        title="flips on the prefix",
    ),
    Premise(
        "premise-3",
        "Premise 3",
        "Evaluations that each improve level i with chance P take A_i = 1/P on average to do so. If their chances are "
        "at most P, they take at least as long.",
        [
            Values("A = k/S", lambda: waits([simple_random])),
            Values("A >= 1/B", lambda: waits([simple_random, permutation, lambda n, k: grg(n, k, TAU)])),
        ],
        instances=RUNS,
        title="waiting times",
    ),
    Premise(
        "premise-4",
        "Premise 4",
        "Permutation and Greedy try each operator once in a round of k evaluations. If a round succeeds with chance "
        "P, Greedy waits k/P on average, and Permutation saves less than one round of that.",
        [Values("A = k/P", lambda: waits([greedy])), Values("k/P - k < A <= k/P", lambda: waits([permutation]))],
        instances=RUNS,
        title="rounds",
    ),
    Premise(
        "premise-5",
        "Premise 5",
        "On a new level, Random Gradient makes one try with the operator in hand, and then acts as Simple Random. So "
        "it waits 1 + (1-R) A, where A is Simple Random's wait and R is at most the best operator's chance.",
        Values("0 <= 1 - (A - 1) S/k <= B", lambda: waits([lambda n, k: grg(n, k, 1)])),
        instances=RUNS,
        title="one repeated try",
    ),
    Premise(
        "premise-6",
        "Premise 6",
        "With one offspring a step, each level is visited with chance 1/2, since the operators are unbiased and the "
        "bits after the first zero stay uniform.",
        Values("v = 1/2", lambda: ({"v": run.visits(i)} for *_, run in one_offspring_runs() for i in range(run.n))),
        instances=RUNS,
        title="free riders",
    ),
    Premise(
        "premise-7",
        "Premise 7",
        "Greedy visits each level with a chance of at most 1/2: the first offspring to get so far passes it with "
        "chance 1/2, and a better one in the same step only helps.",
        Values("v <= 1/2", greedy_steps),
        instances=RUNS,
        title="Greedy's visits",
    ),
    Premise(
        "premise-8",
        "Premise 8",
        "A step of Greedy gains on average at most two levels for each offspring that improves, since the bits after "
        "the first zero are uniform.",
        Values("G <= 2S", greedy_steps),
        instances=RUNS,
        title="Greedy's gain",
    ),
    Premise(
        "premise-9",
        "Premise 9",
        "A period of GRG is up to τ independent tries of one operator on one level. With chance p a try, it fails with "
        "chance (1-p)^τ, and otherwise ends at its first success. In the tests, Φ periods fail and I succeed in t "
        "steps.",
        [
            Values("Phi = (1-p)^tau (Phi + I)", periods),
            Values("t = tau Phi + (Phi + I) sum(s p (1-p)^(s-1), s, 1, tau)", periods),
        ],
        instances=RUNS,
        title="periods",
    ),
    Premise(
        "premise-10",
        "Premise 10",
        "GRG chooses an operator uniformly after each failed period, and keeps it until the next. So if N periods fail "
        "on average on a range of levels, Φ = N/k + a - b of them are one given operator's. Here a and b are the "
        "chances that GRG enters and leaves the range with that operator in hand.",
        Values("Phi = N/k + a - b", choices),
        instances=RUNS,
        title="uniform choices",
    ),
    Premise(
        "premise-11",
        "Premise 11",
        "RLS_m improves level i with chance C(n-i-1, m-1)/C(n, m), as the paper quotes from Doerr and Wagner.",
        Values("P = binomial(n-i-1, m-1)/binomial(n, m) = R", distinct_flips),
        instances="every set of flips of up to 7 bits",
        title="distinct flips",
    ),
]
