"""The paper's algorithms on all bit strings, with their Markov chains solved in fractions, to test the premises on.

Nothing here uses a formula of the paper or of the package. A string's lowest bit is its first position.
"""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from flint import fmpq_mat

from theorycheck import Algorithm
from theorycheck.budget import SECOND, Budget
from theorycheck.model.algorithms.chain import StateChain
from theorycheck.model.algorithms.laws import Numbers
from theorycheck.model.algorithms.outcomes import Outcomes
from theorycheck.numerics.values import as_fraction

SMALL = ((3, 2), (4, 2), (4, 3))
"""The pairs (n, k) that are solved."""


def LO(x: int) -> int:
    return (~x & (x + 1)).bit_length() - 1


def flipped(m: int, n: int, x: int, draw) -> int:
    """mBitFlip, which flips with replacement."""
    for _ in range(m):
        x ^= 1 << draw.integer(0, n - 1)
    return x


@cache
def flips(m: int, n: int) -> dict[int, Fraction]:
    """The chance that m flips change each set of bits."""
    outcomes = Outcomes(Numbers.FRACTIONS, Budget(SECOND)).of(flipped, m, n, 0)
    return {changed: as_fraction(chance) for changed, chance in outcomes.items()}


@cache
def improves(m: int, n: int, i: int) -> Fraction:
    """The chance that m flips improve the string of i ones followed by zeros."""
    return sum((chance for changed, chance in flips(m, n).items() if LO((2**i - 1) ^ changed) > i), Fraction(0))


def likeliest(n: int, k: int, i: int) -> int:
    return max(range(1, k + 1), key=lambda m: improves(m, n, i))


@dataclass(frozen=True)
class Mechanism(Algorithm):
    """Algorithm 1 with k operators. A state is the string, and what the mechanism remembers."""

    n: int
    k: int

    def start(self, draw):
        return draw.integer(0, 2**self.n - 1), self.first_memory(draw)

    def first_memory(self, draw):
        return None

    def kept(self, m: int, x: int, draw) -> int:
        """One evaluation. Only an improvement replaces x."""
        return max(x, draw.merged(flipped, m, self.n, x), key=LO)

    def done(self, state):
        return LO(state[0]) == self.n


class SimpleRandom(Mechanism):
    def step(self, state, draw):
        return self.kept(draw.integer(1, self.k), state[0], draw), None


class Likeliest(Mechanism):
    def step(self, state, draw):
        return self.kept(likeliest(self.n, self.k, LO(state[0])), state[0], draw), None


class Permutation(Mechanism):
    def first_memory(self, draw):
        return tuple(draw.sample(range(1, self.k + 1), self.k))

    def step(self, state, draw):
        x, (m, *later) = state
        return self.kept(m, x, draw), (*later, m)


class Greedy(Mechanism):
    def step(self, state, draw):
        return max((draw.merged(self.kept, m, state[0]) for m in range(1, self.k + 1)), key=LO), None

    def cost(self, state):
        return self.k


@dataclass(frozen=True)
class Grg(Mechanism):
    """Algorithm 2, whose memory is the operator and the counter c_t. With τ = 1 it is Random Gradient."""

    tau: int

    def first_memory(self, draw):
        return draw.integer(1, self.k), 0

    def step(self, state, draw):
        x, (m, c_t) = state
        if (y := self.kept(m, x, draw)) != x:
            return y, (m, 0)
        return x, (m, c_t + 1) if c_t + 1 < self.tau else self.first_memory(draw)


class Run:
    """What a run of a mechanism does on average."""

    def __init__(self, mechanism: Mechanism):
        chain = StateChain(mechanism, Numbers.FRACTIONS).explored()
        self.n, self.evaluations, size = mechanism.n, mechanism.cost(None), len(chain.states)
        flow, source = fmpq_mat(size, size), fmpq_mat(size, 1)
        for place, row in enumerate(chain.rows):
            flow[place, place] += 1
            source[place, 0] = chain.start.get(place, 0)
            for after, chance in row.items():
                flow[after, place] -= chance
        self.drifts = []
        self.counts = Counter()  # the expected number of steps with each level, memory and gain
        for (x, memory), row, visits in zip(chain.states, chain.rows, flow.solve(source).entries(), strict=True):
            gains = [(LO(chain.states[after][0]) - LO(x), as_fraction(chance)) for after, chance in row.items()]
            if gains:
                self.drifts.append(sum(gain * chance for gain, chance in gains))
            for gain, chance in gains:
                self.counts[LO(x), memory, gain] += as_fraction(visits) * chance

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
    return Run(SimpleRandom(n, k))


@cache
def best(n: int, k: int) -> Run:
    return Run(Likeliest(n, k))


@cache
def permutation(n: int, k: int) -> Run:
    return Run(Permutation(n, k))


@cache
def greedy(n: int, k: int) -> Run:
    return Run(Greedy(n, k))


@cache
def grg(n: int, k: int, tau: int) -> Run:
    return Run(Grg(n, k, tau))


def one_offspring_runs():
    """Each algorithm that makes one offspring a step, as (policy, its options, the run)."""
    for n, k in SMALL:
        yield "simple-random", {"k": k}, simple_random(n, k)
        yield "permutation", {"k": k}, permutation(n, k)
        yield "random-gradient", {"k": k}, grg(n, k, 1)
        yield "grg", {"k": k, "tau": 3}, grg(n, k, 3)
