"""The literal algorithms as Markov chains over all bit strings, in fractions. No theorem or formula is used."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product

from flint import fmpq, fmpq_mat


def leading_ones(x):
    return next((i for i, bit in enumerate(x) if not bit), len(x))


@cache
def offspring(x, size, family):
    """Every outcome of one mutation, with its probability."""
    draws = list(product(range(len(x)), repeat=size) if family == "bitflip" else combinations(range(len(x)), size))
    counts = Counter(tuple(bit ^ draw.count(place) % 2 for place, bit in enumerate(x)) for draw in draws)
    return {y: Fraction(count, len(draws)) for y, count in counts.items()}


def improvement_chance(x, size, family):
    return sum(p for y, p in offspring(x, size, family).items() if leading_ones(y) > leading_ones(x))


def mixed(parts):
    law = defaultdict(Fraction)
    for weight, part in parts:
        for y, p in part.items():
            law[y] += weight * p
    return law


def bit_mutation(x, rate, resample, shift):
    n = len(x)
    chances = {size: math.comb(n, size) * rate**size * (1 - rate) ** (n - size) for size in range(resample, n + 1)}
    return mixed((p / sum(chances.values()), offspring(x, max(size, shift), "rls")) for size, p in chances.items())


def best_of(laws):
    best = laws[0]
    for law in laws[1:]:
        best = mixed((p * q, {max(y, z, key=leading_ones): 1}) for y, p in best.items() for z, q in law.items())
    return best


def machine(policy, n, tau):
    """The policy's first memories (equally likely), its step, and the evaluations that a step costs.

    A step gives the law of the offspring, and the next memories (equally likely) after a success and after a failure.
    """
    sizes, family = policy.sizes, policy.family

    def memoryless(law, cost=1):
        return [None], lambda x, _: (law(x), [None], [None]), cost

    if policy.name == "grg":
        fresh = [(size, 0) for size in sizes]

        def period(x, memory):
            size, used = memory
            return offspring(x, size, family), [(size, 0)], [(size, used + 1)] if used + 1 < tau else fresh

        return fresh, period, 1
    if policy.name == "adaptive-gradient":

        def adapt(x, memory):
            size, tau, used, wins = memory

            def after(wins):
                if wins == policy.successes:
                    return [(size, max(1, tau * policy.shrink), 0, 0)]
                if used + 1 == math.floor(tau):
                    return [(drawn, max(1, tau * policy.grow), 0, 0) for drawn in sizes]
                return [(size, tau, used + 1, wins)]

            return offspring(x, size, family), after(wins + 1), after(wins)

        return [(size, policy.tau, 0, 0) for size in sizes], adapt, 1
    if policy.name == "random-gradient":
        return sizes, lambda x, size: (offspring(x, size, family), [size], sizes), 1
    if policy.name == "permutation":

        def turn(x, order):
            return offspring(x, order[0], family), [order[1:] + order[:1]], [order[1:] + order[:1]]

        return list(permutations(sizes)), turn, 1
    if policy.name == "greedy":
        return memoryless(lambda x: best_of([offspring(x, size, family) for size in sizes]), len(sizes))
    if policy.name == "optimal":
        return memoryless(lambda x: offspring(x, max(sizes, key=lambda m: improvement_chance(x, m, family)), family))
    if policy.name == "ea":

        def mutate(x):
            if policy.beta is not None:
                weights = {a: Fraction(1, a ** int(policy.beta)) for a in range(1, n // 2 + 1)}
                return mixed(
                    (weight / sum(weights.values()), bit_mutation(x, Fraction(a, n), policy.resample, policy.shift))
                    for a, weight in weights.items()
                )
            rate = policy.rate.subs({s: n if s.name == "n" else leading_ones(x) for s in policy.rate.free_symbols})
            return bit_mutation(x, Fraction(rate.p, rate.q), policy.resample, policy.shift)

        return memoryless(mutate)

    def choose(x):
        weights = policy.rule(n, leading_ones(x)) if policy.rule else dict(zip(sizes, policy.weights, strict=True))
        total = Fraction(str(sum(weights.values())))
        return mixed((Fraction(str(weight)) / total, offspring(x, size, family)) for size, weight in weights.items())

    return memoryless(choose)


def _solve(matrix, vector):
    def convert(rows):
        return fmpq_mat([[fmpq(*Fraction(value).as_integer_ratio()) for value in row] for row in rows])

    solution = convert(matrix).solve(convert([[value] for value in vector]))
    return [Fraction(int(value.p), int(value.q)) for value in solution.entries()]


def moments(policy, n, target, tau=None):
    """E[T] and Var[T]. A string changes only by improving, so strings are solved from the best one down."""
    starts, step, cost = machine(policy, n, tau)
    memories = list(starts)
    for memory in memories:  # it grows until every memory that can be reached is listed
        _, after_success, after_failure = step((0,) * n, memory)
        memories += [new for new in dict.fromkeys([*after_success, *after_failure]) if new not in memories]
    first, second = defaultdict(Fraction), defaultdict(Fraction)
    strings = sorted(product((0, 1), repeat=n), key=leading_ones, reverse=True)
    for x in (x for x in strings if leading_ones(x) < target):
        matrix = [[Fraction(a == b) for b in memories] for a in memories]
        onward = []
        for row, memory in zip(matrix, memories, strict=True):
            law, after_success, after_failure = step(x, memory)
            better = {y: p for y, p in law.items() if leading_ones(y) > leading_ones(x)}
            for following in after_failure:
                row[memories.index(following)] -= Fraction(1 - sum(better.values()), len(after_failure))
            onward.append([(p / len(after_success), (y, m)) for y, p in better.items() for m in after_success])
        try:
            means = _solve(matrix, [cost + sum(p * first[state] for p, state in moves) for moves in onward])
        except ZeroDivisionError:
            return math.inf, math.inf
        squares = _solve(
            matrix,
            [
                2 * cost * mean - cost**2 + sum(p * second[state] for p, state in moves)
                for mean, moves in zip(means, onward, strict=True)
            ],
        )
        for memory, mean, square in zip(memories, means, squares, strict=True):
            first[x, memory], second[x, memory] = mean, square
    mean, square = (
        sum(table[x, m] for x in strings for m in starts) / (2**n * len(starts)) for table in (first, second)
    )
    return mean, square - mean**2


def finished_by(policy, n, target, steps):
    """P(T ≤ t) for t = 0..steps, for a policy without memory."""
    _, step, _ = machine(policy, n, None)
    law, shares = dict.fromkeys(product((0, 1), repeat=n), Fraction(1, 2**n)), []
    for _ in range(steps + 1):
        shares.append(sum(p for x, p in law.items() if leading_ones(x) >= target))
        law = mixed(
            (p * q, {y if leading_ones(y) > leading_ones(x) else x: 1})
            for x, p in law.items()
            for y, q in (step(x, None)[0] if leading_ones(x) < target else {x: 1}).items()
        )
    return shares
