"""The bit-string engine: run a policy's literal algorithm, one evaluation at a time."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from theorycheck.errors import InputError
from theorycheck.model import policies
from theorycheck.model.flips import BitMutation, Mixtures
from theorycheck.model.ones import OnesSetting
from theorycheck.model.operators import Operator
from theorycheck.model.policies.stateful import Stateful
from theorycheck.model.scenarios import BuiltInSetting
from theorycheck.model.tables import likeliest
from theorycheck.simulation import algorithms, strings, turns, twister
from theorycheck.simulation.threads import Tick, halt_flag

Call = tuple[Any, ...]
"""A function from `algorithms`, and its arguments after `run` and `batch`."""
Mix = Sequence[tuple[Operator, Any]]

_BITS_PER_BATCH = 4096
"""Short strings share the cost of a call, and long ones report their progress after each run."""


def _operators(setting: BuiltInSetting) -> tuple[NDArray[np.int64], bool]:
    return np.array(setting.sizes, np.int64), setting.policy.family == "rls"


def _drawing(mixes: Sequence[Mix], mix_at: Any) -> Call:
    operators = [operator for mix in mixes for operator, _ in mix]
    arguments = (
        np.array(mix_at, np.int64),
        np.array([0, *accumulate(map(len, mixes))], np.int64),
        np.array([operator.size for operator in operators], np.int64),
        np.array([operator.family == "rls" for operator in operators], bool),
        np.array([total for mix in mixes for total in accumulate(float(share) for _, share in mix)], float),
    )
    return algorithms.simple_random, *arguments


def _simple_random(setting: BuiltInSetting) -> Call:
    return _drawing([list(zip(setting.operators, setting.policy.weights, strict=True))], np.zeros(setting.n + 1))


def _by_state(setting: BuiltInSetting) -> Call:
    """The model says which operators belong to each state."""
    if isinstance(setting, OnesSetting):
        assert isinstance(setting.flips, Mixtures)
        return _drawing(setting.flips.mixes, setting.flips.which)
    if setting.policy.rule:
        return _drawing(setting.mixes, range(setting.target))
    return _drawing([[(operator, 1)] for operator in setting.operators], likeliest(setting))


def _permutation(setting: BuiltInSetting) -> Call:
    return algorithms.permutation, *_operators(setting), np.empty(len(setting.sizes), np.int64)


def _greedy(setting: BuiltInSetting) -> Call:
    return algorithms.greedy, *_operators(setting)


def _random_gradient(setting: BuiltInSetting) -> Call:
    return algorithms.random_gradient, *_operators(setting)


def _grg(setting: BuiltInSetting) -> Call:
    return algorithms.generalised_random_gradient, *_operators(setting), float(setting.tau or 1)


def _standard_bit_mutation(setting: BuiltInSetting) -> Call:
    ea, n, shares = setting.policy, setting.n, np.empty(0)
    assert isinstance(ea, policies.Ea)
    if ea.beta is not None:
        rates, shares = np.arange(1, n // 2 + 1) / n, ea.rate_weights(n).cumsum()
    elif isinstance(setting, OnesSetting):
        assert isinstance(setting.flips, BitMutation)
        rates = setting.flips.rates
    else:
        rates = ea.rates(n, 0, setting.target)
    return _with_generator, np.array(rates, float), shares, ea.resample, ea.shift


def _with_generator(run: Any, batch: strings.Batch, *arguments: Any) -> None:
    """The EA draws binomials from NumPy, whose seeding is not compiled. So its runs are made one at a time."""
    generator = np.random.default_rng(0)
    for row, key in enumerate(batch.keys):
        twister.seed(run, key)
        generator.bit_generator.state = np.random.PCG64(twister.bits(run, 64)).state
        alone = batch._replace(keys=batch.keys[row : row + 1], times=batch.times[row : row + 1])
        algorithms.standard_bit_mutation(run, alone, generator, *arguments)


def in_turns(setting: BuiltInSetting) -> Call:
    policy = setting.policy
    assert isinstance(policy, Stateful)
    rule, memory = turns.compiled(policy.after_turn), np.array(policy.first_state(setting.n), float)
    return algorithms.in_turns, *_operators(setting), rule, memory, memory.copy()


ALGORITHMS: dict[type, Callable[[BuiltInSetting], Call]] = {
    policies.Rls: _simple_random,
    policies.SimpleRandom: _simple_random,
    policies.Permutation: _permutation,
    policies.Greedy: _greedy,
    policies.RandomGradient: _random_gradient,
    policies.Grg: _grg,
    policies.Optimal: _by_state,
    policies.Ea: _standard_bit_mutation,
    policies.Custom: _by_state,
    policies.AdaptiveGradient: in_turns,
}


def sample(
    setting: BuiltInSetting, targets: Sequence[Any], seed: int, first: int, count: int, tick: Tick
) -> NDArray[np.float64]:
    """The same contract as `waiting_time.sample`."""
    if setting.n > strings.MAX_N:
        raise InputError(f"The bitstring engine allows n up to {strings.MAX_N:,}. Use the waiting-time engine.")
    call = setting.policy.method_in(ALGORITHMS, "The bitstring engine", "Use the waiting-time engine.")
    algorithm, *arguments = call(setting)
    ranks = np.array(list(map(setting.landscape.rank_of, targets)) if isinstance(setting, OnesSetting) else targets)
    run, out = strings.new_run(setting), np.zeros((count, len(targets)))
    run["goal"], size = ranks[-1], max(1, _BITS_PER_BATCH // setting.n)
    for start in range(0, count, size):
        rows = range(start, min(start + size, count))
        keys = twister.keys_of(f"{seed}/{first + row}" for row in rows)
        algorithm(run, strings.Batch(keys, ranks, out[rows.start : rows.stop], halt_flag()), *arguments)
        tick(len(rows))
    return out
