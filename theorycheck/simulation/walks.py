"""Walks on the number of ones that skip the steps in which it stays. `kernels` explains scales and keys.

A run's row of `out` gets the steps until its state's rank first reaches each of `marks`. Both samplers return False if
a run takes over `MAX_MOVES`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from theorycheck.compiled import kernel
from theorycheck.model.policies import stateful
from theorycheck.model.policies.stateful import DRAW, KEEP
from theorycheck.simulation import kernels, turns, variates
from theorycheck.simulation.turns import skip_repeats
from theorycheck.simulation.variates import hazard, inline, is_raised, minus_log, uniform

MAX_MOVES = 10**10
"""For one run: some minutes of work."""
_COUNTERS_PER_MOVE = 6


class Moves(NamedTuple):
    """Where each operator m leads from each state u, given that it moves. Its row is m · states + u."""

    leaves: NDArray[np.float64]
    """[m, u]: the chance of a move in one step."""
    scale: NDArray[np.float64]
    firsts: NDArray[np.int64]
    """Where each row starts in `landing` and `beyond`."""
    landing: NDArray[np.int32]
    beyond: NDArray[np.float64]
    """The chance of the landings after this one in its row. The likeliest come first."""
    ranks: NDArray[np.int64]
    starts: NDArray[np.float64]
    """The cumulative chances of the first state."""


@inline
def _landing(firsts: Any, landing: Any, beyond: Any, row: int, pick: float) -> int:
    at = firsts[row]
    while pick < beyond[at]:
        at += 1
    return int(landing[at])


@kernel(variates, kernels, turns, stateful)
def in_turns(moves: Moves, after_turn: Any, opening: Any, keys: Any, marks: Any, out: Any, halt: Any) -> bool:
    """A `Stateful` policy. GRG is one, and so is a policy without memory: one operator, whose turn has no limit."""
    _, scale, firsts, landing, beyond, ranks, starts = moves
    k, states = scale.shape
    memory, before, scratch = opening.copy(), opening.copy(), np.empty((2 * k + 1, 1))
    for run in range(len(keys)):
        key = (keys[run, 0], keys[run, 1])
        u, m = np.searchsorted(starts, uniform(key, 0)), int(uniform(key, 1) * k)
        for at in range(len(memory)):
            memory[at] = opening[at]
        time, steps, mark, repeats = 0.0, 0.0, 0, False
        for move in range(1, MAX_MOVES + 1):
            while mark < len(marks) and ranks[u] >= marks[mark]:
                out[run, mark], mark = time, mark + 1
            if mark == len(marks) or is_raised(halt):
                break
            counter, rank = _COUNTERS_PER_MOVE * move, ranks[u]
            if repeats:
                m, failed, wait = skip_repeats(key, counter + 3, scale, u, memory[0], scratch)
                time += failed
            else:
                wait = 1 + np.floor(minus_log(uniform(key, counter)) * scale[m, u])
            spent = min(wait, memory[0] - steps)
            time, steps, repeats = time + spent, steps + spent, False
            if not time < np.inf:
                out[run, mark:], mark = np.inf, len(marks)
            elif spent == wait:
                u = _landing(firsts, landing, beyond, m * states + u, uniform(key, counter + 1))
            improved = ranks[u] > rank
            if improved or steps >= memory[0]:
                for at in range(len(memory)):
                    before[at] = memory[at]
                choice = after_turn(memory.ctypes, steps, int(improved))
                if choice != KEEP:
                    m = int(uniform(key, counter + 2) * k) if choice == DRAW else choice
                steps, repeats = 0.0, choice == DRAW and not improved
                for at in range(len(memory)):
                    repeats &= before[at] == memory[at]
        else:
            return False
    return True


@kernel(variates)
def permutation(moves: Moves, keys: Any, marks: Any, out: Any, halt: Any) -> bool:
    """Whole cycles pass without a move, and then one of the next k steps makes one."""
    leaves, _, firsts, landing, beyond, ranks, starts = moves
    k, states = leaves.shape
    order = np.zeros(k, np.int64)
    for run in range(len(keys)):
        key = (keys[run, 0], keys[run, 1])
        for m in range(k):  # Fisher and Yates's shuffle, on counters of its own
            other = int(uniform(key, -1 - m) * (m + 1))
            order[m], order[other] = order[other], m
        u, place, time, mark = np.searchsorted(starts, uniform(key, 0)), 0, 0.0, 0
        for move in range(1, MAX_MOVES + 1):
            while mark < len(marks) and ranks[u] >= marks[mark]:
                out[run, mark], mark = time, mark + 1
            if mark == len(marks) or is_raised(halt):
                break
            counter, some = _COUNTERS_PER_MOVE * move, 0.0
            for ahead in range(k):
                some += leaves[order[(place + ahead) % k], u] * (1 - some)
            if some == 0:
                out[run, mark:] = np.inf
                break
            time += k * np.floor(minus_log(uniform(key, counter)) / hazard(some))
            pick, so_far, m = uniform(key, counter + 2) * some, 0.0, 0
            while so_far < pick:
                m, place, time = order[place], (place + 1) % k, time + 1
                so_far += leaves[m, u] * (1 - so_far)
            u = _landing(firsts, landing, beyond, m * states + u, uniform(key, counter + 1))
        else:
            return False
    return True
