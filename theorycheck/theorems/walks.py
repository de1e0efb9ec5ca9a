"""A policy or an algorithm as states, measures and the outcomes of one step, with chances that are certain."""

import math
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from random import Random
from typing import Any

import numpy as np
from flint import arb, fmpq

from theorycheck.budget import SECOND, Budget
from theorycheck.errors import InputError
from theorycheck.exact.ones.limits import require_quick
from theorycheck.exact.ones.moments import with_choices
from theorycheck.model import moves, tables
from theorycheck.model.algorithms.arguments import Amount
from theorycheck.model.algorithms.audit import cost_of
from theorycheck.model.algorithms.base import shown, spelt_out
from theorycheck.model.algorithms.chain import allowance
from theorycheck.model.algorithms.laws import Numbers
from theorycheck.model.algorithms.outcomes import Outcomes
from theorycheck.model.algorithms.program import ProgramSetting
from theorycheck.model.algorithms.sampler import RandomDraw
from theorycheck.model.arithmetic import FRACTIONS, Arithmetic, Array, Balls, is_zero
from theorycheck.model.limits import charge, look_at_clock
from theorycheck.model.ones import OnesSetting
from theorycheck.model.scenarios import AnySetting
from theorycheck.model.settings import Setting
from theorycheck.numerics.values import Value, sign

Chances = dict[Any, Value]
"""For each state that has a positive chance."""

DIGITS = 40
_TABLE_ERROR = 1e-10
"""The relative error of a chance in doubles, on LeadingOnes or in an algorithm's chain, is far below this."""
_LARGEST_IN_FRACTIONS = 24
_SECONDS_PER_ROW, _SECONDS_PER_FLIP = 2e-4, 5e-5
"""What NumPy's calls cost a row, besides the arithmetic that is estimated for it."""
_RUNS, _WORK_PER_STEP = 8, 10


def around(chance: float) -> arb:
    return arb(chance, chance * _TABLE_ERROR + 1e-300)


def row_of(setting: OnesSetting, state: int, exactly: bool) -> tuple[moves.Block, Array]:
    """One state's moves and its chance to stay, with nothing left out. Fractions may be refused with an InputError."""
    n, most = setting.n, setting.flips.most(None)
    arithmetic: Arithmetic = FRACTIONS if exactly else Balls(DIGITS)
    length = setting.offspring * most * math.log10(2 * n) if exactly else 0
    require_quick(setting, arithmetic, 4 * most * (min(state, n - state, most) + 2), length)
    charge(_SECONDS_PER_ROW + most * _SECONDS_PER_FLIP)
    return next(moves.steps(setting, arithmetic, None, range(state, state + 1)))


def _ends_first(states: Sequence[Any], seed: int) -> list[Any]:
    """Bounds are often tightest in the last state or the first."""
    middle = list(states[1:-1])
    Random(seed).shuffle(middle)
    return [*states[-1:], *states[:-1][:1], *middle]


class _Numbered:
    """The states of a built-in policy are the numbers from 0 to n."""

    sampled_from = "chosen states"
    live: Sequence[int]

    def every_state(self) -> Iterator[int]:
        return iter(self.live)

    def some_states(self, seed: int, budget: Budget) -> list[int]:
        return _ends_first(self.live, seed)

    def label(self, state: int) -> str:
        return str(state)

    def start(self) -> Chances:
        raise NotImplementedError

    def some_starts(self) -> list[int]:
        return list(self.start())


class OnesWalk(_Numbered):
    """The state is the number of ones."""

    measures = ("ones", "i", "fitness")

    def __init__(self, setting: OnesSetting) -> None:
        self.setting = with_choices(setting)
        self.live = np.flatnonzero(self.setting.entered & ~self.setting.goals).tolist()

    def start(self) -> Chances:
        return {ones: chance for ones, chance in enumerate(self.setting.starts(FRACTIONS)) if chance != 0}

    def _row(self, state: int) -> tuple[moves.Block, Array]:
        if self.setting.n <= _LARGEST_IN_FRACTIONS:
            with suppress(InputError):
                return row_of(self.setting, state, True)
        return row_of(self.setting, state, False)

    def outcomes(self, state: int) -> Chances:
        block, stay = self._row(state)
        possible = ~is_zero(block.chances)
        found = dict(zip(block.landing[possible].tolist(), block.chances[possible], strict=True))
        return found if stay[0] == 0 else found | {state: stay[0]}

    def done(self, state: int) -> bool:
        return bool(self.setting.goals[state])

    def cost(self, state: int) -> Amount:
        return Fraction(self.setting.offspring)

    def measured(self, states: Sequence[int], names: Collection[str]) -> list[dict[str, Amount]]:
        fitness = self.setting.landscape.fitness
        return [{name: Fraction(fitness[u] if name == "fitness" else u) for name in names} for u in states]

    def place(self, state: int) -> str:
        return f"with {state:,} ones"


class LevelWalk(_Numbered):
    """The state is the level. The bits after the first zero are uniform, so each gives one more level with chance ½."""

    measures = ("i", "fitness")

    def __init__(self, setting: Setting) -> None:
        self.setting, self.live = setting, range(setting.target)

    def _landing(self, first: int) -> Chances:
        last = self.setting.n
        return {level: fmpq(1, 2 ** (level - first + (level < last))) for level in range(first, last + 1)}

    def start(self) -> Chances:
        return self._landing(0)

    def outcomes(self, state: int) -> Chances:
        charge(_SECONDS_PER_ROW + (self.setting.n - state) ** 1.5 / SECOND)
        try:
            p = fmpq(tables.success(self.setting, state, state + 1, exact=True)[0])
        except InputError:  # it is no fraction
            p = around(tables.success(self.setting, state, state + 1)[0])
        found = {state: 1 - p} | {level: p * share for level, share in self._landing(state + 1).items()}
        return {level: chance for level, chance in found.items() if sign(chance) != 0}

    def done(self, state: int) -> bool:
        return state >= self.setting.target

    def cost(self, state: int) -> Amount:
        return Fraction(1)

    def measured(self, states: Sequence[int], names: Collection[str]) -> list[dict[str, Amount]]:
        return [dict.fromkeys(names, Fraction(level)) for level in states]

    def place(self, state: int) -> str:
        return f"on level {state:,}"


class ProgramWalk:
    sampled_from = "states that simulated runs visit"

    def __init__(self, setting: ProgramSetting) -> None:
        self.setting, self._algorithm = setting, setting.algorithm
        self._outcomes = Outcomes(Numbers.CERTAIN, Budget(0))
        self._last: tuple[Any, Chances] | None = None
        self.measured = setting.measured

    def _all(self, *call: Any) -> Chances:
        with allowance() as self._outcomes.budget:
            return self.setting.watch.run(lambda: self._outcomes.of(*call), self._outcomes.forget)

    def start(self) -> Chances:
        return self._all(self._algorithm.start)

    def outcomes(self, state: Any) -> Chances:
        if self._last is None or self._last[0] is not state:
            self._last = state, self._all(self._algorithm.step, state)
        return self._last[1]

    def done(self, state: Any) -> bool:
        return self.setting.watch.run(lambda: self._algorithm.done(state))

    def cost(self, state: Any) -> Amount:
        return self.setting.watch.run(lambda: cost_of(self._algorithm, state))

    def every_state(self) -> Iterator[Any]:
        waiting = deque(self.start())
        seen = set(waiting)
        while waiting:
            if not self.done(state := waiting.popleft()):
                yield state
                waiting += (new := [other for other in self.outcomes(state) if other not in seen])
                seen.update(new)

    def some_states(self, seed: int, budget: Budget) -> list[Any]:
        algorithm, work = self._algorithm, _WORK_PER_STEP + self.setting.n // 10

        def visited() -> list[Any]:
            found: dict[Any, None] = {}
            steps = max(1, budget.total // work)
            for run in range(_RUNS):
                state = algorithm.start(draw := RandomDraw(run << 64 | seed))
                while steps and not algorithm.done(state):
                    found[state], steps = None, steps - 1
                    budget.charge(work)
                    look_at_clock()
                    state = algorithm.step(state, draw)
            return list(found)

        return _ends_first(self.setting.watch.run(visited), seed)

    def some_starts(self) -> list[Any]:
        return self.setting.watch.run(lambda: [self._algorithm.start(RandomDraw(run)) for run in range(_RUNS)])

    def label(self, state: Any) -> str:
        return spelt_out(state)

    def place(self, state: Any) -> str:
        return f"in the state {shown(state)}"


StateWalk = OnesWalk | LevelWalk | ProgramWalk


def require_no_memory(setting: AnySetting, subject: str) -> None:
    if not (isinstance(setting, ProgramSetting) or setting.policy.level_only):
        raise InputError(
            f"{subject} of {setting.policy.name} depends on its memory, not only on the state. "
            "Use rls, simple-random, optimal, ea or a function, or write it as an Algorithm."
        )


def walk_of(setting: AnySetting) -> StateWalk:
    require_no_memory(setting, "A step")
    if isinstance(setting, ProgramSetting):
        return ProgramWalk(setting)
    return OnesWalk(setting) if isinstance(setting, OnesSetting) else LevelWalk(setting)
