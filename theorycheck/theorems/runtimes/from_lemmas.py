"""Bounds on a runtime from a given lemma about one step. What else its theorem needs is assumed aloud, and tested."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from theorycheck.formulas.polynomials import constant
from theorycheck.formulas.tree import STATISTICS, SWAPPED, Definition, Node, Relation, name, number
from theorycheck.model.algorithms.base import Algorithm
from theorycheck.model.algorithms.program import Program
from theorycheck.statements.reading.assumptions import assuming
from theorycheck.theorems.models.models import Model
from theorycheck.theorems.models.one_step import conjuncts
from theorycheck.theorems.rules import ADDITIVE_LOWER, ADDITIVE_UPPER, LEVELS_UPPER, MULTIPLICATIVE, NEGATIVE, VARIABLE
from theorycheck.theorems.runtimes.argument import ONE, ZERO, Argument, Step, Unproved, claim, is_whole
from theorycheck.theorems.runtimes.bounds import Application, apply
from theorycheck.theorems.runtimes.givens import PLACES, Given, Givens, aspects, surely
from theorycheck.theorems.runtimes.observed import COST, END, MEAN_START, NOW, START


@dataclass(frozen=True)
class Lemma:
    """A statistic of one step is at least or at most `bound`, in every state that meets `scope`.

    `bound` and `body` are formulas in the process's value `s`, and `body` also in its next value.
    """

    argument: Argument
    givens: Givens
    process: Model
    given: Given
    s: Node
    body: Node
    bound: Node
    scope: tuple[Relation, ...]

    @property
    def _now(self) -> Node:
        return name(self.process.name)

    def _everywhere(self) -> Step:
        """The lemma, once its scope is seen to leave no state out."""
        covering = [self.givens.assumed(relation, PLACES[NOW]) for relation in self.scope]
        sentence = "So the lemma speaks of every state before the target."
        return Step(sentence, (), [self.given.step, *covering]) if covering else self.given.step

    def _limit(self, sign: str, *among: str) -> tuple[Node, Step]:
        value, step = self.givens.limit(self.process, sign, *among)
        return self.argument.tidy(value), step

    def _cost(self, sign: str) -> tuple[Node, list[Step]]:
        policy = self.process.policy
        is_one = (
            policy.kind.cost is Algorithm.cost
            if isinstance(policy, Program)
            else "offspring" not in self.process.options
        )
        if is_one:
            return ONE, []
        cost, step = self._limit(sign, COST)
        self.argument.require(claim("c > 0", c=cost), "The cost of a step")
        return cost, [step]

    def _potential(self) -> tuple[Node, Step]:
        """Its least value before the target, and that it is 0 exactly at the target."""
        s_min, positive = self._limit(">=", NOW)
        self.argument.require(claim("s > 0", s=s_min), "A potential that is 0 only at the target")
        ending = self.givens.assumed(Relation(aspects(self.process)[END], "=", ZERO), PLACES[END])
        return s_min, Step(
            "So the potential is 0 exactly at the target, and else at least {}.", (s_min,), [positive, ending]
        )

    def by_drift(self, h: Node) -> Application:
        """From a drift of at least h(s), by the simplest theorem that fits h."""
        argument, s = self.argument, self.s
        (s_min, potential), (x_0, start) = self._potential(), self._limit("<=", MEAN_START, START)
        shown = {"drift": self._everywhere(), "not negative": potential, "least value": potential, "start": start}
        rate, cost = argument.tidy(h / s), self._cost("<=")
        if s.text not in h.names:
            return apply(argument, ADDITIVE_UPPER, shown, *cost, delta=h, x_0=x_0)
        if s.text not in rate.names:
            return apply(argument, MULTIPLICATIVE, shown, *cost, delta=rate, x_0=x_0, s_min=s_min)
        return apply(argument, VARIABLE, shown, *cost, h=Definition((s.text,), h), x_0=x_0, s_min=s_min)

    def by_slow_drift(self, h: Node) -> Application:
        """From a drift of at most h(s), where h is largest at the largest potential."""
        (s_min, potential), (most, bounded) = self._potential(), self._limit("<=", NOW)
        delta = self.argument.tidy(h.substitute({self.s.text: most}))
        scope = assuming(Relation(s_min, "<=", self.s), Relation(self.s, "<=", most))
        cites = [self._everywhere(), bounded]
        drift = self.argument.show("The drift is at most {}.", claim=Relation(h, "<=", delta), scope=scope, cites=cites)
        x_0, start = self._limit(">=", MEAN_START, START)
        shown = {"drift": drift, "not negative": potential, "bounded": bounded, "start": start}
        return apply(self.argument, ADDITIVE_LOWER, shown, *self._cost(">="), delta=delta, x_0=x_0)

    def by_slow_growth(self, h: Node) -> Application:
        """From a drift of at least h < 0, for a potential that is large at the target."""
        (height, ending), (x_0, start) = self._limit(">=", END), self._limit("<=", MEAN_START, START)
        positive = self.givens.assumed(Relation(self._now, ">=", ZERO), PLACES[NOW])
        shown = {"drift": self._everywhere(), "not negative": positive, "start": start}
        cost, cites = self._cost(">=")
        growth = self.argument.tidy(-h)
        return apply(self.argument, NEGATIVE, shown, cost, [ending, *cites], D=growth, M=height, x_0=x_0)

    def by_levels(self, direction: str) -> Application:
        """From a chance to move on, in a direction > or <. The sum is the same if the levels count down."""
        now, after = map(name, self.process.names)
        never_back = surely(Relation(after, direction + "=", now), self.process)
        shown = {
            "leaving": self._everywhere(),
            "never falls": self.givens.assumed(never_back, "As levels are never lost"),
            "whole levels": self.givens.assumed(is_whole(now), "As levels are whole numbers"),
        }
        (first, shown["start"]), (last, ending) = self._limit(">=", NOW), self._limit("<=", NOW)
        end, p = self.argument.tidy(last + 1), Definition((self.s.text,), self.bound)
        cost, cites = self._cost("<=")
        return apply(self.argument, LEVELS_UPPER, shown, cost, [ending, *cites], a=first, m=end, p=p)

    def drift(self, sign: str) -> tuple[str, Node]:
        """If `body` is linear in the next value, what its mean's bound says of the drift."""
        after = self.process.names[1]
        slope = constant(self.body.substitute({after: name(after) + 1}) - self.body)
        if not slope or not self.argument.holds(self._linearity(slope)):
            raise Unproved(f"The fact '{self.given.text}' does not bound the drift.")
        resting = self.body.substitute({after: self.s})
        return sign if slope < 0 else SWAPPED[sign], self.argument.factored((resting - self.bound) / number(slope))

    def _linearity(self, slope: Fraction) -> Relation:
        after, y = self.process.names[1], self.argument.fresh("y")
        return Relation(
            self.body.substitute({after: y}), "=", self.body.substitute({after: self.s}) + number(slope) * (y - self.s)
        )

    def direction(self) -> str:
        """If the event `body` implies that the process moves one way, the sign of that."""
        y = self.argument.fresh("y")
        tests = [test for test in conjuncts(self.body.substitute({self.process.names[1]: y})) if test.op in SWAPPED]
        event = assuming(*(Relation(test.args[0], test.op, test.args[1]) for test in tests))
        for sign in (">", "<"):
            if self.argument.holds(Relation(y, sign, self.s), event):
                return sign
        raise Unproved(f"The event in '{self.given.text}' is not a move up, nor a move down.")


def _lemma(argument: Argument, givens: Givens, process: Model, given: Given, relation: Relation) -> Lemma:
    """`relation` has a statistic on its left. A letter that is set equal to the process stands for its value."""
    body, condition = relation.left.args
    now, s = name(process.name), argument.fresh("s")
    tests = [test for test in conjuncts(condition) if test != now]
    equal = {x.text for test in tests if test.op == "=" and now in test.args for x in test.args if x.op == "name"}
    values = equal - argument.variables | {process.name}
    stated = argument.stated & given.scope
    ranges = [*given.scope.relations, *(each for each in argument.stated.relations if each.names & values)]
    ranges += [is_whole(x) for x in stated.integer_terms if x.names & values or x in given.scope.integer_terms]
    ranges += [Relation(test.args[0], test.op, test.args[1]) for test in tests if test.op in SWAPPED]
    ranges = [each.substitute(dict.fromkeys(values, now)) for each in ranges]
    scope = tuple(dict.fromkeys(each for each in ranges if each.left != each.right))
    body, bound = (each.substitute(dict.fromkeys(values, s)) for each in (body, relation.right))
    known = argument.taken - (set(given.letters) | values)
    is_about_all_states = (
        all(test.op in SWAPPED for test in tests)
        and not given.scope.choices
        and not any(order.names & values for order in stated.orders)
        and not any(option.mentioned & values for options in stated.choices for option in options)
        and all(each.names <= known | {process.name} for each in scope)
        and bound.names <= known | {s.text}
        and body.names <= known | {s.text, process.names[1]}
    )
    if not is_about_all_states or bound.has(*STATISTICS):
        raise Unproved(f"The fact '{given.text}' does not bound a step by a formula in {process.name} alone.")
    return Lemma(argument, givens, process, given, s, body, bound, scope)


def _route(
    argument: Argument, givens: Givens, process: Model, given: Given, relation: Relation, side: str
) -> Application:
    lemma = _lemma(argument, givens, process, given, relation)
    signs = {"<=", ">="} if relation.sign == "=" else {relation.sign[0] + "="}
    if relation.left.op == "chance":
        if side == "<=" and ">=" in signs:
            return lemma.by_levels(lemma.direction())
        raise Unproved("A chance gives only an upper bound on the runtime, and for that it needs a lower bound.")
    drifts = dict(map(lemma.drift, signs))
    if side == "<=" and ">=" in drifts:
        return lemma.by_drift(drifts[">="])
    if (
        side == ">="
        and ">=" in drifts
        and lemma.s.text not in drifts[">="].names
        and argument.holds(claim("h < 0", h=drifts[">="]))
    ):
        return lemma.by_slow_growth(drifts[">="])
    if side == ">=" and "<=" in drifts:
        return lemma.by_slow_drift(drifts["<="])
    raise Unproved(f"The fact '{given.text}' bounds the drift from the other side.")


def routes(argument: Argument, givens: Givens, runtime: Model, side: str) -> Iterator[Callable[[], Application]]:
    """For each lemma about a process of the runtime's algorithm, the way to a bound on one side."""
    processes = [process for process in givens.processes if process == runtime]
    if not processes:
        raise Unproved(f"No process is of the same algorithm as {runtime.name}, with the same flags.")
    for process in processes:
        for given in givens.facts:
            for relation in (given.relation, given.relation.swapped()):
                is_statistic = relation.left.op in ("expect", "chance") and len(relation.left.args) == 2
                if is_statistic and relation.sign != "!=" and process.names[1] in relation.left.names:
                    yield partial(_route, argument, givens, process, given, relation, side)
