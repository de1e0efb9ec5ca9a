"""The paper's algorithms as Markov chains over all bit strings, solved in fractions. The premises are tested on these.

Nothing here uses a formula of the paper or of the package. A string's lowest bit is its first position.
"""

from collections import Counter
from fractions import Fraction
from functools import cache, reduce
from itertools import permutations, product
from math import prod
from operator import xor

from flint import fmpq, fmpq_mat

SMALL = ((3, 2), (4, 2), (4, 3))
"""The pairs (n, k) that are solved."""


def LO(x: int) -> int:
    return (~x & (x + 1)).bit_length() - 1


@cache
def flips(m: int, n: int) -> dict[int, Fraction]:
    """The chance that m flips with replacement change each set of bits."""
    sets = Counter(reduce(xor, (1 << bit for bit in bits), 0) for bits in product(range(n), repeat=m))
    return {changed: Fraction(count, n**m) for changed, count in sets.items()}


def improves(m: int, n: int, i: int) -> Fraction:
    """The chance that m flips improve the string of i ones followed by zeros."""
    return sum((chance for changed, chance in flips(m, n).items() if LO((2**i - 1) ^ changed) > i), Fraction(0))


def tries(m: int, n: int, x: int):
    """One evaluation: each chance with the string that is kept."""
    return [(chance, max(x, x ^ changed, key=LO)) for changed, chance in flips(m, n).items()]


class Run:
    """A run from a uniform string and a uniform memory. `step(x, memory)` yields (chance, next x, next memory)."""

    def __init__(self, n: int, memories: list, step, evaluations: int = 1):
        self.n, self.evaluations = n, evaluations
        starts = list(product(range(2**n - 1), memories))
        moves, waiting = {}, list(starts)
        while waiting:
            if (state := waiting.pop()) not in moves:
                moves[state] = Counter()
                for chance, y, memory in step(*state):
                    moves[state][y, memory] += chance
                waiting += [after for after in moves[state] if LO(after[0]) < n]
        place = {state: index for index, state in enumerate(moves)}
        flow, source = fmpq_mat(len(place), len(place)), fmpq_mat(len(place), 1)
        for state, index in place.items():
            flow[index, index] += 1
            source[index, 0] = fmpq(int(state in starts), 2**n * len(memories))
            for after in moves[state].keys() & place.keys():
                flow[place[after], index] -= fmpq(*moves[state][after].as_integer_ratio())
        self.drifts = [sum(c * (LO(y) - LO(x)) for (y, _), c in moves[x, memory].items()) for x, memory in moves]
        self.counts = Counter()  # the expected number of steps with each level, memory and gain
        for (x, memory), visits in zip(place, flow.solve(source).entries(), strict=True):
            for (y, _), chance in moves[x, memory].items():
                self.counts[LO(x), memory, LO(y) - LO(x)] += Fraction(int(visits.p), int(visits.q)) * chance

    def total(self, amount, levels=None) -> Fraction:
        """The expected sum of amount(memory, gain in fitness) over the steps at these levels, or at all."""
        steps = self.counts.items()
        return sum(count * amount(memory, gain) for (i, memory, gain), count in steps if levels is None or i in levels)

    def time(self, levels=None) -> Fraction:
        return self.total(lambda memory, gain: self.evaluations, levels)

    def visits(self, i: int) -> Fraction:
        """The chance that level i is visited, and so is left."""
        return self.total(lambda memory, gain: gain > 0, [i])

    def wait(self, i: int) -> Fraction:
        """The paper's A_i."""
        return self.time([i]) / self.visits(i)


@cache
def simple_random(n: int, k: int) -> Run:
    return Run(n, [None], lambda x, _: ((c / k, y, None) for m in range(1, k + 1) for c, y in tries(m, n, x)))


@cache
def permutation(n: int, k: int) -> Run:
    def step(x, order):
        return ((chance, y, (*order[1:], order[0])) for chance, y in tries(order[0], n, x))

    return Run(n, list(permutations(range(1, k + 1))), step)


@cache
def greedy(n: int, k: int) -> Run:
    def step(x, _):
        for offspring in product(*(tries(m, n, x) for m in range(1, k + 1))):
            yield prod(chance for chance, _ in offspring), max((y for _, y in offspring), key=LO), None

    return Run(n, [None], step, evaluations=k)


@cache
def grg(n: int, k: int, tau: int) -> Run:
    """Algorithm 2, whose memory is the operator and the counter c_t. With τ = 1 it is Random Gradient."""
    fresh = [(m, 0) for m in range(1, k + 1)]

    def step(x, memory):
        m, c_t = memory
        for chance, y in tries(m, n, x):
            if y != x or c_t + 1 < tau:
                yield chance, y, (m, 0 if y != x else c_t + 1)
            else:
                yield from ((chance / k, x, choice) for choice in fresh)

    return Run(n, fresh, step)


def one_offspring_runs():
    """Each algorithm that makes one offspring a step, as (policy, its options, the run)."""
    for n, k in SMALL:
        yield "simple-random", {"k": k}, simple_random(n, k)
        yield "permutation", {"k": k}, permutation(n, k)
        yield "random-gradient", {"k": k}, grg(n, k, 1)
        yield "grg", {"k": k, "tau": 3}, grg(n, k, 3)
