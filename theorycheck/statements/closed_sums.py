"""Replaces sums and integrals by closed forms, so that the search reaches any n and can evaluate infinite sums."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from flint import arb

from theorycheck.formulas.tree import BINDERS, Node, number
from theorycheck.numerics.evaluation import Formula, Meter, value_at
from theorycheck.numerics.values import Point
from theorycheck.statements.proving.definedness import is_defined
from theorycheck.statements.proving.proofs import new_prover
from theorycheck.statements.proving.prover import OutOfSteps
from theorycheck.statements.proving.region import Region
from theorycheck.statements.proving.terms import Bound, GiveUp, to_node, to_term


def closed(node: Node, region: Region, points: Sequence[Point]) -> Node:
    """A formula with the same value on the region. Each closed form is proved, and compared with direct summation."""
    if node.op not in BINDERS:
        return node.with_args(*(closed(arg, region, points) for arg in node.args)) if node.has(*BINDERS) else node
    with suppress(GiveUp, OutOfSteps):
        prover = new_prover(300)
        term = to_term(node)
        # SymPy would cancel two equal divergent sums inside, so only the outermost may be infinite.
        if not node.args[0].has("infinity") and is_defined(prover, node, region):
            form = prover.simplify(term, region)
            if not form.has(Bound) and _agrees(node, to_node(form), points):
                return to_node(form)
    return node


def _agrees(node: Node, form: Node, points: Sequence[Point]) -> bool:
    """An infinite range is cut off late enough that what is left must be small."""
    is_infinite = node.args[2].op == "infinity"
    direct = node.with_args(*node.args[:2], number(2**24)) if is_infinite else node
    formulas = [Formula(part, Meter(per_point=40_000, accuracy=40)) for part in (direct, form)]
    if is_infinite and node.op == "sum":
        formulas.append(Formula(node.with_args(*node.args[:2], number(390))))
    compared = 0
    for point in islice(points, 2 if is_infinite else 8):
        first, second, *early = (value_at(formula, point) for formula in formulas)
        first = first if first is not None or not early else early[0]
        if first is not None and second is not None:
            slack = (1 + abs(arb(second))) / 1000 if is_infinite else 0
            if abs(arb(first - second)) > slack:
                return False
            compared += 1
    return compared > 0
