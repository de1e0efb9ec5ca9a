"""Backward induction, where every move is an improvement: a state's options depend only on fitter states' times."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from theorycheck.model import moves
from theorycheck.model.arithmetic import Arithmetic, Array
from theorycheck.model.ones import OnesSetting
from theorycheck.model.operators import Operator

_KEPT_CELLS = 10**7
"""Blocks of moves are kept up to so many entries, for problems whose fitness does not follow the number of ones."""


def options_by_fitness(
    setting: OnesSetting, operators: Sequence[Operator], times: Array, arithmetic: Arithmetic, digits: int | None
) -> Iterator[tuple[int, Array, Array]]:
    """From the fittest state down: the state, and for each operator Σ p and Σ p · times[v] over its moves to v.

    The caller fills in times[state] before it asks for the next.
    """
    most = min(operators[-1].size, setting.n)
    parts = list(moves.blocks(setting.count, most))
    length = len(parts[0]) if parts else 1

    @lru_cache(maxsize=max(2, _KEPT_CELLS // (length * len(operators) * (most + 1))))
    def side_by_side(part: range) -> tuple[Array, Array, Array]:
        mutated = moves.offspring_of_each(setting, operators, part, arithmetic, digits)
        blocks = [moves.step(setting, each, arithmetic)[0] for each in mutated]
        firsts = np.cumsum([0, *(block.chances.shape[1] for block in blocks[:-1])])
        return np.hstack([block.landing for block in blocks]), np.hstack([block.chances for block in blocks]), firsts

    live = np.flatnonzero(~(setting.goals | setting.reach.doomed))
    for state in live[np.argsort(-setting.landscape.ranks[live], kind="stable")].tolist():
        landing, chances, firsts = side_by_side(parts[state // length])
        row = chances[state % length]
        yield state, np.add.reduceat(row, firsts), np.add.reduceat(row * times[landing[state % length]], firsts)
