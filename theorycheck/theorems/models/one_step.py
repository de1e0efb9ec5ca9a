"""A relation about one step, such as E[X_t - X_{t+1} | X_t = s] >= s/n, in one state.

Each statistic is taken given the state. So a variable that a condition ties to X_t gets its value from the state, and a
state that does not meet a condition is none of the relation's business.
"""

import re
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from flint import arb, fmpq

from theorycheck.budget import Budget
from theorycheck.errors import InputError, quoted
from theorycheck.formulas.polynomials import constant
from theorycheck.formulas.printing import to_text
from theorycheck.formulas.tree import BINDERS, NEGATIONS, STATISTICS, Node, Relation, name
from theorycheck.model.algorithms.laws import Numbers
from theorycheck.numerics.evaluation import Formula, Meter
from theorycheck.numerics.values import ALLOWED_SIGNS, ZERO, NoValue, Point, Unresolved, Value, exact, sign
from theorycheck.statements.search.comparison import Outcome, Status
from theorycheck.theorems.models.models import Model
from theorycheck.theorems.models.quantities import NotModelled
from theorycheck.theorems.walks import StateWalk

NextValues = list[tuple[Point, Value]]
"""The values of the processes after a step, with their chance."""

_TIE = 1e-9
"""Sides that cannot be told apart count as equal if they are known to this share of their size."""
_WORK_PER_MOVE = 4
_OPERATIONS_PER_POINT = 10**6


class NeverGiven(Exception):
    """A condition has chance 0 in this state."""


def conjuncts(event: Node) -> list[Node]:
    return [part for arg in event.args for part in conjuncts(arg)] if event.op == "and" else [event]


def statistics_in(link: Relation) -> list[Node]:
    return [node for side in (link.left, link.right) for node in side.walk() if node.op in STATISTICS]


class Processes:
    """The models `X_t = …` of one algorithm."""

    def __init__(self, models: Sequence[Model]) -> None:
        if any(model != models[0] for model in models):
            raise NotModelled("The processes in one relation must be of one algorithm, with the same flags.")
        self.models, self.model = models, models[0]
        self.now, self.next = (frozenset(model.names[time] for model in models) for time in (0, 1))

    def is_about_state(self, test: Node) -> bool:
        return test.op in NEGATIONS and not test.names & self.next

    def state_conditions(self, links: Sequence[Relation]) -> list[Relation]:
        """What the links' statistics are given about the state. It refuses links that are not about one step."""
        each = []
        for link in links:
            self._require_one_step(link)
            for node in statistics_in(link):
                tests = filter(self.is_about_state, conjuncts(node.args[1]))
                each.append([Relation(test.args[0], test.op, test.args[1]) for test in tests])
        narrowest = max(each, key=len, default=[])
        if not all(set(given) <= set(narrowest) for given in each):
            raise NotModelled("The conditions may speak of different states. Give each E[…] and Pr[…] the same one.")
        return narrowest

    def _require_one_step(self, link: Relation) -> None:
        indices = {node.text for side in (link.left, link.right) for node in side.walk() if node.op in BINDERS}
        for node in statistics_in(link):
            shown, example = quoted(to_text(node)), f"{self.model.name} = s"
            if len(node.args) < 2 or not node.args[1].names & self.now:
                raise NotModelled(f"{shown} is not about one step. Give it a condition such as '| {example}'.")
            if any(arg.has(*STATISTICS) for arg in node.args) or node.args[1].names & indices:
                raise NotModelled(f"{shown} has another inside, or an index in its condition. Restate it.")
        if outside := sorted(link.map(self.without_statistics).names & self.next):
            raise NotModelled(f"{outside[0]} is random. Put it inside E[…] or Pr[…].")
        if others := sorted(filter(self._is_like_a_process, link.names - self.now - self.next)):
            known = ", ".join(sorted(self.now | self.next))
            raise NotModelled(f"No model gives {others[0]}. Use {known}, or rename it if it is a constant.")

    def _is_like_a_process(self, variable: str) -> bool:
        """Beside X_t, the names X_0, X_{t+2} and Y_t are values in a run, and no free variables."""
        letter, _, index = variable.partition("_")
        processes = (label.split("_") for label in self.now)
        return bool(index) and any(letter == own or time in re.findall(r"\w+", index) for own, time in processes)

    def without_statistics(self, node: Node) -> Node:
        """Each becomes a call of a function of its variables, some of which may be the indices of sums."""
        if node.op in STATISTICS:
            return Node("call", tuple(map(name, sorted(node.names - self.next))), to_text(node))
        return node.with_args(*map(self.without_statistics, node.args))


class Measured:
    """The processes in the states of one walk. Equal measures give the very same object, even where it is a ball."""

    def __init__(self, processes: Processes, walk: StateWalk, point: Point, budget: Budget) -> None:
        self.processes, self.walk, self._point, self._budget = processes, walk, point, budget
        measures = set(processes.model.measures)
        nodes = [model.formula for model in processes.models if model.formula is not None]
        self._formulas = [(Formula(node, Meter(budget=budget)), sorted(node.names & measures)) for node in nodes]
        self._names = measures & frozenset().union(*(node.names for node in nodes))
        self._by_state: dict[Any, tuple[Value, ...]] = {}
        self._value = cache(self._computed)

    def _computed(self, formula: Formula, *measures: tuple[str, Any]) -> Value:
        try:
            return formula({**self._point, **{label: Numbers.CERTAIN.read(value) for label, value in measures}})
        except NoValue as error:
            values = ", ".join(f"{label} = {value}" for label, value in measures)
            raise InputError(f"{error.place} {error} at {values}. Give a formula that is defined there.") from None

    def _learn(self, states: Sequence[Any]) -> None:
        if new := [state for state in states if state not in self._by_state]:
            for state, measures in zip(new, self.walk.measured(new, self._names), strict=True):
                self._by_state[state] = tuple(
                    self._value(formula, *((label, measures[label]) for label in labels))
                    for formula, labels in self._formulas
                )

    def _named(self, values: tuple[Value, ...], time: int) -> Point:
        return {model.names[time]: value for model, value in zip(self.processes.models, values, strict=True)}

    def now(self, state: Any) -> Point:
        self._learn([state])
        return self._named(self._by_state[state], 0)

    def moves(self, state: Any) -> NextValues:
        outcomes = self.walk.outcomes(state)
        self._budget.charge(_WORK_PER_MOVE * len(outcomes))
        self._learn(list(outcomes))
        merged: dict[tuple[int, ...], tuple[tuple[Value, ...], Value]] = {}
        for other, chance in outcomes.items():
            values = self._by_state[other]
            key = tuple(map(id, values))
            merged[key] = values, merged.get(key, (values, ZERO))[1] + chance
        return [(self._named(values, 1), chance) for values, chance in merged.values()]


class OneStep:
    """Call it with the variables and the processes' present values, and the moves from the state."""

    def __init__(self, link: Relation, processes: Processes, budget: Budget) -> None:
        self._sign, self._processes, self._moves = link.sign, processes, NextValues()
        self._formula = cache(lambda node: Formula(node, Meter(budget=budget)))
        functions = {to_text(node): partial(self._statistic, node) for node in statistics_in(link)}
        meter = Meter(_OPERATIONS_PER_POINT, budget=budget)
        self._sides = [Formula(processes.without_statistics(x), meter, functions) for x in (link.left, link.right)]

    def _happens(self, test: Node, point: Point) -> bool:
        if test.op in ("and", "or"):
            return (all if test.op == "and" else any)(self._happens(part, point) for part in test.args)
        if test.op == "not":
            return not self._happens(test.args[0], point)
        gap = test.args[0] - test.args[1]
        if (found := sign(self._formula(gap)(point))) is None:  # two names may stand for the very same ball
            first = {id(value): name(label) for label, value in point.items()}
            same = constant(gap.substitute({label: first[id(value)] for label, value in point.items()}))
            if same is None:
                raise Unresolved("an event is too close to call")
            found = sign(exact(same))
        return found in ALLOWED_SIGNS[test.op]

    def _statistic(self, node: Node, *values: Value) -> Value:
        known = dict(zip(sorted(node.names - self._processes.next), values, strict=True))
        body, given = node.args
        tests = [x for x in conjuncts(given) if x.op != "name" and not self._processes.is_about_state(x)]
        moves = [({**known, **after}, chance) for after, chance in self._moves]
        moves = [(point, chance) for point, chance in moves if all(self._happens(test, point) for test in tests)]
        if not moves:
            raise NeverGiven
        whole = sum((chance for _, chance in moves), ZERO) if len(moves) < len(self._moves) else fmpq(1)
        if node.op == "chance":
            chances = [chance for point, chance in moves if self._happens(body, point)]
            return fmpq(1) if len(chances) == len(moves) else sum(chances, ZERO) / whole
        terms = [(self._formula(body)(point), chance) for point, chance in moves]
        mean = sum((value * chance for value, chance in terms), ZERO) / whole
        if node.op == "expect":
            return mean
        return sum(((value - mean) * (value - mean) * chance for value, chance in terms), ZERO) / whole

    def __call__(self, point: Point, moves: NextValues) -> Outcome | None:
        """None if the state does not meet a condition."""
        self._moves = moves
        try:
            left, right = (side(point) for side in self._sides)
        except NeverGiven:
            return None
        except NoValue as error:
            return Outcome(point, Status.UNDEFINED, problem=f"{error.place} {error}")
        if (found := sign(left - right)) is not None:
            return Outcome(point, Status.HOLDS if found in ALLOWED_SIGNS[self._sign] else Status.FAILS, left, right)
        scale = abs(arb(left)) + abs(arb(right))
        is_tie = arb(left - right).rad() < _TIE * (1 if scale.contains(0) else scale)
        return Outcome(point, Status.TIE if is_tie else Status.UNKNOWN, left, right)
