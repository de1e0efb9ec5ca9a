"""The set that a link must hold on, rewritten so that points in it are easy to draw.

`n even` becomes n = 2t for an integer t, and an equation eliminates a variable. Neither changes the set.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, islice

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


def build_domain(
    conditions: Conditions,
    names: frozenset[str],
    kept: frozenset[str] = frozenset(),
    nonzero: frozenset[str] = frozenset(),
) -> Domain:
    """The domain of `names` and of the variables that conditions tie to them.

    The variables in `kept` are not eliminated. Those in `nonzero` may be divided by.
    """
    names = connected(names, [item.names for item in conditions.relations] + [w.names for w in conditions.wholes])
    relations = tuple(dict.fromkeys(r for r in conditions.relations if r.names <= names))
    wholes = list(dict.fromkeys(node for node in conditions.wholes if node.names <= names))
    order = tuple(sorted(names, key=lambda variable: (variable != "n", variable)))
    integers = frozenset(node.text for node in wholes if node.op == "name")
    compound = tuple(node for node in wholes if node.op != "name")
    constants = conditions.constants & names if conditions.approaches else frozenset()
    domain = Domain(order, integers, relations, compound, constants, {v: name(v) for v in order})
    nonzero = nonzero.union(*map(_kept_from_zero, relations))
    for place in reversed(range(len(relations))):
        if relations[place].sign == "=":
            domain = _eliminate(domain, place, kept, nonzero)
    for place in range(len(domain.wholes)):
        whole, fresh = domain.wholes[place], f"t#{place}"
        if whole.names <= domain.integers and not whole.has("div", "sqrt", "pow"):
            continue
        for variable, value in islice(_solutions(whole - name(fresh), _solvable(domain, whole.names, kept)), 1):
            domain = domain.substitute({variable: value})
            domain = replace(domain, integers=domain.integers | {fresh})
    return domain


def _kept_from_zero(relation: Relation) -> set[str]:
    """The variable in a condition such as p > 0 or n >= 1."""
    link = relation.swapped() if "<" in relation.sign else relation
    is_bound = link.left.op == "name" and link.right.op == "number" and ">" in link.sign
    return {link.left.text} if is_bound and (link.sign == ">" or link.right.value > 0) else set()


def _solvable(domain: Domain, names: frozenset[str], kept: frozenset[str]) -> tuple[str, ...]:
    """The variables that a condition may be solved for. A constant is never written in terms of what varies."""
    allowed = names if names <= domain.constants else names - domain.constants
    return tuple(variable for variable in domain.variables if variable in allowed - kept)


def is_polynomial(node: Node, variables: frozenset[str]) -> bool:
    """Whether the variables are only added, multiplied, and divided by other things."""
    return all(
        part.op in ("add", "neg", "mul", "name") or part.op == "div" and not part.args[1].names & variables
        for part in node.walk()
        if part.names & variables
    )


def _eliminate(domain: Domain, place: int, kept: frozenset[str], nonzero: frozenset[str]) -> Domain:
    """Use an equation to replace a variable, a real one if possible."""
    equation, rest = domain.relations[place], domain.relations[:place] + domain.relations[place + 1 :]
    candidates = _solvable(domain, equation.names, kept)
    variables = tuple(sorted(candidates, key=lambda v: (v not in domain.integers, v != "n"))[::-1])
    gap, sides = equation.left - equation.right, ((equation.left, equation.right), (equation.right, equation.left))
    solved = ((v, other) for v in variables for side, other in sides if side == name(v) and v not in other.names)
    for variable, value in chain(solved, _solutions(gap, variables), _solutions(gap, variables, nonzero)):
        exists = () if is_polynomial(gap, gap.names) else (Relation(gap * number(0), "=", number(0)),)
        return replace(domain, relations=rest + exists).substitute({variable: value})
    return domain


def _solutions(
    zero: Node, variables: tuple[str, ...], nonzero: frozenset[str] = frozenset()
) -> Iterator[tuple[str, Node]]:
    """Ways to solve `zero` = 0 for one variable without dividing by anything that could vanish."""
    try:
        top = sympy.fraction(sympy.together(to_term(zero)))[0]
        for variable in variables:
            symbol = sympy.Symbol(variable)
            slope = top.diff(symbol) if top.is_polynomial(symbol) else sympy.S.Zero
            factors = [factor.as_base_exp()[0] for factor in sympy.Mul.make_args(slope) if not factor.is_Rational]
            if slope != 0 and all(x.is_Symbol and x != symbol and x.name in nonzero for x in factors):
                yield variable, to_node(sympy.expand(symbol - top / slope))
    except GiveUp:
        return
