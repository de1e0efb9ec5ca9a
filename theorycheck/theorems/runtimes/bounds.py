"""Applying a theorem, which gives a bound on the mean and perhaps on a tail."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from theorycheck.formulas.tree import Definition, Node, Relation, name
from theorycheck.statements.reading.assumptions import GivenFact
from theorycheck.theorems.rules import MULTIPLICATIVE, NEGATIVE, Letters, Theorem
from theorycheck.theorems.runtimes.argument import ONE, Argument, Step, claim, is_whole, term

SIDES = {"<=": "at most", ">=": "at least", "=": "exactly"}


@dataclass(frozen=True)
class Bound:
    """A quantity is at most, at least or exactly `value`, as `step` shows. `sign` says which."""

    sign: str
    value: Node
    step: Step
    method: str


@dataclass(frozen=True)
class Application:
    """A theorem whose conditions are all met. `cost` bounds that of a step, on the side of the conclusion."""

    argument: Argument
    theorem: Theorem
    letters: Letters
    grounds: Sequence[Step]
    cost: Node

    def _fact(self, key: str) -> GivenFact:
        return self.theorem.fact(key, self.letters, self.argument.taken)

    def _bound(self, sign: str, value: Node, subject: str, *items: Node | Relation) -> Bound:
        chosen = [Relation(name(x), "=", each.body) for x, each in self.letters.items() if x in _NAMED_LETTERS]
        using = f" with {', '.join('{}' for _ in chosen)}" if chosen else ""
        cost = [] if self.cost == ONE else [self.cost]
        counting = (
            f"A step counts {SIDES[self.theorem.relation('mean').sign]} {{}} towards the runtime. " if cost else ""
        )
        sentence = f"{counting}By {self.theorem.title}{using}, {subject} is {SIDES[sign]} {{}}."
        return Bound(sign, value, Step(sentence, (*cost, *chosen, *items, value), self.grounds), self.theorem.title)

    def mean(self, subject: str = "the mean runtime") -> Bound:
        [conclusion] = self._fact("mean").claim.relations
        return self._bound(conclusion.sign, self.argument.tidy(self.cost * conclusion.right), subject)

    def tail(self, event: Relation) -> Bound | None:
        """An upper bound on the chance of an event such as T > t or T <= t, if the theorem has one."""
        steps = event.right / self.cost
        if self.theorem is MULTIPLICATIVE and ">" in event.sign:
            letters = {letter: each.body for letter, each in self.letters.items()}
            r = term("delta y - ln(x_0/s_min)", y=self._before(event), **letters)  # below 0, the bound exceeds 1
        elif self.theorem is NEGATIVE and "<" in event.sign:
            self.argument.require(claim("t >= 0", t=steps), "A tail bound")
            r = steps
        else:
            return None
        fact = self._fact("tail")
        value = fact.claim.relations[0].right.substitute({fact.letters[0]: r})
        return self._bound("<=", self.argument.tidy(value), "the chance that {}", event)

    def _before(self, event: Relation) -> Node:
        """A number y such that the event needs more than ceil(y) steps."""
        steps = self.argument.tidy(event.right / self.cost)
        if event.sign == ">" and steps.op == "ceil":
            return steps.args[0]
        return steps if event.sign == ">" and self.argument.holds(is_whole(steps)) else steps - 1


_NAMED_LETTERS = ("delta", "x_0", "s_min", "D", "M")
"""Those that a reader needs to be told. The others can be seen in the conclusion."""


def apply(
    argument: Argument,
    theorem: Theorem,
    shown: Mapping[str, Step],
    cost: Node = ONE,
    cites: Sequence[Step] = (),
    **letters: Node | Definition,
) -> Application:
    """`shown` has a step for each condition on the process. The conditions on the letters alone are proved here."""
    defined = {key: each if isinstance(each, Definition) else Definition((), each) for key, each in letters.items()}
    for key in theorem.conditions:
        if theorem.is_about_the_process(key):
            if key not in shown:
                raise KeyError(f"{theorem.title} has the condition {key!r}")
            continue
        fact = theorem.fact(key, defined, argument.taken)
        for relation in (*fact.claim.relations, *map(is_whole, fact.claim.integer_terms)):
            if fact.letters:
                argument.show("{}", claim=relation, scope=fact.scope)
            else:
                argument.require(relation, theorem.title.capitalize())
    return Application(argument, theorem, defined, (*shown.values(), *cites), cost)


def weakened(argument: Argument, bound: Bound, value: Node, sentence: str = "We have {}.") -> Bound:
    """The bound with a simpler value, once it is proved that this follows."""
    value = argument.tidy(value)
    if value == bound.value:
        return bound
    step = argument.show(sentence, claim=Relation(bound.value, bound.sign, value), cites=[bound.step])
    return replace(bound, value=value, step=step)
