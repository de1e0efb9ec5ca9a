"""The paper's Algorithms 1 and 2 on real bit strings. Nothing here knows an improvement probability.

A string is an integer whose lowest bit is the first position.
"""

import itertools
import random
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from theorycheck.model import policies
from theorycheck.model.policies.stateful import DRAW, KEEP, Stateful
from theorycheck.model.settings import Setting
from theorycheck.model.tables import Table, likeliest

Flips = tuple[int, str]
"""How many bits to flip, and the operator family."""
Mechanism = Callable[[int, bool], list[Flips]]
"""From the level and whether the last step improved, the mutations to try in this step."""
Steps = Iterator[tuple[int, int]]
"""The current string and the number of evaluations so far: at the start, and after every step."""


def leading_ones(x: int) -> int:
    return (~x & (x + 1)).bit_length() - 1


def mutate(x: int, flips: Flips, n: int, rng: random.Random) -> int:
    size, family = flips
    draw = rng.choices if family == "bitflip" else rng.sample
    for position in draw(range(n), k=size):
        x ^= 1 << position
    return x


def algorithm_1(n: int, mechanism: Mechanism, rng: random.Random) -> Steps:
    """The simple selection hyper-heuristic."""
    x, evaluations, improved = rng.getrandbits(n), 0, False
    while True:
        yield x, evaluations
        level = leading_ones(x)
        offspring = [mutate(x, flips, n, rng) for flips in mechanism(level, improved)]
        evaluations += len(offspring)
        best = max(offspring, key=leading_ones)
        if improved := leading_ones(best) > level:
            x = best


def algorithm_2(n: int, operators: list[Flips], tau: int, rng: random.Random) -> Steps:
    """Generalised Random Gradient."""
    x, evaluations = rng.getrandbits(n), 0
    while True:
        flips, counter = rng.choice(operators), 0
        while counter < tau:
            yield x, evaluations
            counter, evaluations = counter + 1, evaluations + 1
            offspring = mutate(x, flips, n, rng)
            if leading_ones(offspring) > leading_ones(x):
                counter, x = 0, offspring


def _operators(setting: Setting) -> list[Flips]:
    return [(size, setting.policy.family) for size in setting.sizes]


def _simple_random(setting: Setting, rng: random.Random) -> Steps:
    operators, weights = _operators(setting), [float(weight) for weight in setting.policy.weights]
    return algorithm_1(setting.n, lambda level, _: rng.choices(operators, weights), rng)


def _permutation(setting: Setting, rng: random.Random) -> Steps:
    cycle = itertools.cycle(rng.sample(_operators(setting), len(setting.sizes)))
    return algorithm_1(setting.n, lambda level, _: [next(cycle)], rng)


def _greedy(setting: Setting, rng: random.Random) -> Steps:
    operators = _operators(setting)
    return algorithm_1(setting.n, lambda level, _: operators, rng)


def _random_gradient(setting: Setting, rng: random.Random) -> Steps:
    operators = _operators(setting)
    current: list[Flips] = []

    def keep_while_it_works(level: int, improved: bool) -> list[Flips]:
        if not improved:
            current[:] = [rng.choice(operators)]
        return current

    return algorithm_1(setting.n, keep_while_it_works, rng)


def _grg(setting: Setting, rng: random.Random) -> Steps:
    return algorithm_2(setting.n, _operators(setting), setting.tau or 1, rng)


def _optimal(setting: Setting, rng: random.Random) -> Steps:
    """The model says which operator belongs to each level."""
    operators, best = _operators(setting), likeliest(setting)
    return algorithm_1(setting.n, lambda level, _: rng.choices([operators[best[level]]]), rng)


def _custom(setting: Setting, rng: random.Random) -> Steps:
    def draw(level: int, improved: bool) -> list[Flips]:
        (operator,) = rng.choices(*zip(*setting.mixes[level], strict=True))
        return [(operator.size, operator.family)]

    return algorithm_1(setting.n, draw, rng)


def _standard_bit_mutation(setting: Setting, rng: random.Random) -> Steps:
    ea, n = setting.policy, setting.n
    assert isinstance(ea, policies.Ea)
    binomial = np.random.default_rng(rng.getrandbits(64)).binomial
    if ea.beta is None:
        rates = ea.rates(n, 0, setting.target)
    else:
        rates, cumulative = np.arange(1, n // 2 + 1) / n, ea.rate_weights(n).cumsum().tolist()

    def draw_size(level: int, improved: bool) -> list[Flips]:
        rate = rates[level if ea.beta is None else rng.choices(range(len(rates)), cum_weights=cumulative)[0]]
        size = binomial(n, rate)
        while ea.resample and size == 0:  # a rate of 0 stands for its limit, which is one flip
            size = binomial(n, rate) if rate else 1
        return [(1 if ea.shift and size == 0 else size, "rls")]

    return algorithm_1(n, draw_size, rng)


def in_turns(setting: Setting, rng: random.Random) -> Steps:
    policy, n, operators = setting.policy, setting.n, _operators(setting)
    assert isinstance(policy, Stateful)
    x, evaluations, state, choice = rng.getrandbits(n), 0, policy.first_state(n), DRAW
    while True:
        if choice != KEEP:
            flips = rng.choice(operators) if choice == DRAW else operators[choice]
        steps, improved = 0, False
        while steps < state[0] and not improved:
            yield x, evaluations
            steps, evaluations = steps + 1, evaluations + 1
            offspring = mutate(x, flips, n, rng)
            if improved := leading_ones(offspring) > leading_ones(x):
                x = offspring
        choice = policy.after_turn(state, steps, improved)


ALGORITHMS: dict[type, Callable[[Setting, random.Random], Steps]] = {
    policies.Rls: _simple_random,
    policies.SimpleRandom: _simple_random,
    policies.Permutation: _permutation,
    policies.Greedy: _greedy,
    policies.RandomGradient: _random_gradient,
    policies.Grg: _grg,
    policies.Optimal: _optimal,
    policies.Ea: _standard_bit_mutation,
    policies.Custom: _custom,
    policies.AdaptiveGradient: in_turns,
}


def sample(
    setting: Setting, targets: Sequence[int], seed: int, first: int, count: int, tick: Callable[[float], None]
) -> Table:
    """The same contract as `waiting_time.sample`."""
    out = np.zeros((count, len(targets)))
    algorithm = setting.policy.method_in(ALGORITHMS, "The bitstring engine", "Use the waiting-time engine.")
    for run in range(count):
        rng, reached = random.Random(f"{seed}/{first + run}"), 0
        for step, (x, evaluations) in enumerate(algorithm(setting, rng)):
            while reached < len(targets) and leading_ones(x) >= targets[reached]:
                out[run, reached], reached = evaluations, reached + 1
            if reached == len(targets):
                break
            if step % 1000 == 999:
                tick(0)
        tick(1)
    return out
