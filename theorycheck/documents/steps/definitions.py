"""Writes out what the text has defined, and shows the dependence that a letter hides."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from theorycheck.documents.context.facts import Fact
from theorycheck.documents.notation.opaque import DERIVATIVE, OPAQUE, bound_by, is_statistic
from theorycheck.errors import InputError
from theorycheck.formulas.calculus import derivative
from theorycheck.formulas.polynomials import key, normal
from theorycheck.formulas.reading.binders import ranging_letters
from theorycheck.formulas.reading.cursor import opaque
from theorycheck.formulas.tree import SLOT, Node, Relation, name

MAX_NESTING = 5
"""How many times definitions are put into one another."""


def arguments_for(fact: Fact, node: Node) -> dict[str, Node] | None:
    """The values of the fact's general letters at which its left side is this formula, if there are any."""
    pattern = fact.left
    if pattern.op != node.op or pattern.op in ("call", "name") and pattern.text != node.text:
        return None
    values = dict(reversed(list(_paired(pattern, node, fact.general))))
    return values if key(pattern.substitute(values)) == key(node) else None


def _paired(pattern: Node, node: Node, general: Collection[str]) -> Iterator[tuple[str, Node]]:
    if pattern.op == "name" and pattern.text in general:
        yield pattern.text, normal(node) if node.op == "add" else node
    elif (pattern.op, len(pattern.args)) == (node.op, len(node.args)):
        for part, other in zip(pattern.args, node.args, strict=True):
            yield from _paired(part, other, general)


class Definitions:
    """Replaces the left side of each rule by its right side, where the rule's conditions are plainly in force.

    Elsewhere the rule goes to `check` as a given fact, which then has to meet its conditions.
    """

    def __init__(self, rules: Sequence[Fact], in_force: Collection[Hashable] | None) -> None:
        """`in_force` has the claim of each fact that holds at the step. With None, conditions are passed over."""
        defined = {rule.left.text for rule in rules if rule.left.op == "name" and not rule.is_value}
        self._rules = [derived for rule in rules for derived in _with_derivatives(rule, defined)]
        self._in_force = in_force
        self.used: dict[Fact, None] = {}

    def __call__(self, node: Node, bound: frozenset[str] = frozenset(), active: tuple[Fact, ...] = ()) -> Node:
        for rule in self._rules if len(active) < MAX_NESTING and node.op != "number" else ():
            values = None if rule in active else arguments_for(rule, node)
            if values is not None and self._applies(rule, values, bound):
                self.used[rule] = None
                return self(rule.right.substitute(values), bound, (*active, rule))
        if node.text == DERIVATIVE:
            return node.with_args(self(node.args[0], bound | bound_by(node), active), node.args[1])
        if node.op == "call" and (letters := ranging_letters(node)):
            return node.with_args(*(self(arg, bound | letters, active) for arg in node.args))
        inner = (self(arg, bound if place else bound | bound_by(node), active) for place, arg in enumerate(node.args))
        return node.with_args(*inner) if node.args else node

    def _applies(self, rule: Fact, values: dict[str, Node], bound: frozenset[str]) -> bool:
        if (rule.left.names - rule.general) & bound:
            return False
        guards = rule.at(values).guards
        return self._in_force is None or all(x.claim in self._in_force and not x.names & bound for x in guards)


def _with_derivatives(rule: Fact, defined: Collection[str]) -> Iterator[Fact]:
    """A rule for f(x) gives those for f'(x) and f''(x), unless a letter in it may hide an x."""
    yield rule
    head, is_call, rest = rule.left.text.partition(f"({SLOT})")
    is_explicit = not rule.right.has(*OPAQUE) and rule.right.names.isdisjoint(defined)
    if is_call and not rest and len(rule.left.args) == 1 and rule.left.args[0].text in rule.general and is_explicit:
        value = rule.right
        with suppress(InputError):
            for primes in ("'", "''"):
                value = derivative(value, rule.left.args[0].text)
                yield replace(rule, left=Node("call", rule.left.args, f"{head}{primes}({SLOT})"), right=value)


def dependence(relation: Relation, facts: Sequence[Fact]) -> frozenset[tuple[str, str]]:
    """Each letter with each that it may change with.

    A definition or a description can say so. And in the integral of f by x, where no x is written and f stands
    nowhere else, f is a function of x. In a sum that writes its index on some letters, the others are fixed.
    """
    pairs = _said_to_depend(facts)
    difference = relation.left - relation.right
    known = _outside(difference).union("n", *(x.left.names for x in facts if x.sign[0] in "<>" or x.sign == "constant"))
    binders = [part for part in difference.walk() if bound_by(part)]
    sums = (
        x for side in (difference, *(fact.left - fact.right for fact in facts)) for x in side.walk() if x.op == "sum"
    )
    known = known.union(*(x.args[0].names for x in sums if x.text in x.args[0].names))
    for part in (x for x in binders if not bound_by(x) & x.args[0].names):
        pairs |= {(letter, index) for letter in part.args[0].names & relation.names - known for index in bound_by(part)}
    return frozenset(pairs)


def _said_to_depend(facts: Sequence[Fact]) -> set[tuple[str, str]]:
    direct: dict[str, frozenset[str]] = {}
    for fact in facts:
        if fact.left.op == "name" and (fact.is_rule or fact.sign == "depends") and fact.left.text != "n":
            direct[fact.left.text] = direct.get(fact.left.text, frozenset()) | fact.right.names
    for _ in range(MAX_NESTING):
        direct = {letter: used.union(*(direct.get(x, ()) for x in used)) for letter, used in direct.items()}
    return {(letter, other) for letter, used in direct.items() for other in used - {letter}}


def _outside(node: Node) -> frozenset[str]:
    """The letters that stand outside all sums and integrals."""
    if not node.args:
        return node.names
    return frozenset().union(*map(_outside, node.args[bool(bound_by(node)) :]))


def with_dependence(node: Node, pairs: Collection[tuple[str, str]], bound: frozenset[str] = frozenset()) -> Node:
    """Under a sum over i, a letter p that changes with i becomes p(i). Then explicit derivatives are taken."""
    if node.op == "name":
        indices = [name(index) for index in sorted(bound) if (node.text, index) in pairs and node.text not in bound]
        return opaque(f"{node.text}({', '.join(SLOT * len(indices))})", *indices) if indices else node
    inner = (with_dependence(x, pairs, bound if place else bound | bound_by(node)) for place, x in enumerate(node.args))
    node = node.with_args(*inner)
    if node.text == DERIVATIVE and node.args[1].text in node.args[0].names and not node.args[0].has(*OPAQUE):
        with suppress(InputError):
            return derivative(node.args[0], node.args[1].text)
    return node


def is_written_out(rule: Fact) -> bool:
    """What is known of an expectation is left to `check`, which finds it inside others too. Limits need their n."""
    is_size = rule.left == name("n") and not rule.is_value
    return rule.is_rule and not is_size and rule.left.op in ("name", "call", "abs") and not is_statistic(rule.left)
