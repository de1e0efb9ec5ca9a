"""The paper's Algorithms 1 and 2 on real bit strings. Nothing here knows an improvement probability.

A string is an integer whose lowest bit is the first position.
"""

import itertools
import random
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from theorycheck.model.rates import rates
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


def _random_gradient(operators: list[Flips], rng: random.Random) -> Mechanism:
    current: list[Flips] = []

    def keep_while_it_works(level: int, improved: bool) -> list[Flips]:
        if not improved:
            current[:] = [rng.choice(operators)]
        return current

    return keep_while_it_works


def _standard_bit_mutation(setting: Setting, rng: random.Random) -> Mechanism:
    rate = rates(setting.policy, setting.n, 0, setting.target)
    binomial = np.random.default_rng(rng.getrandbits(64)).binomial

    def draw_size(level: int, improved: bool) -> list[Flips]:
        size = binomial(setting.n, rate[level])
        while setting.policy.resample and size == 0:  # a rate of 0 stands for its limit, which is one flip
            size = binomial(setting.n, rate[level]) if rate[level] else 1
        return [(size, "rls")]

    return draw_size


def _mechanism(setting: Setting, operators: list[Flips], rng: random.Random) -> Mechanism:
    match setting.policy.name:
        case "greedy":
            return lambda level, _: operators
        case "permutation":
            cycle = itertools.cycle(rng.sample(operators, len(operators)))
            return lambda level, _: [next(cycle)]
        case "random-gradient":
            return _random_gradient(operators, rng)
        case "ea":
            return _standard_bit_mutation(setting, rng)
        case "optimal":  # the model says which operator belongs to each level
            best = likeliest(setting)
            return lambda level, _: rng.choices([operators[best[level]]])
        case "custom":
            return lambda level, _: [
                (operator.size, operator.family) for operator in rng.choices(*zip(*setting.mixes[level], strict=True))
            ]
    weights = [float(weight) for weight in setting.policy.weights]
    return lambda level, _: rng.choices(operators, weights)


def sample(
    setting: Setting, targets: Sequence[int], seed: int, first: int, count: int, tick: Callable[[float], None]
) -> Table:
    """The same contract as `waiting_time.sample`."""
    out = np.zeros((count, len(targets)))
    operators = [(size, setting.policy.family) for size in setting.sizes]
    for run in range(count):
        rng, reached = random.Random(f"{seed}/{first + run}"), 0
        if setting.policy.name == "grg":
            steps = algorithm_2(setting.n, operators, setting.tau or 1, rng)
        else:
            steps = algorithm_1(setting.n, _mechanism(setting, operators, rng), rng)
        for step, (x, evaluations) in enumerate(steps):
            while reached < len(targets) and leading_ones(x) >= targets[reached]:
                out[run, reached], reached = evaluations, reached + 1
            if reached == len(targets):
                break
            if step % 1000 == 999:
                tick(0)
        tick(1)
    return out
