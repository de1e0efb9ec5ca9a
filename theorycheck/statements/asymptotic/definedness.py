"""That both sides of a link have a value from some point on."""

from collections.abc import Iterator
from contextlib import suppress

from theorycheck.formulas.tree import BINDERS, ORDERS, Node, number
from theorycheck.statements.asymptotic.judging import Judge
from theorycheck.statements.proving.definedness import is_defined
from theorycheck.statements.proving.proofs import new_prover
from theorycheck.statements.proving.prover import OutOfSteps
from theorycheck.statements.proving.region import Region
from theorycheck.statements.proving.terms import GiveUp, to_term

_STEPS = 120
_ABOVE = {"ln": 0, "log2": 0, "log10": 0, "digamma": 0, "polygamma": 0, "factorial": -1, "H": -1, "zeta": 1}


class Undefined(Exception):
    """`part` has no value anywhere in the regime."""

    def __init__(self, part: Node) -> None:
        self.part = part


def doubtful_parts(node: Node, tail: Region) -> Iterator[Node]:
    """The operations, innermost first, that the prover cannot show to be defined on the whole tail."""
    if node.has(*ORDERS) and node.op in BINDERS:
        node = _without_terms(node)
    if not node.has(*ORDERS, "infinity") and _is_defined(node, tail):
        return
    if node.op in BINDERS:
        if not _is_defined(node, tail) or node.args[0].has("infinity"):
            raise GiveUp
    else:
        for arg in node.args:
            yield from doubtful_parts(arg, tail)
    if not node.has(*ORDERS) or node.op == "div" and not node.args[1].has(*ORDERS):
        yield node


def _without_terms(node: Node) -> Node:
    return (
        _without_terms(node.args[0])
        if node.op in (*ORDERS, "either")
        else node.with_args(*map(_without_terms, node.args))
    )


def _is_defined(node: Node, tail: Region) -> bool:
    with suppress(GiveUp, OutOfSteps):
        return is_defined(new_prover(_STEPS), node, tail)
    return False


def require_value(judge: Judge, node: Node, tail: Region) -> None:
    """Raise `Undefined`, or give up, unless an operation accepts its arguments in the judge's regime."""
    args, is_fine = node.args, True
    if node.op in BINDERS:
        judge.expander.expand(judge.term(node))  # An infinite sum is expanded only if it converges.
    elif node.op in _ABOVE:
        is_fine = judge.sign(args[-1] - number(_ABOVE[node.op])) > 0
    elif node.op in ("div", "tan"):
        is_fine = judge.sign(args[1] if node.op == "div" else Node("cos", args)) != 0
    elif node.op == "sqrt":
        is_fine = judge.sign(args[0]) >= 0
    elif node.op == "binomial" and not _is_whole(judge, args[1], tail):
        is_fine = all(judge.sign(part + number(1)) > 0 for part in (*args, args[0] - args[1]))
    elif node.op == "pow" and not (args[1].op == "number" and args[1].value.denominator == 1):
        way = judge.sign(args[0])
        is_fine = way > 0 or (judge.sign(args[1]) >= 0 if way == 0 else _is_whole(judge, args[1], tail))
    if not is_fine:
        raise Undefined(node)


def _is_whole(judge: Judge, node: Node, tail: Region) -> bool:
    return judge.term(node).is_Integer or tail.is_whole(to_term(node))
