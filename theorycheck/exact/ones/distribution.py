"""The distribution of the runtime on a function of the number of ones."""

import numpy as np

from theorycheck.exact.distribution import MAX_LEVELS, Distribution, require_no_memory
from theorycheck.exact.ones.chain import require_rows
from theorycheck.exact.ones.limits import require_room
from theorycheck.exact.ones.moments import with_choices
from theorycheck.model import moves
from theorycheck.model.arithmetic import DOUBLES, Array
from theorycheck.model.numbers import whole
from theorycheck.model.ones import OnesSetting

_DIGITS = 295
"""Smaller chances become zero. Over 2^512 steps they add up to less than `absolute_error`."""
_SCALE = 2.0**500
"""Matrices are multiplied at this scale, where no product of two entries is subnormal or overflows."""
_ENTRY_ROUNDINGS = 100
"""The roundings in a chance that matters, which has a few dozen flips at most."""


class OnesDistribution(Distribution):
    """Where a run can return to a state, `relative_error` is an estimate. Otherwise it is a bound."""

    doublings = 512

    def __init__(self, setting: OnesSetting) -> None:
        require_no_memory(setting.policy)
        whole(setting.n, "n for a distribution", 1, MAX_LEVELS)
        self._setting, self.evaluations_per_step = with_choices(setting), setting.offspring
        require_rows(self._setting, DOUBLES, _DIGITS)
        going = np.flatnonzero(~setting.goals)
        place = np.where(setting.goals, len(going), np.cumsum(~setting.goals) - 1)  # all goals share the last place
        step, start = np.zeros((len(going) + 1, len(going) + 1)), np.zeros(len(going) + 1)
        with DOUBLES.working():
            np.add.at(start, place, setting.starts(DOUBLES))
            for block, stay in moves.steps(self._setting, DOUBLES, _DIGITS):
                rows = place[block.states.start : block.states.stop]
                np.add.at(step, (rows[:, None], place[block.landing]), block.chances)
                step[rows, rows] = stay
        step[-1], step[-1, -1] = 0, 1
        stuck = np.append(setting.reach.hopeless[going], False)
        super().__init__(setting, start, _stochastic(step), stuck, _ENTRY_ROUNDINGS)

    def _squared(self, last: Array) -> Array:
        require_room(self._setting, DOUBLES, last.size * (len(self._powers) + 1))
        scaled = last * _SCALE
        return _stochastic(scaled @ scaled / _SCALE**2)


def _stochastic(matrix: Array) -> Array:
    """Make each row sum to 1 again. Otherwise its rounding error would double with every squaring."""
    matrix[matrix < 10.0**-_DIGITS] = 0
    stay = matrix.diagonal().copy()
    np.fill_diagonal(matrix, 0)
    leave = matrix.sum(axis=1)
    np.fill_diagonal(matrix, np.where(leave < 0.5, 1 - leave, stay))
    return matrix / np.where(leave < 0.5, 1, leave + stay)[:, None]
