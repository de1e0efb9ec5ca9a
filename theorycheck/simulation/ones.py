"""The waiting-time engine on functions of the number of ones: tabulate the moves once, then walk every run."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from theorycheck.errors import InputError
from theorycheck.model import policies
from theorycheck.model.ones import OnesSetting
from theorycheck.model.policies.stateful import DRAW, KEEP, Stateful
from theorycheck.simulation import move_tables, turns, walks
from theorycheck.simulation.threads import Tick, halt_flag
from theorycheck.simulation.variates import run_keys

Walk = Callable[..., bool]
"""A sampler from `walks`, which still lacks `keys`, `marks`, `out` and `halt`."""

_PARTS = 20
"""A batch of runs reports its progress so often."""


def _keep_while_it_works(memory: Any, steps: float, improved: bool) -> int:
    return KEEP if improved else DRAW


def _with_period(setting: OnesSetting, rows: move_tables.Rows, period: float) -> Walk:
    moves = move_tables.tabulated(setting, rows)
    return partial(walks.in_turns, moves, turns.compiled(_keep_while_it_works), np.array([period]))


def _without_memory(setting: OnesSetting) -> Walk:
    return _with_period(setting, move_tables.without_memory, np.inf)


def _greedy(setting: OnesSetting) -> Walk:
    return _with_period(setting, move_tables.greedy, np.inf)


def _grg(setting: OnesSetting) -> Walk:
    return _with_period(setting, move_tables.by_operator, float(setting.tau or 1))


def _permutation(setting: OnesSetting) -> Walk:
    return partial(walks.permutation, move_tables.tabulated(setting, move_tables.by_operator))


def in_turns(setting: OnesSetting) -> Walk:
    policy, moves = setting.policy, move_tables.tabulated(setting, move_tables.by_operator)
    assert isinstance(policy, Stateful)
    opening = np.array(policy.first_state(setting.n), float)
    return partial(walks.in_turns, moves, turns.compiled(policy.after_turn), opening)


WALKS: dict[type, Callable[[OnesSetting], Walk]] = {
    policies.Rls: _without_memory,
    policies.SimpleRandom: _without_memory,
    policies.Permutation: _permutation,
    policies.Greedy: _greedy,
    policies.RandomGradient: _grg,
    policies.Grg: _grg,
    policies.Optimal: _without_memory,
    policies.Ea: _without_memory,
    policies.Custom: _without_memory,
    policies.AdaptiveGradient: in_turns,
}


def sample(
    setting: OnesSetting, targets: Sequence[Any], seed: int, first: int, count: int, tick: Tick
) -> NDArray[np.float64]:
    """The same contract as `waiting_time.sample`, with fitness values as targets."""
    method = setting.policy.method_in(WALKS, f"The waiting-time engine on {setting.problem}", "Use bitstring.")
    marks, out = np.array([setting.landscape.rank_of(target) for target in targets]), np.zeros((count, len(targets)))
    if not setting.count:
        return out
    walk, keys, size = method(setting), run_keys(seed, first, count), -(-count // _PARTS)
    for part in (slice(start, start + size) for start in range(0, count, size)):
        if not walk(keys[part], marks, out[part], halt_flag()):
            raise InputError(f"A run of {setting} makes over {walks.MAX_MOVES:.0e} moves. Use a smaller n or target.")
        tick(len(out[part]))
    out *= len(setting.sizes) if isinstance(setting.policy, policies.Greedy) else setting.offspring
    if not np.isfinite(out).all():
        raise InputError(f"A run of {setting} takes over 1e300 steps. Lower the target.")
    return out
