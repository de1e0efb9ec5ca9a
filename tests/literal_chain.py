"""The algorithms as Markov chains over all bit strings, in fractions. Nothing here is shared with the package."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import combinations, product

from flint import fmpq, fmpq_mat


def fitness(problem, n, u):
    name, _, size = problem.partition(":")
    k = int(size or 0)
    return {
        "onemax": u,
        "jump": k + u if u <= n - k or u == n else n - u,
        "plateau": u if u <= n - k or u == n else n - k,
        "cliff": u if u <= n - k else u - k + Fraction(1, 2),
        "needle": int(u == n),
        "twomax": max(u, n - u),
        "trap": n + 1 if u == n else n - u,
    }[name]


def mixed(parts):
    total = defaultdict(Fraction)
    for weight, masks in parts:
        for mask, chance in masks.items():
            total[mask] += weight * chance
    return {mask: chance for mask, chance in total.items() if chance}


def operator_masks(n, size, family):
    draws = list(combinations(range(n), size) if family == "rls" else product(range(n), repeat=size))
    masks = []
    for draw in draws:
        mask = 0
        for bit in draw:
            mask ^= 1 << bit
        masks.append((Fraction(1, len(draws)), {mask: 1}))
    return mixed(masks)


def mutation_masks(n, rate, resample=False, shift=False):
    masks = {mask: rate ** mask.bit_count() * (1 - rate) ** (n - mask.bit_count()) for mask in range(2**n)}
    if resample or shift:
        none = masks.pop(0)
        if shift or none == 1:
            return mixed([(1, masks), (none, operator_masks(n, 1, "rls"))])
        return mixed([(1 / (1 - none), masks)])
    return mixed([(1, masks)])


def heavy_masks(n, beta, **flags):
    weights = {a: Fraction(1, a**beta) for a in range(1, n // 2 + 1)}
    return mixed((w / sum(weights.values()), mutation_masks(n, Fraction(a, n), **flags)) for a, w in weights.items())


def keep_chance(accept, n, gain):
    name, _, text = accept.partition(":")
    if gain > 0 or name == "all":
        return 1
    if name == "mixed":
        return {"1/2": Fraction(1, 2), "1/(n+1)": Fraction(1, n + 1)}[text]
    if name == "metropolis":
        return Fraction(math.isqrt({"4": 4, "n^2": n * n}[text])) ** int(2 * gain)
    return int(gain == 0 and name == "equal")


def step(f, n, x, masks, accept="equal", offspring=1):
    """The chances of the next string."""
    after = defaultdict(Fraction)
    for brood in product(masks, repeat=offspring):
        best = max(f(x ^ mask) for mask in brood)
        winners = [x ^ mask for mask in brood if f(x ^ mask) == best]
        share, kept = math.prod(masks[mask] for mask in brood) / len(winners), keep_chance(accept, n, best - f(x))
        for y in winners:
            after[y] += share * kept
            after[x] += share * (1 - kept)
    return {y: chance for y, chance in after.items() if chance}


def starts(n, ones=None):
    strings = [x for x in range(2**n) if ones in (None, x.bit_count())]
    return dict.fromkeys(strings, Fraction(1, len(strings)))


def explore(first, successors, is_done):
    rows, waiting = {}, list(first)
    while waiting:
        state = waiting.pop()
        if state not in rows and not is_done(state):
            rows[state] = successors(state)
            waiting += rows[state]
    return rows


def moments(first, rows):
    """The mean and variance of the steps until a state without a row."""
    states = list(rows)
    if not states:
        return 0, 0
    entries = [[Fraction((x == y) - rows[x].get(y, 0)) for y in states] for x in states]
    matrix = fmpq_mat([[fmpq(entry.numerator, entry.denominator) for entry in row] for row in entries])
    if matrix.det() == 0:
        return math.inf, math.inf
    ones = fmpq_mat([[1] for _ in states])
    times = matrix.solve(ones)
    mean, second = (
        sum(first.get(x, 0) * Fraction(str(column[j, 0])) for j, x in enumerate(states))
        for column in (times, matrix.solve(2 * times - ones))
    )
    return mean, second - mean**2


def survival(first, rows, steps):
    """The chance not to be done after so many steps."""
    chances = first
    for _ in range(steps):
        chances = mixed((chance, rows[x]) for x, chance in chances.items() if x in rows)
    return sum(chance for x, chance in chances.items() if x in rows)
