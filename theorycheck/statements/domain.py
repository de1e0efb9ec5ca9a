"""The set that a link must hold on, rewritten so that points in it are easy to draw.

`n even` becomes n = 2t for an integer t, and an equation eliminates a variable. Neither changes the set.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

import sympy

from theorycheck.formulas.tree import Node, Relation, name, number
from theorycheck.numerics.evaluation import Formula, value_at
from theorycheck.numerics.values import Point, Value, show_exactly
from theorycheck.statements.assumptions import Conditions, connected
from theorycheck.statements.proving.terms import GiveUp, to_node, to_term


@dataclass(frozen=True)
class Domain:
    variables: tuple[str, ...]
    integers: frozenset[str]
    relations: tuple[Relation, ...]
    wholes: tuple[Node, ...]
    """Formulas other than variables that must be integers."""
    constants: frozenset[str] = frozenset()
    originals: Mapping[str, Node] = field(default_factory=dict)
    """Each of the user's variables in terms of `variables`."""

    def substitute(self, values: Mapping[str, Node]) -> "Domain":
        """Eliminate variables. What was known about them becomes a condition on their replacements."""
        new = sorted(frozenset().union(*(value.names for value in values.values())) - set(self.variables))
        return Domain(
            (*(variable for variable in self.variables if variable not in values), *new),
            self.integers - set(values),
            tuple(relation.substitute(values) for relation in self.relations),
            (
                *(node.substitute(values) for node in self.wholes),
                *(values[variable] for variable in sorted(self.integers & set(values))),
            ),
            self.constants.union(*(values[v].names & set(new) for v in self.constants & set(values))) - set(values),
            {key: node.substitute(values) for key, node in self.originals.items()},
        )

    def value_of(self, original: str, point: Point) -> Value | None:
        return value_at(Formula(self.originals[original]), point)

    def describe(self, point: Point) -> dict[str, str]:
        """A point in the user's variables."""
        found = {key: self.value_of(key, point) for key in self.originals}
        return {key: show_exactly(value) for key, value in found.items() if value is not None}


def spell(described: Mapping[str, str]) -> str:
    shortened = {
        key: text if len(text) <= 60 else f"{text[:25]}…({len(text)} digits)" for key, text in described.items()
    }
    return ", ".join(f"{key} = {text}" for key, text in shortened.items())


def build_domain(conditions: Conditions, names: frozenset[str]) -> Domain:
    """The domain of `names` and of the variables that conditions tie to them."""
    names = connected(names, [item.names for item in conditions.relations] + [w.names for w in conditions.wholes])
    relations = tuple(dict.fromkeys(r for r in conditions.relations if r.names <= names))
    wholes = list(dict.fromkeys(node for node in conditions.wholes if node.names <= names))
    order = tuple(sorted(names, key=lambda variable: (variable != "n", variable)))
    integers = frozenset(node.text for node in wholes if node.op == "name")
    compound = tuple(node for node in wholes if node.op != "name")
    domain = Domain(order, integers, relations, compound, conditions.constants & names, {v: name(v) for v in order})
    for place in reversed(range(len(relations))):
        if relations[place].sign == "=":
            domain = _eliminate(domain, place)
    for place in range(len(domain.wholes)):
        whole, fresh = domain.wholes[place], f"t#{place}"
        if whole.names <= domain.integers and not whole.has("div", "sqrt", "pow"):
            continue
        for variable, value in islice(_solutions(whole - name(fresh), domain.variables), 1):
            domain = domain.substitute({variable: value})
            domain = replace(domain, integers=domain.integers | {fresh})
    return domain


def is_polynomial(node: Node, variables: frozenset[str]) -> bool:
    """Whether the variables are only added, multiplied, and divided by other things."""
    return all(
        part.op in ("add", "neg", "mul", "name") or part.op == "div" and not part.args[1].names & variables
        for part in node.walk()
        if part.names & variables
    )


def _eliminate(domain: Domain, place: int) -> Domain:
    """Use an equation to replace a variable, a real one if possible."""
    equation, rest = domain.relations[place], domain.relations[:place] + domain.relations[place + 1 :]
    variables = tuple(sorted(domain.variables, key=lambda v: (v not in domain.integers, v != "n"))[::-1])
    for variable in variables:
        for side, other in ((equation.left, equation.right), (equation.right, equation.left)):
            if side == name(variable) and variable not in other.names:
                exists = () if is_polynomial(other, other.names) else (Relation(other * number(0), "=", number(0)),)
                return replace(domain, relations=rest + exists).substitute({variable: other})
    if is_polynomial(equation.left - equation.right, equation.names):
        for variable, value in _solutions(equation.left - equation.right, variables):
            return replace(domain, relations=rest).substitute({variable: value})
    return domain


def _solutions(zero: Node, variables: tuple[str, ...]) -> Iterator[tuple[str, Node]]:
    """Ways to solve `zero` = 0 for one variable without dividing by anything that could vanish."""
    try:
        top = sympy.fraction(sympy.together(to_term(zero)))[0]
        for variable in variables:
            symbol = sympy.Symbol(variable)
            slope = top.diff(symbol) if top.is_polynomial(symbol) else sympy.S.Zero
            if slope.is_Rational and slope != 0:
                yield variable, to_node(sympy.expand(symbol - top / slope))
    except GiveUp:
        return
