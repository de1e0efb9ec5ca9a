"""Which variables vary in a limit, and which stay fixed. This is decided once, from the conditions as typed."""

import re
from dataclasses import replace

import sympy

from theorycheck.errors import InputError
from theorycheck.formulas.tree import ORDERS, Relation, is_quoted
from theorycheck.statements.algebra.rational import factored
from theorycheck.statements.algebra.record import listed
from theorycheck.statements.algebra.terms import GiveUp, to_term
from theorycheck.statements.reading.assumptions import DEFAULT_APPROACH, Conditions, connected


def is_asymptotic(link: Relation, conditions: Conditions) -> bool:
    """Whether the link has an asymptotic term, or a variable that an asymptotic condition bears on."""
    moving = {approach.variable for approach in conditions.approaches}.union(*(x.names for x in conditions.orders))
    return link.has(*ORDERS) or bool(moving & connected(link.names, conditions.groups()))


def settled(link: Relation, conditions: Conditions) -> Conditions:
    """The same conditions with the limit stated, and with every fixed variable declared constant."""
    approaches, declared = conditions.approaches, conditions.constants
    ordered = frozenset().union(*(relation.names for relation in conditions.orders)) - declared
    if not approaches or DEFAULT_APPROACH.variable in ordered - {approach.variable for approach in approaches}:
        approaches = (DEFAULT_APPROACH, *approaches)
    moving = frozenset(approach.variable for approach in approaches)
    if both := sorted(moving & declared):
        raise InputError(f"{both[0]} is declared constant, so it cannot tend to a limit. Say what does: 'x -> 0'.")
    names = link.names | conditions.mentioned | moving
    # a_n depends on n, and nothing is known of what "E[T]" depends on.
    ties = [frozenset({x, *re.findall(r"[A-Za-z]+[0-9]*", x)[1:]}) & names for x in names if not is_quoted(x)]
    opaque = frozenset(x for x in names if is_quoted(x) or "(" in x)
    ties += [tie for branch in conditions.branches() for tie in _ties(branch, moving)]
    varying = connected(moving | ordered | (opaque | conditions.varying) - declared, [tie - declared for tie in ties])
    if link.names - declared and not link.names & varying:
        raise InputError(
            f"Nothing in the statement varies as {listed(map(str, approaches))}. "
            f"Say what tends to a limit, as in '{min(link.names - declared)} -> infinity'."
        )
    return replace(conditions, approaches=approaches, constants=names - varying)


def _ties(conditions: Conditions, moving: frozenset[str]) -> list[frozenset[str]]:
    return [_tied(relation, moving) for relation in conditions.relations] + [x.names for x in conditions.integer_terms]


def _tied(relation: Relation, moving: frozenset[str]) -> frozenset[str]:
    """The variables that a relation ties together. k n >= n says no more than k >= 1 does."""
    try:
        factors = factored(to_term(relation.left) - to_term(relation.right))[1]
    except GiveUp:
        return relation.names
    tied = (factor for factor, _ in factors if not (factor.is_Symbol and factor.name in moving))
    return frozenset(symbol.name for symbol in sympy.Tuple(*tied).free_symbols)


def scope_text(link: Relation, conditions: Conditions) -> str:
    """As in "as n → ∞, uniformly in k, for each fixed c", for settled conditions."""
    names = {key for key in connected(link.names, conditions.groups()) if is_quoted(key) or "#" not in key}
    varying = sorted(names - conditions.constants - {approach.variable for approach in conditions.approaches})
    parts = [f"as {listed(map(str, conditions.approaches))}"]
    if varying:
        parts.append(f"uniformly in {listed(varying)}")
    if fixed := sorted(names & conditions.constants):
        parts.append(f"for each fixed {listed(fixed)}")
    return ", ".join(parts)
