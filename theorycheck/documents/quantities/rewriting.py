"""Applies what is known of one quantity, such as g(x), to others of its kind, such as g(x - 1)."""

from collections.abc import Collection, Mapping

from theorycheck.documents.quantities.polynomials import key, normal
from theorycheck.formulas.tree import Node


def match(pattern: Node, node: Node, parameters: Collection[str]) -> dict[str, Node] | None:
    """Values of the parameters that turn the pattern into the node, if there are any."""
    if pattern.op != node.op or pattern.op == "call" and pattern.text != node.text:
        return None
    values: dict[str, Node] = {}
    _bind(pattern, node, parameters, values)
    return values if key(pattern.substitute(values)) == key(node) else None


def _bind(pattern: Node, node: Node, parameters: Collection[str], values: dict[str, Node]) -> None:
    if pattern.op == "name" and pattern.text in parameters:
        values.setdefault(pattern.text, node)
    elif pattern.op in ("call", "expect", "abs") and (pattern.op, len(pattern.args)) == (node.op, len(node.args)):
        for part, other in zip(pattern.args, node.args, strict=True):
            _bind(part, other, parameters, values)


def parameters_of(subject: Node, value: Node) -> frozenset[str]:
    """The indices and arguments of a subject that its value depends on. In `f(x) = 0`, x may be one special point."""
    calls = (
        part for part in subject.walk() if part.op == "call" and part.text[:1].isalpha() and part.text[:3] != "Pr["
    )
    return frozenset(arg.text for call in calls for arg in call.args if arg.op == "name") & value.names


def instance(value: Node, values: Mapping[str, Node]) -> Node:
    return value.substitute({label: normal(node) if node.op == "add" else node for label, node in values.items()})
