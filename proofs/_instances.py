"""The symbols of the premises as numbers and Python functions, read off the literal algorithms' Markov chains."""

from fractions import Fraction
from functools import cache, partial
from itertools import combinations
from math import comb

from _bitstrings import SMALL, Run, best, flips, greedy, grg, improves, likeliest, permutation, simple_random

ALGORITHMS = {"OPT": 0, "SR": 1, "PERM": 2, "RG": 3, "GRG": 4}
EDGES = ((1, 2), (2, 4), (3, 1))
"""The pairs (n, k) with one level, more flips than bits, and one operator."""


def operators(n: int, most: int) -> dict:
    """With up to so many flips."""

    @cache
    def changes(m: int, b: int, u: int) -> Fraction:
        if min(b, u) < 0 or b + u > n:
            return Fraction(0)
        return Fraction(sum(chance for changed, chance in flips(m, n).items() if changed % 2 ** (b + u) == 2**b - 1))

    def distinct(m: int, i: int) -> Fraction:
        return Fraction(sum(min(bits) == i for bits in combinations(range(n), m)), comb(n, m))

    chances = {"Imp": lambda m, i: improves(m, n, i), "g": lambda j, i: improves(j, i + 1, i)}
    return {
        "n": n,
        "m": range(most + 1),
        "b": range(-1, 4),
        "u": range(-1, n + 1),
        "C": changes,
        "r": distinct,
    } | chances


def setting(n: int, k: int) -> dict:
    return {"n": n, "k": k, "Imp": lambda m, i: improves(m, n, i), **ALGORITHMS}


def in_hand(run: Run, k: int, m: int, i: int) -> Fraction:
    """The chance that a gradient mechanism has operator m when it comes to level i, if it does."""
    start = Fraction(1, 2 ** min(i + 1, run.n))
    moves = {key: count for key, count in run.counts.items() if key[0] < key[0] + key[2] == i}
    return (start / k + sum(count for (_, (size, _), _), count in moves.items() if size == m)) / (
        start + sum(moves.values())
    )


def waits(n: int, k: int, tau: int) -> dict:
    runs = [best(n, k), simple_random(n, k), permutation(n, k), grg(n, k, 1), grg(n, k, tau)]
    return setting(n, k) | {
        "a": range(len(runs)),
        "A": lambda a, i: runs[a].wait(i),
        "T": lambda a: runs[a].time(),
        "U": lambda a, X: Fraction(runs[a].time(range(X))),
        "m_best": partial(likeliest, n, k),
        "R": lambda i: sum(in_hand(grg(n, k, 1), k, m, i) * improves(m, n, i) for m in range(1, k + 1)),
    }


ON_RUNS = {
    "cases": lambda: (waits(n, k, 3) for n, k in (*EDGES, *SMALL)),
    "instances": "the Markov chains over all strings of 1 to 4 bits, with k ≤ 4",
}


def greedy_steps(n: int, k: int) -> dict:
    run = greedy(n, k)

    def gain(i: int) -> Fraction:
        return run.total(lambda memory, gain: gain, [i]) / run.total(lambda memory, gain: 1, [i])

    return setting(n, k) | {"v": run.visits, "G": gain, "T_G": lambda k: run.time()}


@cache
def periods(n: int, k: int, tau: int) -> dict:
    run = grg(n, k, tau)

    def steps(counts):
        """The mean number of an operator's steps of one kind, in a visit to a level."""
        return cache(
            lambda m, i: run.total(lambda memory, gain: memory[0] == m and counts(memory[1], gain), [i]) / run.visits(i)
        )

    return setting(n, k) | {
        "tau": tau,
        "A": lambda a, i: run.wait(i),
        "Phi": steps(lambda c_t, gain: c_t == tau - 1 and gain == 0),
        "I": steps(lambda c_t, gain: gain > 0),
        "t": steps(lambda c_t, gain: True),
        "K": cache(partial(in_hand, run, k)),
    }
