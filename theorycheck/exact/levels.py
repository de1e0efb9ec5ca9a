"""Stream each level's gain in mean and variance, a block at a time, in memory that does not grow with n."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from flint import fmpq

from theorycheck.compiled import call
from theorycheck.errors import InputError
from theorycheck.exact import fraction_costs, long_periods, recurrences
from theorycheck.model import policies, tables
from theorycheck.model.settings import Setting
from theorycheck.model.tables import Array
from theorycheck.progress import Progress

MAX_PERMUTATION_OPERATORS = 8

Blocks = Iterator[tuple[int, int]]


@dataclass(frozen=True)
class Method:
    """How the exact route treats one type of policy."""

    gains: Callable[[Setting, Blocks, Any, bool], Iterator[Array]]
    """Takes the blocks of levels, the number 1 as a double or a fraction, and whether the variance is wanted."""
    memory: Callable[[Setting], int | None]
    """After this many levels the state has forgotten its start, to a double's precision. None if that takes long."""
    fractions: Callable[[Setting], fraction_costs.Cost]
    branches: Callable[[Setting], int] = lambda setting: 1
    """The equally likely choices that the policy makes once and keeps."""
    kinks: Callable[[Setting], list[int]] = lambda setting: []
    """Roughly the levels at which the gains are not smooth."""
    with_long_memory: Callable[[Setting, Sequence[int], bool, Progress | None], Array] | None = None
    """Means over n and variances over n², for settings whose `memory` is None, without visiting every level."""


def method(setting: Setting) -> Method:
    return setting.policy.method_in(METHODS, "An exact result", "Use simulate.")


def gains(setting: Setting, start: int, stop: int, *, exact: bool = False, variance: bool = True) -> Iterator[Array]:
    """Blocks with a row for each level in start..stop-1, as if the run began at `start`.

    The last column is the gain in variance. The others are gains in mean, one for each branch.
    """
    branches = method(setting).branches(setting)
    length = min(tables.block_length(setting), max(16, (1 << 19) // branches))
    length *= 4 if len(setting.sizes) <= 4 and branches == 1 else 1  # cheap levels, beside a block's set-up
    blocks = ((low, min(low + length, stop)) for low in range(start, stop, length))
    return method(setting).gains(setting, blocks, fmpq(1) if exact else 1.0, variance)


def _short_memory(setting: Setting) -> int | None:
    """A level is visited with chance ½. It then resets the state unless the operator in hand succeeds in its turn."""
    turn = setting.tau or len(setting.sizes)
    exposure = turn * setting.sizes[-1] / setting.n
    # e⁻³⁷ is below a double's precision. Above an exposure of 2 the memory outgrows 600 levels.
    return math.ceil(-37 / math.log1p(-math.exp(-exposure) / 2)) + 16 if exposure <= 2 else None


def _level_only(setting: Setting, blocks: Blocks, one: Any, variance: bool) -> Iterator[Array]:
    """Half the time the level is skipped, and otherwise the wait is geometric."""
    for low, high in blocks:
        wait = 1 / tables.success(setting, low, high, isinstance(one, fmpq))
        yield np.stack([wait / 2, wait * (3 * wait - 2) / 4]).T


def _recentre(d: Array, c: Array) -> None:
    """Restore Σd = 1 and Σc = 0, so that rounding errors do not build up from block to block."""
    d /= d.sum(axis=-1, keepdims=True)
    c -= d * c.sum(axis=-1, keepdims=True)


def _periods(p: Array, tau: float, sizes: tuple[int, ...]) -> tuple[Array, Array]:
    """The chances that a period fails and that it succeeds, each to full relative accuracy."""
    f, s = np.empty_like(p), np.empty_like(p)
    for row, size in enumerate(sizes):
        exponent = tau * np.log1p(-(p[row, :1] if size == 1 else p[row]))  # one flip has one chance at all levels
        f[row] = fails = np.exp(exponent)
        s[row] = 1 - fails if fails.max() < 0.5 else -np.expm1(exponent)
    return f, s


def _grg(setting: Setting, blocks: Blocks, one: Any, variance: bool) -> Iterator[Array]:
    exact, tau = isinstance(one, fmpq), one * setting.tau
    d = np.full(len(setting.sizes), one / len(setting.sizes))
    c = d * 0
    # A tuple's length is a compile-time constant, so the usual pair gets unrolled loops. Other counts share one kernel.
    sizes = setting.sizes if len(d) == 2 else np.array(setting.sizes)
    for low, high in blocks:
        p = tables.improvement(setting, low, high, exact)
        if exact:
            f = (1 - p) ** setting.tau
            s = 1 - f
        else:
            f, s = _periods(p, tau, setting.sizes)
        out = np.zeros((2, high - low), p.dtype).T
        if variance:
            call(recurrences.grg, p, f, s, sizes, tau, 0 if exact else 0.02, d, c, out)
        else:
            call(recurrences.grg_mean, p, f, s, sizes, tau, d, out)
        _recentre(d, c)
        yield out


def _cycle_count(setting: Setting) -> int:
    if len(setting.sizes) > MAX_PERMUTATION_OPERATORS:
        raise InputError(
            f"Exact results for permutation visit every order, and allow {MAX_PERMUTATION_OPERATORS} operators, "
            f"not {len(setting.sizes)}. Use simulate."
        )
    return math.factorial(len(setting.sizes) - 1)


@cache
def _cycles(k: int) -> Array:
    return np.array([(0, *rest) for rest in itertools.permutations(range(1, k))])


def _permutation(setting: Setting, blocks: Blocks, one: Any, variance: bool) -> Iterator[Array]:
    cycles = _cycles(len(setting.sizes))
    d = np.full(cycles.shape, one / len(setting.sizes))
    c = d * 0
    for low, high in blocks:
        p = tables.improvement(setting, low, high, isinstance(one, fmpq))
        out = np.empty((high - low, len(cycles) + 1), p.dtype)
        call(recurrences.permutation, p, cycles, d, c, out)
        _recentre(d, c)
        yield out


@cache
def _subsets(longest: int, exact: bool) -> Array:
    span = range(longest + 1)
    table = np.array([[fmpq(math.comb(skip, r), 2**skip) for r in span] for skip in span], object)
    return table if exact else table.astype(float)


def _greedy(setting: Setting, blocks: Blocks, one: Any, variance: bool) -> Iterator[Array]:
    exact = isinstance(one, fmpq)
    longest = setting.target if exact else tables.LONGEST_JUMP
    d = np.array([one / 2 ** min(skip + 1, longest) for skip in range(longest + 1)])
    c = d * 0
    for low, high in blocks:
        some = tables.any_offspring(setting, low, min(high + longest, setting.n), longest, exact)
        out = np.empty((high - low, 2), some.dtype)
        call(recurrences.greedy, some, _subsets(longest, exact), len(setting.sizes), d, c, out)
        _recentre(d, c)
        yield out


def _switch_levels(setting: Setting) -> list[int]:
    """As n grows, neighbouring sizes a < b are equally good at 1 - i/n = (a/b)^(1/(b-a))."""
    pairs = itertools.pairwise(setting.sizes)
    return [int(-setting.n * math.expm1(math.log1p((a - b) / b) / (b - a))) for a, b in pairs]


def _no_memory(setting: Setting) -> int:
    return 0


METHODS: dict[type, Method] = {
    policies.Rls: Method(_level_only, _no_memory, fraction_costs.mixture),
    policies.SimpleRandom: Method(_level_only, _no_memory, fraction_costs.mixture),
    policies.Optimal: Method(_level_only, _no_memory, fraction_costs.mixture, kinks=_switch_levels),
    policies.Ea: Method(_level_only, _no_memory, fraction_costs.bit_mutation),
    policies.Custom: Method(_level_only, _no_memory, fraction_costs.custom),
    policies.Permutation: Method(_permutation, _short_memory, fraction_costs.permutation, _cycle_count),
    policies.Greedy: Method(_greedy, _short_memory, fraction_costs.greedy),
    policies.RandomGradient: Method(_grg, _short_memory, fraction_costs.gradient),
    policies.Grg: Method(_grg, _short_memory, fraction_costs.gradient, with_long_memory=long_periods.totals),
}
