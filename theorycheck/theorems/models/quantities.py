"""E[T], Var[T] and Pr[T > t] at a point: a value in floating point, and the ways to make it certain."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from flint import arb

from theorycheck.api.exact_values import law_of, moments, rational_moments
from theorycheck.errors import InputError, quoted
from theorycheck.exact.chains import moments as chains
from theorycheck.exact.ones.moments import enclosed_mean
from theorycheck.formulas.printing import to_text
from theorycheck.formulas.tree import BINDERS, ORDERS, STATISTICS, Node, Relation, name
from theorycheck.model.algorithms.chain import allowance
from theorycheck.model.algorithms.program import ProgramSetting
from theorycheck.model.limits import TooMuchWork, allowed_seconds, charge
from theorycheck.model.ones import OnesSetting
from theorycheck.model.scenarios import AnySetting
from theorycheck.model.settings import Setting
from theorycheck.numerics.evaluation import Formula
from theorycheck.numerics.values import ZERO, NoValue, Point, Value, as_integer, exact, trimmed
from theorycheck.theorems.models.models import Model
from theorycheck.theorems.models.points import LARGEST
from theorycheck.theorems.walks import StateWalk, walk_of

FLOAT_ERROR = 1e-10
"""The relative error that `runtime` promises."""
_LEVELS_PER_SECOND = 200
"""In fractions."""
_SECONDS_PER_STATE = 5e-6
"""What a mean in doubles takes besides the arithmetic that its route estimates."""
_WORK_PER_MOVE = 2


class NotModelled(Exception):
    """The statement is well formed, but asks what no model can say. The message gives the remedy."""


@dataclass(frozen=True)
class Modelled:
    """A quantity at one point."""

    setting: AnySetting
    estimate: arb | None
    """A ball from floating point, which only suggests. None stands for infinity."""
    enclosed: Callable[[int], Value | None]
    """A value that is certain to so many digits, where there is a route for one."""
    fraction: Callable[[], Value | None]


def _suggested(value: Any) -> arb | None:
    return None if value == math.inf else arb(str(value)) * arb(1, FLOAT_ERROR) + arb(0, 1e-300)


def _enclosed_moment(setting: AnySetting, variance: bool, digits: int) -> Value | None:
    if isinstance(setting, ProgramSetting):
        return chains.enclosed(setting, digits, variance)[variance]
    return enclosed_mean(setting, digits) if isinstance(setting, OnesSetting) and not variance else None


def _rational_moment(setting: AnySetting, variance: bool) -> Value | None:
    """On LeadingOnes the time that it takes is not estimated, but bounded through n."""
    levels = setting.target if isinstance(setting, Setting) and setting.sizes != (1,) else 0
    if levels > _LEVELS_PER_SECOND * allowed_seconds():
        return None
    charge(levels / _LEVELS_PER_SECOND)
    return exact(rational_moments(setting, variance=variance)[variance] or 0)


class Moment:
    """The mean or the variance."""

    def __init__(self, model: Model, variance: bool) -> None:
        self.model, self.is_variance = model, variance
        self.variables = model.variables
        self._known: dict[int, Modelled] = {}

    def at(self, point: Point) -> Modelled:
        setting, variance = self.model.setting(point), self.is_variance
        if id(setting) not in self._known:
            value = moments(setting, [setting.target], variance=variance)[variance].item()
            charge(_SECONDS_PER_STATE * min(setting.n, LARGEST))
            routes = partial(_enclosed_moment, setting, variance), partial(_rational_moment, setting, variance)
            self._known[id(setting)] = Modelled(setting, _suggested(value), *routes)
        return self._known[id(setting)]


def _tails(walk: StateWalk, t: int) -> tuple[Value, Value]:
    """P(T ≤ t) and P(T > t), by moving the chances forwards through time. No power of a matrix is used."""
    row = cache(lambda state: None if walk.done(state) else (int(walk.cost(state)), walk.outcomes(state)))
    arriving: dict[int, dict[Any, Value]] = defaultdict(dict, {0: walk.start()})
    ended = ZERO
    with allowance() as budget:
        while arriving and (now := min(arriving)) <= t:
            for state, chance in arriving.pop(now).items():
                if (step := row(state)) is None:
                    ended = trimmed(ended + chance)
                    continue
                later = arriving[now + step[0]]
                for other, share in step[1].items():
                    later[other] = trimmed(later.get(other, ZERO) + chance * share)
                budget.charge(_WORK_PER_MOVE * len(step[1]))
            if budget.is_spent:
                raise TooMuchWork(f"Following {walk.setting.policy} for {t:,} steps in balls would take too long.")
    return ended, sum((chance for states in arriving.values() for chance in states.values()), ZERO)


class Tail:
    """The chance that T is above a bound, or below it. T is a whole number."""

    def __init__(self, model: Model, event: Relation) -> None:
        sign, bound = event.sign, event.right
        self.model, self.event, self._is_upper = model, event, ">" in sign
        self.written = Node("chance", (Node(sign, (event.left, bound)),))
        self.variables = model.variables | bound.names
        self._time = Formula(Node("floor", (bound,)) if sign in (">", "<=") else Node("ceil", (bound,)) - 1)
        self._law: tuple[AnySetting | None, Any] = None, None

    def at(self, point: Point) -> Modelled:
        setting = self.model.setting(point)
        try:
            t = max(-1, as_integer(self._time(point)) or 0)
        except NoValue as error:
            raise InputError(f"{error.place or 'The time'} {error}.") from None
        if self._law[0] is not setting:
            self._law = setting, law_of(setting)
        law = self._law[1]

        def certain(digits: int = 0) -> Value:
            return _tails(walk_of(setting), t)[self._is_upper]

        value = 0.0 if t < 0 else law.sf(t) if self._is_upper else law.cdf(t)
        has_digits = value * FLOAT_ERROR > law.absolute_error
        return Modelled(setting, _suggested(value) if has_digits else arb(certain()), certain, lambda: None)


Quantity = Moment | Tail


def _quantity(node: Node, models: dict[str, Model]) -> Quantity:
    subject = node if node.op == "name" else node.args[0]
    if len(node.args) < 2 and node.op != "chance" and subject.op == "name":
        return Moment(models[subject.text], node.op == "variance")
    if len(node.args) == 1 and subject.op in ("<", "<=", ">", ">="):
        event = Relation(subject.args[0], subject.op, subject.args[1])
        event = event.swapped() if event.right.names & set(models) else event
        if event.left.op == "name" and not event.right.names & set(models) and not event.has(*ORDERS):
            return Tail(models[event.left.text], event)
    label = min(node.names & set(models))
    raise NotModelled(f"No model gives {quoted(to_text(node))}. Use E[{label}], Var[{label}] or Pr[{label} > t].")


def named_quantities(node: Node, models: Sequence[Model], found: dict[str, Quantity]) -> Node:
    """The formula with a name for each quantity of a runtime. `found` gains what these names stand for."""
    by_name = {model.name: model for model in models}
    if not node.names & set(by_name):
        return node
    if node.op not in ("name", *STATISTICS):
        inside = node.with_args(*(named_quantities(arg, models, found) for arg in node.args))
        if node.op in BINDERS and any(node.text in found[x].variables for x in inside.args[0].names & set(found)):
            raise NotModelled(f"A model's quantity cannot depend on the index {node.text}. Write out the terms.")
        return inside
    is_mean = node.op == "expect" and len(node.args) == 1 and node.args[0].op == "name"
    label = to_text(node.args[0] if is_mean else node)
    found[label] = found.get(label) or _quantity(node, by_name)
    return name(label)
