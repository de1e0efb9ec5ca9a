"""The derivative of a formula, by the rules of calculus."""

from theorycheck.documents.quantities.polynomials import constant, normal, total
from theorycheck.errors import InputError
from theorycheck.formulas.tree import Node, number

_ONE = number(1)
_OUTER = {
    "exp": lambda x: Node("exp", (x,)),
    "ln": lambda x: _ONE / x,
    "log": lambda x: Node("log", (Node("e"),)) / x,
    "log2": lambda x: _ONE / (x * Node("ln", (number(2),))),
    "sqrt": lambda x: _ONE / (number(2) * Node("sqrt", (x,))),
    "sin": lambda x: Node("cos", (x,)),
    "cos": lambda x: -Node("sin", (x,)),
    "sinh": lambda x: Node("cosh", (x,)),
    "cosh": lambda x: Node("sinh", (x,)),
    "atan": lambda x: _ONE / (_ONE + x ** number(2)),
}


def derivative(node: Node, variable: str) -> Node:
    """Other variables are held fixed. It raises InputError for an operation that it does not know."""
    if variable not in node.names:
        return number(0)
    if node.op == "name":
        return _ONE
    if node.op == "sum" and not any(variable in limit.names or limit.op == "infinity" for limit in node.args[1:]):
        return node.with_args(derivative(node.args[0], variable), *node.args[1:])
    if node.op not in ("add", "neg", "choice", "mul", "div", "pow", *_OUTER):
        raise InputError("The derivative is of something that is not a smooth formula.")
    inner = [derivative(arg, variable) for arg in node.args]
    if node.op in ("add", "neg", "choice"):
        return node.with_args(*inner)
    if node.op in _OUTER:
        partials = [_OUTER[node.op](node.args[0])]
    else:
        x, y = node.args
        partials = {
            "mul": [y, x],
            "div": [_ONE / y, -(x / y ** number(2))],
            "pow": [y * x ** normal(y - _ONE), node * Node("ln", (x,))],
        }[node.op]
    pairs = zip(partials, inner, strict=True)
    return total(outer if change == _ONE else outer * change for outer, change in pairs if constant(change) != 0)
