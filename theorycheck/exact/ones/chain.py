"""The chain on the number of ones, solved without a subtraction.

States are eliminated in the order 0, 1, ..., as by Grassmann, Taksar and Heyman: the chance to leave a state is the sum
of its moves, never 1 - P(stay). So every result keeps its relative accuracy, whatever its size. Moves go at most
`down` states down and `up` states up, and elimination adds none beyond that band. If no move goes down, as on OneMax,
there is nothing to eliminate, and time and memory are linear in n.
"""

import numpy as np

from theorycheck.exact.ones.limits import require_quick, require_room
from theorycheck.model import moves
from theorycheck.model.arithmetic import FRACTIONS, Arithmetic, Array, is_zero
from theorycheck.model.ones import OnesSetting
from theorycheck.progress import Progress

_PASSES = 6
"""Array operations for each cell that a row is summed from."""


def length_of(numbers: Array) -> float:
    """The digits of these fractions together."""
    return sum(number.height_bits() for number in numbers.ravel()) * np.log10(2)


def require_rows(setting: OnesSetting, arithmetic: Arithmetic, digits: int | None, times: float = 1) -> None:
    """Refuse a setting whose moves take too long to compute so many times."""
    most = setting.flips.most(digits)
    operations = times * _PASSES * setting.count * moves.cells_per_state(most, digits)
    require_quick(setting, arithmetic, operations if arithmetic.rounds else operations / 3)  # which skip exact zeros
    if arithmetic is FRACTIONS and setting.count:
        table = setting.flips.table(range(setting.count // 2, setting.count // 2 + 1), most, arithmetic)
        length = setting.offspring * (max(map(length_of, table)) + most * np.log10(2 * setting.n / most))
        require_quick(setting, arithmetic, operations / _PASSES, length / 4)
        # A low guess at solving the chain, whose times have about as many digits as all rows together.
        require_quick(setting, arithmetic, setting.count * most / 2, setting.count * length / 4)


class Chain:
    """A policy without memory, for a setting that is not stuck. Chances below 10^-digits count as staying."""

    def __init__(
        self, setting: OnesSetting, arithmetic: Arithmetic, digits: int | None, progress: Progress | None = None
    ) -> None:
        self.setting, self.arithmetic, self.digits = setting, arithmetic, digits
        require_rows(setting, arithmetic, digits)
        self.live = ~(setting.goals | setting.reach.doomed)
        self.most = setting.flips.most(digits)
        self._down, self._up = self._farthest(-1), self._farthest(1)
        require_room(setting, arithmetic, (setting.n + 2 + self._down) * (self._down + self._up + 1))
        self._band = arithmetic.zeros(setting.n + 2 + self._down, self._down + self._up + 1)
        self._exit = arithmetic.zeros(setting.n + 1)
        self._eliminate(self._fill(progress))

    def _farthest(self, direction: int) -> int:
        """The longest move in this direction between live states that acceptance allows."""
        ranks, live = self.setting.landscape.ranks[::direction], self.live[::direction]
        for far in range(self.most, 0, -1):
            allowed = ranks[far:] >= ranks[:-far] if self.setting.keeping.elitist else True
            if (allowed & live[far:] & live[:-far]).any():
                return far
        return 0

    def _fill(self, progress: Progress | None) -> Array:
        """band[u, down + d] is the chance of u → u + d. Returns, for each state, the highest state that moves to it."""
        zero, highest = self.arithmetic.number(0), np.arange(self.setting.n + 1)
        for block, _ in moves.steps(self.setting, self.arithmetic, self.digits):
            here = slice(block.states.start, block.states.stop)
            chances, goes_on = np.where(self.live[here, None], block.chances, zero), self.live[block.landing]
            self._exit[here] = np.where(goes_on, zero, chances).sum(axis=1)
            inside = slice(self.most - self._down, self.most + self._up + 1)
            self._band[here] = np.where(goes_on[:, inside], chances[:, inside], zero)
            rows, columns = np.nonzero(~is_zero(self._band[here, : self._down]))
            np.maximum.at(highest, rows + here.start + columns - self._down, rows + here.start)
            if progress:
                progress(here.stop / self.setting.count)
        return highest

    def _column(self, state: int, rows: int) -> Array:
        """A view whose entry [j, c] is the chance of state + 1 + j → state + c."""
        width = self._band.shape[1]
        first = (state + 1) * width + self._down - 1
        return self._band.reshape(-1)[first : first + rows * (width - 1)].reshape(rows, width - 1)

    def _eliminate(self, highest: Array) -> None:
        n, onward = self.setting.n, self._band[:, self._down + 1 :]
        states = np.arange(n + 1)
        feeders = np.where(self.live, np.maximum.accumulate(highest) - states, 0)
        operations = 2 * (feeders * (np.minimum(self._up, n - states) + 3)).sum(dtype=float)
        length = length_of(self._exit + self._band[: n + 1].sum(axis=1)) / 2 if self.arithmetic is FRACTIONS else 0
        require_quick(self.setting, self.arithmetic, operations + 4 * n * (self._up + 2), length)
        self._pivots = list(zip(np.flatnonzero(feeders).tolist(), feeders[feeders > 0].tolist(), strict=True))
        for state, rows in self._pivots:
            ahead, below = onward[state, : n - state], self._column(state, rows)
            below[:, 0] /= self._exit[state] + ahead.sum()
            below[:, 1 : 1 + len(ahead)] += below[:, :1] * ahead
            self._exit[state + 1 : state + 1 + rows] += below[:, 0] * self._exit[state]
        self._leave = np.where(self.live, self._exit + onward[: n + 1].sum(axis=1), self.arithmetic.number(1))
        self._onward = onward[: n + 1]
        self._onward /= self._leave[:, None]

    @property
    def is_cut_off(self) -> bool:
        """Whether the chances that were left out were some state's only way out."""
        return bool(is_zero(self._leave).any())

    def totals(self, rewards: Array | int) -> Array:
        """From each state, the expected sum of the rewards of the states in which a step is made."""
        n, up, onward = self.setting.n, self._up, self._onward
        totals = self.arithmetic.zeros(n + 1 + up)
        totals[: n + 1] += np.where(self.live, rewards, 0)
        for state, rows in self._pivots:
            totals[state + 1 : state + 1 + rows] += self._column(state, rows)[:, 0] * totals[state]
        totals[: n + 1] /= self._leave
        for state in range(self.setting.count - 1, -1, -1) if up else ():
            totals[state] += onward[state].dot(totals[state + 1 : state + 1 + up])
        return totals[: n + 1]

    def visits(self, starts: Array) -> Array:
        """The expected number of steps made in each state, from these chances to start in each."""
        n, up, onward = self.setting.n, self._up, self._onward
        visits = self.arithmetic.zeros(n + 1 + up)
        visits[: n + 1] += np.where(self.live, starts, 0)
        for state in range(self.setting.count):
            visits[state + 1 : state + 1 + up] += visits[state] * onward[state]
        visits = visits[: n + 1] / self._leave
        for state, rows in reversed(self._pivots):
            visits[state] += self._column(state, rows)[:, 0].dot(visits[state + 1 : state + 1 + rows])
        return visits
