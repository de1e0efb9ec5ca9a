"""Bounds on a runtime from a given lemma about one step. What else its theorem needs is assumed aloud, and tested."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from theorycheck.formulas.polynomials import constant
from theorycheck.formulas.tree import STATISTICS, SWAPPED, Definition, Node, Relation, name, number
from theorycheck.model.algorithms.base import Algorithm
from theorycheck.model.algorithms.program import Program
from theorycheck.statements.reading.assumptions import Conditions, assuming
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
        has_own = isinstance(policy, Program) and policy.kind.cost is not Algorithm.cost
        if not has_own and "offspring" not in self.process.options:
            return ONE, []
        cost, step = self._limit(sign, COST)
        self.argument.require(claim("c > 0", c=cost), "The cost of a step")
        return cost, [step]

    def _potential(self) -> tuple[Node, Step]:
        """Its least value before the target, and that it is 0 exactly at the target."""
        s_min, positive = self._limit(">=", NOW)
        self.argument.require(claim("s > 0", s=s_min), "A potential that is 0 only at the target")
        ending = self.givens.assumed(Relation(aspects(self.process)[END], "=", ZERO), PLACES[END])
        sentence = "So the potential is 0 exactly at the target, and else at least {}."
        return s_min, Step(sentence, (s_min,), [positive, ending])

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
        resting = self.body.substitute({after: self.s})
        if not slope or constant(self.body - resting - number(slope) * (name(after) - self.s)) != 0:
            raise Unproved(f"The fact '{self.given.text}' does not bound the drift.")
        return sign if slope < 0 else SWAPPED[sign], self.argument.factored((resting - self.bound) / number(slope))

    def direction(self) -> str:
        """If the event `body` implies that the process moves one way, the sign of that."""
        y = self.argument.fresh("y")
        tests = [test for test in conjuncts(self.body.substitute({self.process.names[1]: y})) if test.op in SWAPPED]
        event = assuming(*(Relation(test.args[0], test.op, test.args[1]) for test in tests))
        for sign in (">", "<"):
            if self.argument.holds(Relation(y, sign, self.s), event):
                return sign
        raise Unproved(f"The event in '{self.given.text}' is not a move up, nor a move down.")


def _ranges(scope: Conditions, stated: Conditions, values: set[str]) -> list[Relation] | None:
    """A fact's scope, and the claim's conditions on some names. It is None if one has an `or` or an order."""
    if scope.choices or any(
        group & values for group in Conditions(orders=stated.orders, choices=stated.choices).groups()
    ):
        return None
    everywhere = [*stated.relations, *map(is_whole, stated.integer_terms)]
    return [
        *scope.relations,
        *map(is_whole, scope.integer_terms),
        *(each for each in everywhere if each.names & values),
    ]


def _lemma(argument: Argument, givens: Givens, process: Model, given: Given, relation: Relation) -> Lemma:
    """`relation` has a statistic on its left. A letter that is set equal to the process stands for its value."""
    unusable = Unproved(f"The fact '{given.text}' does not bound a step by a formula in {process.name} alone.")
    now, s = name(process.name), argument.fresh("s")
    tests = [test for test in conjuncts(relation.left.args[1]) if test != now]
    equal = {x.text for test in tests if test.op == "=" and now in test.args for x in test.args if x.op == "name"}
    values = equal - argument.variables | {process.name}
    ranges = _ranges(given.scope, argument.stated, values)
    if ranges is None or any(test.op not in SWAPPED for test in tests) or relation.right.has(*STATISTICS):
        raise unusable
    ranges += [Relation(test.args[0], test.op, test.args[1]) for test in tests]
    body, bound = relation.left.args[0], relation.right
    names = bound.names.union(body.names - {process.names[1]}, *(each.names for each in ranges))
    if not names - values <= argument.taken - set(given.letters):
        raise unusable
    ranges = [each.substitute(dict.fromkeys(values, now)) for each in ranges]
    scope = tuple(each for each in ranges if each != Relation(now, "=", now))
    body, bound = (each.substitute(dict.fromkeys(values, s)) for each in (body, bound))
    return Lemma(argument, givens, process, given, s, body, bound, scope)


def _route(
    argument: Argument, givens: Givens, process: Model, given: Given, relation: Relation, side: str
) -> Application:
    lemma = _lemma(argument, givens, process, given, relation)
    signs = ["<=", ">="] if relation.sign == "=" else [relation.sign[0] + "="]
    if relation.left.op == "chance":
        if side == "<=" and ">=" in signs:
            return lemma.by_levels(lemma.direction())
        raise Unproved("A chance gives only an upper bound on the runtime, and for that it needs a lower bound.")
    drifts = dict(map(lemma.drift, signs))
    least, most = drifts.get(">="), drifts.get("<=")
    if side == "<=" and least:
        return lemma.by_drift(least)
    if least and lemma.s.text not in least.names and argument.holds(claim("h < 0", h=least)):
        return lemma.by_slow_growth(least)
    if side == ">=" and most:
        return lemma.by_slow_drift(most)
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
