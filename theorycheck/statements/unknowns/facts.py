"""A question about unknowns, with its conditions and given facts in one form."""

from dataclasses import dataclass, replace
from functools import cached_property

from theorycheck.errors import InputError, quoted
from theorycheck.formulas.polynomials import constant, normal
from theorycheck.formulas.tree import STATISTICS, Node, Relation, name
from theorycheck.statements.reading.assumptions import Conditions, GivenFact
from theorycheck.statements.unknowns.terms import (
    all_of,
    any_of,
    at_least,
    free_parts,
    fresh_letter,
    gap_of,
    is_plain,
    linear,
    negated,
    parts_of,
    sorted_out,
    sources,
)


@dataclass(frozen=True)
class Fact:
    """The test `claim` passes at every outcome, for all values of `letters` that pass the tests of `guard`."""

    claim: Node
    letters: tuple[str, ...] = ()
    guard: tuple[Node, ...] = ()
    text: str = ""
    """As it was given. A condition has none."""

    def is_whole(self, letter: str) -> bool:
        return Node("whole", (name(letter),)) in self.guard

    def ends(self, letter: str, direction: int) -> list[Node]:
        """Plain lower (1) or upper (-1) ends of a letter's range, free of the other letters."""
        return self._ends[letter, direction]

    def is_finite(self, letter: str) -> bool:
        return self.is_whole(letter) and bool(self.ends(letter, 1) and self.ends(letter, -1))

    @cached_property
    def _ends(self) -> dict[tuple[str, int], list[Node]]:
        def reach(letter: str, direction: int, seen: tuple[str, ...]) -> list[Node]:
            """In i <= j <= n, the end of j is one of i too."""
            found = []
            for end in ends_in(self.guard, name(letter), direction):
                others = [other for other in self.letters if other in end.names]
                if not others:
                    found.append(end)
                elif len(others) == 1 and others[0] not in seen and constant(end - name(others[0])) is not None:
                    further = reach(others[0], direction, (*seen, letter))
                    found += [normal(end.substitute({others[0]: far})) for far in further]
            return list(filter(is_plain, found))

        return {(letter, direction): reach(letter, direction, ()) for letter in self.letters for direction in (1, -1)}


def ends_in(tests: tuple[Node, ...], part: Node, direction: int) -> list[Node]:
    """What some tests keep a part above (1) or below (-1). An integer's strict end moves in, if that is plain to do."""
    found = []
    for test in tests:
        if test.op in ("<", "<=", ">", ">=") and (line := linear(gap_of(test), part)):
            slope, rest = line
            if (constant(slope) or 0) * direction > 0:
                end = normal(-rest / slope)
                is_tight = "=" not in test.op and Node("whole", (part,)) in tests and end.integer is not None
                found.append(normal(end + direction) if is_tight else end)
    return found


@dataclass(frozen=True)
class Question:
    """Whether `goal` passes at every outcome, whenever the facts hold."""

    goal: Node
    facts: tuple[Fact, ...]
    independent: tuple[tuple[str, ...], ...] = ()

    @property
    def tests(self) -> list[Node]:
        return [self.goal, *(test for fact in self.facts for test in (fact.claim, *fact.guard))]

    @property
    def variables(self) -> frozenset[str]:
        """The names of plain numbers."""
        named = (all_of([fact.claim, *fact.guard]).names - set(fact.letters) for fact in self.facts)
        return self.goal.names.union(*named)


def question_of(link: Relation, conditions: Conditions) -> Question:
    facts = [Fact(sorted_out(test, conditions.sorts)) for test in tests_in(conditions)]
    facts += [fact for given in conditions.facts for fact in facts_of(given, conditions)]
    facts = [_guarded(_by_values(fact)) for fact in facts]
    goal = sorted_out(Node(link.sign, (link.left, link.right)), conditions.sorts)
    values = {
        x.left.text: x.right
        for x in conditions.relations
        if x.sign == "=" and x.left.op == "name" and x.left.text not in conditions.sorts and x.right.integer is not None
    }
    facts = [_with_values(fact, values) if fact.text else fact for fact in facts]
    return Question(goal.substitute(values), tuple(dict.fromkeys(facts)), conditions.independent)


def _with_values(fact: Fact, values: dict[str, Node]) -> Fact:
    """A condition such as k = 2 is put in, since it may settle the length of a sum or a range."""
    values = {letter: value for letter, value in values.items() if letter not in fact.letters}
    return replace(fact, claim=fact.claim.substitute(values), guard=tuple(x.substitute(values) for x in fact.guard))


def tests_in(conditions: Conditions) -> list[Node]:
    tests = [Node("whole", (node,)) for node in conditions.integer_terms]
    tests += [Node(link.sign, (link.left, link.right)) for link in conditions.relations]
    return tests + [any_of(all_of(tests_in(option)) for option in options) for options in conditions.choices]


def facts_of(given: GivenFact, conditions: Conditions) -> list[Fact]:
    guard = tuple(sorted_out(test, conditions.sorts) for test in tests_in(given.scope))
    claims = [sorted_out(test, conditions.sorts) for test in tests_in(given.claim)]
    return [Fact(claim, given.letters, guard, given.text) for claim in claims]


def _by_values(fact: Fact) -> Fact:
    """E[Y | X] <= h(X) says that E[Y | X = s] <= h(s) for all s."""
    parts = (part for part in free_parts(fact.claim) if part.op in STATISTICS and part.args[1:])
    conditions = list(dict.fromkeys(part.args[1] for part in parts if part.args[1].op == "random"))
    if not conditions:
        return fact
    value = name(fresh_letter({part.text for test in (fact.claim, *fact.guard) for part in test.walk()}))

    def at_value(node: Node) -> Node:
        if node.op in STATISTICS:
            return node.with_args(
                node.args[0], *(Node("=", (x, value)) if x in conditions else x for x in node.args[1:])
            )
        return value if node in conditions else node.with_args(*map(at_value, node.args))

    claim, *guard = map(at_value, (fact.claim, *fact.guard))
    if len(conditions) > 1 or any(map(sources, (claim, *guard))):
        raise InputError(
            f"The fact {quoted(fact.text)} is conditional on one random variable and speaks of another. Use events."
        )
    return Fact(claim, (*fact.letters, value.text), tuple(guard), fact.text)


def _guarded(fact: Fact) -> Fact:
    if fact.letters:
        return replace(fact, guard=fact.guard + possible(fact.claim))
    return Fact(any_of([*map(negated, fact.guard), fact.claim]), text=fact.text)


def possible(claim: Node) -> tuple[Node, ...]:
    """That the events which a claim is conditional on have a chance. A fact "for all" speaks only of those."""
    events = (part.args[1] for part in free_parts(claim) if part.op in STATISTICS and len(part.args) == 2)
    return tuple(at_least(Node("chance", (event,)), strict=True) for event in dict.fromkeys(events))


def consequences(fact: Fact) -> list[Fact]:
    """A fact's parts, and for `X = 0 or X = 1` what can be said without a distinction of cases."""
    if fact.claim.op == "and":
        return [x for part in parts_of(fact.claim, "and") for x in consequences(replace(fact, claim=part))]
    options = parts_of(fact.claim, "or")
    if len(options) == 1 or any(x.op != "=" or x.args[0] != options[0].args[0] for x in options):
        return [fact]
    subject, values = options[0].args[0], [option.args[1] for option in options]
    if any(constant(value) is None for value in values):
        return [fact]
    values.sort(key=lambda value: constant(value) or 0)
    claims = [at_least(subject, values[0]), at_least(values[-1], subject)]
    claims += [Node("whole", (subject,))] if all(value.integer is not None for value in values) else []
    return [fact, *(replace(fact, claim=claim) for claim in claims)]
