"""The size in each state that minimises the remaining time. It is not the likeliest to improve, nor the largest drift.

Where every move is an improvement, one pass from the fittest state down finds it. Otherwise policy iteration does: each
round solves the chain of the present choices, and lets every state take the size that is best if those follow it. The
first round mixes all sizes that cannot get stuck, so every round has finite times.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import sympy

from theorycheck.exact.ones.accuracy import Attempt, CutOff, magnitude, settled
from theorycheck.exact.ones.backwards import options_by_fitness
from theorycheck.exact.ones.chain import Chain, require_rows
from theorycheck.exact.ones.memoryless import moves_made, solved
from theorycheck.model import moves
from theorycheck.model.arithmetic import FRACTIONS, Arithmetic, Array, is_zero
from theorycheck.model.flips import Mixtures
from theorycheck.model.ones import OnesSetting

_FLOAT_MARGIN = 14
"""In floats, a size must be better by 10^-14 of the time, so that rounding cannot make the rounds go in circles."""
_FEW_MOVES = 10**4
"""A run loses at most the margin with each move. Floats serve for so many moves, or for 2n."""
_TYPICAL_ROUNDS = 10
_PASS_COST, _SELECTING_PASS_COST = 4, 20
"""A pass over all sizes costs as much as the moves of so many chains, without and with a choice among offspring."""


def best_sizes(setting: OnesSetting, exactly: bool = False) -> OnesSetting:
    """The setting with its sizes `chosen`. Unless that is done `exactly`, their time is the least to 10 digits."""
    if setting.moves_only_by_improving:
        method = partial(_induce, setting)
        return _using(setting, method(FRACTIONS, None).answer if exactly else settled(setting, method))
    choices = settled(setting, partial(_iterate, setting, None))
    return _using(setting, _iterate(setting, choices, FRACTIONS, None).answer if exactly else choices)


def _require_passes(setting: OnesSetting, passes: int, arithmetic: Arithmetic, digits: int | None) -> None:
    cost = _PASS_COST if setting.offspring == 1 else _SELECTING_PASS_COST
    shared = setting.policy.family == "rls"  # each size's moves then come from those of the one before
    require_rows(setting, arithmetic, digits, times=passes * (cost if shared else cost + len(setting.sizes) / 3))


def _induce(setting: OnesSetting, arithmetic: Arithmetic, digits: int | None) -> Attempt[Array]:
    _require_passes(setting, 1, arithmetic, digits)
    choices, times, safe = np.zeros(setting.n + 1, int), arithmetic.zeros(setting.n + 1), setting.reach.safe
    for state, leave, after in options_by_fitness(setting, setting.operators, times, arithmetic, digits):
        usable = np.flatnonzero(~is_zero(leave) if safe is None else ~is_zero(leave) & safe[:, state])
        if not len(usable):
            raise CutOff
        remaining = (1 + after[usable]) / leave[usable]
        best = np.argmin(remaining)
        choices[state], times[state] = usable[best], remaining[best]
    return Attempt(choices, magnitude(times.max()))


def _using(setting: OnesSetting, choices: Array) -> OnesSetting:
    mixes = [((operator, sympy.S.One),) for operator in setting.operators]
    return replace(setting, chosen=Mixtures(setting.n, mixes, choices))


def _mixing(setting: OnesSetting) -> OnesSetting:
    if setting.reach.safe is None:
        return setting
    patterns, which = np.unique(setting.reach.safe.T, axis=0, return_inverse=True)
    sets = [[each for each, safe in zip(setting.operators, pattern, strict=True) if safe] for pattern in patterns]
    mixes = [tuple((operator, sympy.Rational(1, len(each))) for operator in each) for each in sets]
    return replace(setting, chosen=Mixtures(setting.n, mixes, which.ravel()))


def _iterate(setting: OnesSetting, choices: Array | None, arithmetic: Arithmetic, digits: int | None) -> Attempt[Array]:
    _require_passes(setting, _TYPICAL_ROUNDS, arithmetic, digits)
    margin = arithmetic.negligible(_FLOAT_MARGIN if arithmetic.rounds else digits)
    while True:
        chain, times = solved(_mixing(setting) if choices is None else _using(setting, choices), arithmetic, digits)
        if arithmetic.rounds and not (np.isfinite(times).all() and _moves_little(chain)):
            return Attempt(np.empty(0), np.inf)
        better = _improved(setting, choices, times, margin, arithmetic, digits)
        if choices is not None and (better == choices).all():
            return Attempt(choices, magnitude(times.max()))
        choices = better


def _moves_little(chain: Chain) -> bool:
    return bool(moves_made(chain).max() <= max(_FEW_MOVES, 2 * chain.setting.n))


def _improved(
    setting: OnesSetting, choices: Array | None, times: Array, margin: Any, arithmetic: Arithmetic, digits: int | None
) -> Array:
    """In each state the best size, if it beats the present choice by the margin."""
    better = np.zeros(setting.n + 1, int) if choices is None else choices.copy()
    # Some size is at least as good as the mixture, so any bar above the mixture's times will do.
    to_beat = 2 * times if choices is None else times * (1 - margin)
    safe = setting.reach.safe
    for states in moves.blocks(setting.count, setting.flips.most(digits)):
        here = slice(states.start, states.stop)
        for m, mutated in enumerate(moves.offspring_of_each(setting, setting.operators, states, arithmetic, digits)):
            block, _ = moves.step(setting, mutated, arithmetic)
            leave = block.chances.sum(axis=1)
            usable = ~is_zero(leave) if safe is None else ~is_zero(leave) & safe[m, here]
            time = (1 + (block.chances * times[block.landing]).sum(axis=1)) / np.where(usable, leave, 1)
            wins = usable & np.asarray(time < to_beat[here], bool)
            better[here][wins], to_beat[here][wins] = m, time[wins]
    return better
