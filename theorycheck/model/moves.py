"""Where one step leads from a block of states: mutation, the best of λ offspring, and acceptance.

Only non-negative numbers are added, so a chance of 10⁻¹⁰⁰ keeps its digits. `digits` lets chances below 10^-digits be
left out. Whether that is harmless depends on the mean time, which the caller must check.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy

from theorycheck.formulas.expressions import guarded
from theorycheck.model.arithmetic import FRACTIONS, Arithmetic, Array, is_zero
from theorycheck.model.flips import Flips
from theorycheck.model.ones import OnesSetting
from theorycheck.model.operators import Operator

_BLOCK_CELLS = 1 << 15
"""A block's tables have about so many entries, which keeps them in the cache."""


@dataclass(frozen=True)
class Block:
    """chances[j, c] is the chance to go from states[j] ones to landing[j, c]. Impossible moves have chance 0."""

    states: range
    landing: Array
    chances: Array

    @property
    def stays(self) -> Array:
        return self.landing == np.arange(self.states.start, self.states.stop)[:, None]


def blocks(count: int, most: int) -> Iterator[range]:
    """The states 0..count-1 in pieces that suit up to `most` flips."""
    length = max(64, _BLOCK_CELLS // (most + 1))
    return (range(first, min(first + length, count)) for first in range(0, count, length))


def cells_per_state(most: int, digits: int | None) -> float:
    """Roughly how many entries a state's row is summed from. For r flips, only about √r of the outcomes matter."""
    return (most + 1) * min(most / 2 + 2, math.inf if digits is None else math.sqrt(2 * most * digits) + 32)


def dropped(setting: OnesSetting, most: int) -> int:
    """The chances left out of a row sum to at most this multiple of 10^-digits."""
    return setting.offspring * (most + 2)


def _hypergeometric(
    n: int, states: range, most: int, arithmetic: Arithmetic, digits: int | None
) -> Iterator[tuple[int, Array]]:
    """For r = 0..most flips: `least`, and table[a, j], the chance that least + a of them hit ones in states[j]."""
    ones, used = np.arange(states.start, states.stop), np.arange(most + 1)[:, None]
    ones_left, zeros_left = (arithmetic.integers(np.maximum(bits - used, 0)) for bits in (ones, n - ones))
    least, table, cut = 0, arithmetic.zeros(1, len(states)) + 1, arithmetic.negligible(digits)
    yield least, table
    for r in range(most):
        before, width = table / (n - r), len(table)
        table = arithmetic.zeros(width + 1, len(states))
        np.multiply(before, zeros_left[r - least - width + 1 : r - least + 1][::-1], out=table[:-1])
        table[1:] += before * ones_left[least : least + width]
        while len(table) > 1 and (table[0] <= cut).all():
            least, table = least + 1, table[1:]
        while len(table) > 1 and (table[-1] <= cut).all():
            table = table[:-1]
        yield least, table


def _block(n: int, states: range, changes: Array, chances: Array) -> Block:
    landing = np.clip(np.arange(states.start, states.stop)[:, None] + changes, 0, n)
    return Block(states, landing, np.ascontiguousarray(chances.T))


def offspring(n: int, flips: Flips, states: range, most: int, arithmetic: Arithmetic, digits: int | None) -> Block:
    """Where one offspring lands. Column c is a change of c - most in the number of ones."""
    weights = flips.table(states, most, arithmetic)
    last = int(np.flatnonzero(~is_zero(weights).all(axis=1)).max(initial=0))
    chances = arithmetic.zeros(2 * most + 1, len(states))
    for r, (least, table) in enumerate(_hypergeometric(n, states, last, arithmetic, digits)):
        if not is_zero(weights[r]).all():
            top = most + r - 2 * least
            chances[top - 2 * len(table) + 2 : top + 1 : 2] += table[::-1] * weights[r]
    return _block(n, states, np.arange(-most, most + 1), chances)


def offspring_of_each(
    setting: OnesSetting, operators: Sequence[Operator], states: range, arithmetic: Arithmetic, digits: int | None
) -> Iterator[Block]:
    """Where one offspring lands, for each of some operators of one family in ascending order."""
    n, sizes = setting.n, {operator.size for operator in operators}
    if operators[0].family == "rls":
        for r, (least, table) in enumerate(_hypergeometric(n, states, max(sizes), arithmetic, digits)):
            if r in sizes:
                yield _block(n, states, r - 2 * (least + np.arange(len(table))), table)
    else:
        for operator in operators:
            yield offspring(n, setting.flips_of(operator), states, min(operator.size, n), arithmetic, digits)


def best_of(count: int, block: Block, ranks: Array, arithmetic: Arithmetic) -> Block:
    """Where the best of `count` offspring lands. Equally fit outcomes share their chance in proportion."""
    if count == 1:
        return block
    order = np.argsort(ranks[block.landing], axis=1, kind="stable")
    ranked, chances = (np.take_along_axis(each, order, axis=1) for each in (ranks[block.landing], block.chances))
    opens = np.ones(ranked.shape, bool)
    opens[:, 1:] = ranked[:, 1:] != ranked[:, :-1]
    firsts = np.flatnonzero(opens)
    lasts = np.append(firsts[1:], ranked.size) - 1
    tied = np.add.reduceat(chances.ravel(), firsts)
    worse, better = arithmetic.zeros(*ranked.shape), arithmetic.zeros(*ranked.shape)
    worse[:, 1:] = np.cumsum(chances[:, :-1], axis=1)
    below = worse.ravel()[firsts]
    if arithmetic.rounds:  # (below + tied)^λ - below^λ, without the subtraction and without rounding to 1
        better[:, :-1] = np.cumsum(chances[:, :0:-1], axis=1)[:, ::-1]
        above = better.ravel()[lasts]
        none_better = np.where(above < 0.5, np.log1p(-above), np.log(below + tied))
        wins = np.exp(count * none_better) * -np.expm1(-count * np.log1p(tied / below))
    else:
        wins = (below + tied) ** count - below**count
    possible = ~is_zero(tied)
    factors = arithmetic.zeros(len(tied))
    factors[possible] = wins[possible] / tied[possible]
    best = np.empty_like(chances)
    np.put_along_axis(best, order, chances * np.repeat(factors, lasts - firsts + 1).reshape(ranked.shape), axis=1)
    return Block(block.states, block.landing, best)


@lru_cache(maxsize=4096)
def _discount(base: sympy.Expr, loss: Fraction, arithmetic: Arithmetic) -> object:
    if arithmetic is FRACTIONS:
        return arithmetic.number(guarded(sympy.Pow, [base, -sympy.Rational(loss)]))
    return arithmetic.number(base) ** -arithmetic.number(sympy.Rational(loss))


def kept(setting: OnesSetting, block: Block, arithmetic: Arithmetic) -> Array:
    """For each entry of the block, the chance that such an offspring replaces its parent."""
    keeping, ranks, here = setting.keeping, setting.landscape.ranks, slice(block.states.start, block.states.stop)
    gain = np.sign(ranks[block.landing] - ranks[here, None])
    chances = np.array([arithmetic.number(chance) for chance in (keeping.tie, 1, keeping.worse)])[gain]
    if keeping.base != 1:
        fitness = setting.landscape.fitness
        losses, places = np.unique((fitness[here, None] - fitness[block.landing])[gain < 0], return_inverse=True)
        discounts = [_discount(keeping.base, Fraction(loss), arithmetic) for loss in losses]
        chances[gain < 0] = np.array(discounts, arithmetic.dtype)[places]
    return chances


def step(setting: OnesSetting, mutated: Block, arithmetic: Arithmetic) -> tuple[Block, Array]:
    """From where one offspring lands: the step's moves to other states, and each state's chance to stay."""
    best = best_of(setting.offspring, mutated, setting.landscape.ranks, arithmetic)
    moving = np.where(best.stays, arithmetic.number(0), kept(setting, best, arithmetic))
    return Block(best.states, best.landing, best.chances * moving), (best.chances * (1 - moving)).sum(axis=1)


def steps(
    setting: OnesSetting, arithmetic: Arithmetic, digits: int | None, states: range | None = None
) -> Iterator[tuple[Block, Array]]:
    """`step` for a policy without memory, in blocks with the columns of `offspring`. Rows of goals mean nothing."""
    most = setting.flips.most(digits)
    for part in blocks(setting.count, most) if states is None else [states]:
        yield step(setting, offspring(setting.n, setting.flips, part, most, arithmetic, digits), arithmetic)
