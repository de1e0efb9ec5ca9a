"""The tables from which `walks` draws the moves of a policy on a function of the number of ones."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.polynomial.legendre import leggauss

from theorycheck.errors import InputError
from theorycheck.model import moves
from theorycheck.model.arithmetic import DOUBLES
from theorycheck.model.flips import Flips
from theorycheck.model.moves import Block
from theorycheck.model.ones import OnesSetting
from theorycheck.simulation import kernels
from theorycheck.simulation.walks import Moves

Rows = Callable[[OnesSetting, int], list[Iterator[Block]]]
"""For each operator, its accepted moves, without the chances below 10^-digits."""

_DIGITS = (30, 100, 300)
_UNSEEN = 1e-17
"""A share of a row that no 53-bit random number selects."""
_MAX_CELLS = 10**10
"""About a minute of work."""


def _require_room(setting: OnesSetting, cells_per_state: float) -> None:
    if (cells := setting.count * cells_per_state) > _MAX_CELLS:
        raise InputError(
            f"Tabulating the moves of {setting} takes about {cells:.0e} operations, above the limit of "
            f"{_MAX_CELLS:.0e}. Use a smaller n, or the bitstring engine."
        )


def without_memory(setting: OnesSetting, digits: int) -> list[Iterator[Block]]:
    _require_room(setting, moves.cells_per_state(setting.flips.most(digits), digits))
    return [(block for block, _ in moves.steps(setting, DOUBLES, digits))]


def _offspring(setting: OnesSetting, most: int, digits: int) -> list[Iterator[Block]]:
    def of(flips: Flips) -> Iterator[Block]:
        for states in moves.blocks(setting.count, most):
            yield moves.offspring(setting.n, flips, states, most, DOUBLES, digits)

    return [of(setting.flips_of(operator)) for operator in setting.operators]


def by_operator(setting: OnesSetting, digits: int) -> list[Iterator[Block]]:
    most = min(setting.n, setting.sizes[-1])
    _require_room(setting, len(setting.sizes) * moves.cells_per_state(most, digits))
    return [(moves.step(setting, block, DOUBLES)[0] for block in each) for each in _offspring(setting, most, digits)]


def _best(setting: OnesSetting, each: tuple[Block, ...]) -> Block:
    """The best of one offspring from each operator. Ties go to the largest of uniform tickets t, hence the integral.

    An outcome of operator m wins with chance ∫ Π (worse_j + t · tied_j) dt over the other operators j.
    """
    ranks, chances = setting.landscape.ranks[each[0].landing], np.array([block.chances for block in each])
    worse, tied = (
        np.einsum("scd,msd->msc", test(ranks[:, None, :], ranks[:, :, None]), chances) for test in (np.less, np.equal)
    )
    best, ones = np.zeros(ranks.shape), np.ones((1, *ranks.shape))
    for node, weight in zip(*leggauss(math.ceil(len(each) / 2)), strict=True):
        loses = worse + (node + 1) / 2 * tied
        earlier, later = (np.concatenate([ones, np.cumprod(side[:-1], axis=0)]) for side in (loses, loses[::-1]))
        best += weight / 2 * (chances * earlier * later[::-1]).sum(axis=0)
    return Block(each[0].states, each[0].landing, best)


def greedy(setting: OnesSetting, digits: int) -> list[Iterator[Block]]:
    most, k = min(setting.n, setting.sizes[-1]), len(setting.sizes)
    _require_room(setting, 8 * k * most * (most + k))
    offspring = zip(*_offspring(setting, most, digits), strict=True)
    return [(moves.step(setting, _best(setting, each), DOUBLES)[0] for each in offspring)]


def _packed(setting: OnesSetting, rows: list[Iterable[Block]]) -> Moves:
    leaves, lengths, landings, beyonds = [], [[0]], [], []
    for block in (block for blocks in rows for block in blocks):
        order = np.argsort(-block.chances, axis=1, kind="stable")
        chances, landing = (np.take_along_axis(table, order, axis=1) for table in (block.chances, block.landing))
        tails = np.cumsum(chances[:, ::-1], axis=1)[:, ::-1]
        kept = tails > _UNSEEN * tails[:, :1]
        beyond = np.zeros_like(tails)
        np.divide(tails[:, 1:], tails[:, :1], out=beyond[:, :-1], where=kept[:, 1:])
        leaves.append(np.minimum(tails[:, 0], 1))
        lengths.append(kept.sum(axis=1))
        landings.append(landing[kept].astype(np.int32))
        beyonds.append(beyond[kept])
    chance = np.concatenate(leaves).reshape(len(rows), -1)
    starts = np.cumsum(setting.starts(DOUBLES))
    tables = (np.cumsum(np.concatenate(lengths)), np.concatenate(landings), np.concatenate(beyonds))
    return Moves(chance, kernels.scales(chance), *tables, setting.landscape.ranks, starts / starts[-1])


def tabulated(setting: OnesSetting, rows: Rows) -> Moves:
    """With enough digits that what is left out is unseen beside the rarest way out of a state."""
    for digits in _DIGITS:
        with DOUBLES.working():
            found = _packed(setting, list(rows(setting, digits)))
        rarest = found.leaves.max(axis=0)[~setting.goals[: setting.count]].min()
        if rarest * _UNSEEN >= setting.offspring * 10.0**-digits:
            break
    return found
