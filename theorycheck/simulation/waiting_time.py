"""The waiting-time engine: tabulate a block of levels once, then take every run through it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from theorycheck.errors import InputError
from theorycheck.model import policies, tables
from theorycheck.model.policies.stateful import Stateful
from theorycheck.model.settings import Setting
from theorycheck.model.tables import Array
from theorycheck.simulation import kernels, short_periods, turns
from theorycheck.simulation.threads import Tick
from theorycheck.simulation.variates import run_keys

Advance = Callable[..., None]
"""Takes a block's first and last-plus-one level, then the arguments that all samplers in `kernels` share."""


def sample(setting: Setting, targets: Sequence[int], seed: int, first: int, count: int, tick: Tick) -> Array:
    """Hitting times with a row for each of `count` runs and a column for each ascending target.

    After each block, `tick` gets the number of runs' worth of work just done. It may raise to stop the work.
    """
    marks, last = np.asarray(targets, np.int64), targets[-1]
    keys, times, out = run_keys(seed, first, count), np.zeros(count), np.zeros((count, len(marks)))
    sampler = setting.policy.method_in(SAMPLERS, "The waiting-time engine", "Use the bitstring engine.")
    advance = sampler(setting, seed, first, count, tick)
    length = tables.block_length(setting)
    for start in range(0, last, length):
        stop = min(start + length, last)
        low, high = marks.searchsorted((start, stop), "right")
        reached = np.empty((count, high - low))
        inside = np.concatenate((marks[low:high] - start, [2 * length]))
        advance(start, stop, keys, start * kernels.COUNTERS_PER_LEVEL, times, inside, reached)
        out[:, low:high] = reached
        tick(count * (stop - start) / last)
    if not np.isfinite(out).all():
        raise _too_long(setting)
    return out


def _too_long(setting: Setting) -> InputError:
    return InputError(f"A run of {setting.policy} takes over 1e300 steps. Lower the target.")


def _first_words(seed: int, first: int, count: int, width: int) -> Array:
    """Random words for the choices that each run makes at its start, from a stream apart from `run_keys`."""
    steps = -(-width // 4)
    words = np.random.Philox(seed).jumped().advance(first * steps).random_raw(4 * steps * count)
    return words.reshape(count, -1)[:, :width]


def _first_operators(setting: Setting, seed: int, first: int, count: int) -> Array:
    return (_first_words(seed, first, count, 1)[:, 0] % len(setting.sizes)).astype(np.int64)


def _scale(setting: Setting, p: Array) -> Array:
    if p.min() < 1e-300:
        raise _too_long(setting)
    return kernels.scales(p[None])


def _level_only(setting: Setting, seed: int, first: int, count: int, tick: Tick) -> Advance:
    operators = np.zeros(count, np.int64)

    def advance(start: int, stop: int, *shared: Any) -> None:
        scale = _scale(setting, tables.success(setting, start, stop))
        kernels.gradient(scale, scale, scale[0], np.inf, operators, *shared)

    return advance


def _grg(setting: Setting, seed: int, first: int, count: int, tick: Tick) -> Advance:
    operators = _first_operators(setting, seed, first, count)
    tau = float(setting.tau or 1)

    def advance(start: int, stop: int, *shared: Any) -> None:
        scale = kernels.scales(tables.improvement(setting, start, stop))
        s, failures = kernels.periods(scale, tau)
        is_short = short_periods.failing_share(s) > short_periods.WORTH_IT
        (short_periods if is_short else kernels).gradient(scale, s, failures, tau, operators, *shared)

    return advance


def _permutation(setting: Setting, seed: int, first: int, count: int, tick: Tick) -> Advance:
    order = _first_words(seed, first, count, len(setting.sizes)).argsort(axis=1)
    twice, positions = np.tile(order, 2).astype(np.uint16), np.zeros(count, np.int64)

    def advance(start: int, stop: int, *shared: Any) -> None:
        some = tables.any_offspring(setting, start, stop, 0)[0]
        p = tables.improvement(setting, start, stop)
        kernels.permutation(p, some, _scale(setting, some)[0], twice, positions, *shared)

    return advance


def _greedy(setting: Setting, seed: int, first: int, count: int, tick: Tick) -> Advance:
    strings = _first_words(seed, first, count, 1)[:, 0]
    skips = np.bitwise_count(strings & ~(strings + 1)).astype(np.int64)  # the first string's leading ones

    def advance(start: int, stop: int, *shared: Any) -> None:
        some = tables.any_offspring(setting, start, min(stop + tables.LONGEST_JUMP, setting.n), tables.LONGEST_JUMP)
        improves = some[0, : stop - start]
        scale = _scale(setting, improves)[0]
        excess = tables.improvement(setting, start, stop).sum(axis=0) / improves
        kernels.greedy(some, scale, excess, len(setting.sizes), skips, *shared)

    return advance


def in_turns(setting: Setting, seed: int, first: int, count: int, tick: Tick) -> Advance:
    policy = setting.policy
    assert isinstance(policy, Stateful)
    operators = _first_operators(setting, seed, first, count)
    states, rule = (
        np.tile(np.array(policy.first_state(setting.n), float), (count, 1)),
        turns.compiled(policy.after_turn),
    )

    def advance(start: int, stop: int, *shared: Any) -> None:
        scale, run = kernels.scales(tables.improvement(setting, start, stop)), 0
        while run < count:
            run = turns.in_turns(scale, rule, states, operators, run, *shared)
            if run == turns.TOO_MANY:
                raise InputError(
                    f"A run of {policy} takes over {turns.MAX_TURNS:,} turns on {stop - start:,} levels. "
                    "Use longer periods, or a smaller n."
                )
            tick(0)

    return advance


SAMPLERS: dict[type, Callable[[Setting, int, int, int, Tick], Advance]] = {
    policies.Rls: _level_only,
    policies.SimpleRandom: _level_only,
    policies.Permutation: _permutation,
    policies.Greedy: _greedy,
    policies.RandomGradient: _grg,
    policies.Grg: _grg,
    policies.Optimal: _level_only,
    policies.Ea: _level_only,
    policies.Custom: _level_only,
    policies.AdaptiveGradient: in_turns,
}
