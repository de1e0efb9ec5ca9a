"""A process on whole small chains: its values at the start, before the target and at the target, and the costs."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import prod
from typing import Any

import sympy
from flint import arb, fmpq, fmpq_mat

from theorycheck.budget import Budget
from theorycheck.errors import InputError
from theorycheck.formulas.sympy_printing import arranged
from theorycheck.formulas.tree import Node
from theorycheck.model.algorithms.laws import Numbers
from theorycheck.model.limits import TooMuchWork, allowing
from theorycheck.numerics.values import ZERO, Value
from theorycheck.statements.reading.assumptions import Conditions
from theorycheck.theorems.models.models import Model
from theorycheck.theorems.models.one_step import Measured, Processes
from theorycheck.theorems.models.points import Grid, Rationals, about, some
from theorycheck.theorems.walks import StateWalk, walk_of

NOW, START, MEAN_START, END, COST = "now", "start", "mean start", "end", "cost"
"""The aspects of a process."""

_MOST_SIZES, _SETTINGS_PER_SIZE = 7, 4
_LARGER_SIZES, _GLIMPSES = (30, 300), 40
_HIGHEST_DEGREE = 2
_WORK_PER_STATE = 100


@dataclass(frozen=True)
class Observation:
    """For each aspect, its value in each state that has one. The mean start belongs to the state None."""

    point: Rationals
    size: int
    walk: StateWalk
    values: Mapping[str, Mapping[Any, Value]]


def _observed(process: Model, point: Rationals, size: int, budget: Budget) -> Observation:
    walk = walk_of(process.setting(point))
    measured, start = Measured(Processes([process]), walk, point, budget), walk.start()
    live, reached = [], dict.fromkeys(start)
    for state in walk.every_state():
        budget.charge(_WORK_PER_STATE)
        if budget.is_spent:
            raise TooMuchWork("The chain is too large.")
        live.append(state)
        reached |= dict.fromkeys(walk.outcomes(state))
    value = {state: measured.now(state)[process.name] for state in reached}
    values = {
        NOW: {state: value[state] for state in live},
        START: {state: value[state] for state in start},
        MEAN_START: {None: sum((value[state] * chance for state, chance in start.items()), ZERO)},
        END: {state: value[state] for state in reached if walk.done(state)},
        COST: {state: Numbers.CERTAIN.read(walk.cost(state)) for state in live},
    }
    return Observation(point, size, walk, values)


def observations(process: Model, conditions: Conditions, lead: str | None, budget: Budget) -> list[Observation]:
    """At the least sizes that meet the conditions, as far as the budget goes."""
    grid, found = Grid(about(conditions, process.variables), process.variables, lead), list[Observation]()
    for group in grid.rungs():
        size, points = grid.first_in(group)
        for point in some(points, _SETTINGS_PER_SIZE, seed=size):
            try:
                with allowing(share := budget.share(budget.left / _SETTINGS_PER_SIZE)):
                    found.append(_observed(process, point, size, share))
            except TooMuchWork:
                if not found or found[-1].size != size:
                    return found
            except InputError:  # the model makes no sense at this point
                continue
        if len({each.size for each in found}) >= _MOST_SIZES:
            break
    return found


def glimpses(process: Model, conditions: Conditions, lead: str | None, budget: Budget) -> list[Observation]:
    """Some starts and costs at larger sizes, where a formula that fits the small ones may fail."""
    grid, found = Grid(about(conditions, process.variables), process.variables, lead), []
    for least in _LARGER_SIZES:
        size, points = grid.first_in(range(least, 2 * least))
        for point in some(points, _SETTINGS_PER_SIZE, seed=size):
            with suppress(InputError), allowing(share := budget.share(budget.total / _GLIMPSES)):
                walk = walk_of(process.setting(point))
                measured = Measured(Processes([process]), walk, point, budget)
                starts = {state: measured.now(state)[process.name] for state in walk.some_starts()}
                costs = {state: Numbers.CERTAIN.read(walk.cost(state)) for state in walk.some_states(size, share)}
                found.append(Observation(point, size, walk, {START: starts, COST: costs}))
    return found


def _polynomials(samples: Sequence[tuple[Rationals, fmpq]]) -> Iterator[list[tuple[tuple[str, ...], fmpq]]]:
    """For each degree, one that goes through all the samples, as monomials with their coefficients."""
    variables = sorted(samples[0][0])
    for degree in range(_HIGHEST_DEGREE + 1):
        monomials = [each for k in range(degree + 1) for each in combinations_with_replacement(variables, k)]
        rows = [[*(prod(point[x] for x in each) for each in monomials), value] for point, value in samples]
        reduced, rank = fmpq_mat(rows).rref()
        pivots = [(next(k for k, x in enumerate(row) if x != 0), row[-1]) for row in reduced.tolist()[:rank]]
        if all(place < len(monomials) for place, _ in pivots):
            yield [(monomials[place], coefficient) for place, coefficient in pivots]


def fitted(seen: Sequence[Observation], aspect: str, is_largest: bool) -> Node | None:
    """A polynomial in the model's variables that is an aspect's extreme value at every observation.

    It is fitted without the largest size, and so must predict that.
    """
    pick = max if is_largest else min
    extremes = [(x, pick(x.values[aspect].values(), key=lambda v: arb(v).mid())) for x in seen if x.values[aspect]]
    if not extremes or not all(isinstance(value, fmpq) for _, value in extremes):
        return None
    earlier = [pair for pair in extremes if pair[0].size < extremes[-1][0].size] or extremes
    for polynomial in _polynomials([(each.point, value) for each, value in earlier]):
        if all(sum(c * prod(x.point[v] for v in m) for m, c in polynomial) == value for x, value in extremes):
            return arranged(sympy.Add(*(sympy.Rational(str(c)) * prod(map(sympy.Symbol, m)) for m, c in polynomial)))
    return None
