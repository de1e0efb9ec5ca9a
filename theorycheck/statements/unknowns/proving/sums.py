"""True statements about sums and products of unknown terms, chosen to suit the atoms of a goal."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from theorycheck.formulas.polynomials import constant, normal
from theorycheck.formulas.tree import BINDERS, Node, name
from theorycheck.statements.unknowns.proving.inferences import Inference
from theorycheck.statements.unknowns.proving.oracle import Oracle, every
from theorycheck.statements.unknowns.proving.scope import GLANCE, Scope
from theorycheck.statements.unknowns.terms import (
    ONE,
    UNKNOWNS,
    ZERO,
    all_of,
    at_least,
    atoms,
    free_parts,
    is_captured,
    root,
    series,
)


def signs(atom: Node, scope: Scope) -> Iterator[Inference]:
    """A sum, product, integral or mean of terms with one sign. A product of terms in [0, 1] is at most 1."""
    if atom.op not in BINDERS and (atom.op != "expect" or len(atom.args) > 1):
        return
    body, inner = scope.inside(atom)
    known = [*inner.known, *inner.instances([body]), *(x for part in atoms(body) for x in signs(part, inner))]
    has_ends = atom.op in ("sum", "integral") and atom.args[2].op != "infinity"
    for sign in (">", ">=") if atom.op == "prod" else (">", ">=", "<="):
        # A positive sum needs a term, and an integral must run forwards.
        is_needed = has_ends and (sign == ">" or atom.op == "integral")
        order = (
            at_least(atom.args[2], atom.args[1], strict=atom.op == "integral" and sign == ">") if is_needed else None
        )
        needs = every([inner.follows(Node(sign, (body, ZERO)), known, GLANCE), scope.evident(order or at_least(ONE))])
        if needs:
            yield scope.infer(Node(sign, (atom, ZERO)), "", *needs)
            if atom.op == "prod" and (small := inner.follows(at_least(ONE, body), known, GLANCE)):
                yield scope.infer(at_least(ONE, atom), "", *needs, small)
            return


def shifts(found: Sequence[Node], scope: Scope) -> Iterator[Inference]:
    """Two sums of the same terms, once an index is shifted or reversed, differ by the terms at their ends."""
    ranged = [atom for atom in found if atom.op in ("sum", "prod") and not atom.has("infinity")]
    for first, second in combinations(ranged, 2):
        if first.op != second.op or (limits := _in_terms_of(first, second, scope)) is None:
            continue
        (low, high), body = first.args[1:], scope.inside(first)[0]
        needs = [scope.evident(at_least(normal(end + 1), start)) for start, end in ((low, high), limits)]
        sides = [first, second]
        for pair in ((low, limits[0]), (limits[1] + 1, high + 1)):
            # If the pair is in order, the terms between belong to the first alone, and so are added to the second.
            for side, (start, end) in ((1, pair), (0, pair[::-1])):
                if why := scope.evident(at_least(normal(end), normal(start))):
                    extra = series(body, scope.next_index, start, end - 1, op=first.op)
                    sides[side] = sides[side] + extra if first.op == "sum" else sides[side] * extra
                    break
            needs.append(why)
        if reasons := every(needs):
            yield scope.infer(Node("=", tuple(sides)), "splitting a range", *reasons)


def _index_for(body: Node, index: str, target: Node) -> Node | None:
    """A value of the index at which a term is the target."""

    def arguments(node: Node) -> list[Node]:
        return [arg for part in free_parts(node) if part.op in (*UNKNOWNS, ">=", ">", "=") for arg in part.args]

    if body == target and index in body.names:
        return name(index)
    unknown = name("index#")
    for own, other in product([arg for arg in arguments(body) if index in arg.names][:1], arguments(target)):
        value = root(own.substitute({index: unknown}) - other, unknown)
        if value is None or is_captured(value, index, body):
            continue
        if normal(body.substitute({index: value})) == normal(target):
            return value
    return None


def _in_terms_of(first: Node, second: Node, scope: Scope) -> tuple[Node, Node] | None:
    """The limits between which the first one's terms make up the second."""
    index = scope.next_index
    if (value := _index_for(scope.inside(first)[0], index, scope.inside(second)[0])) is None:
        return None
    low, high = (normal(value.substitute({index: limit})) for limit in second.args[1:])
    slope = constant(value.substitute({index: name(index) + 1}) - value)
    why = scope.evident(Node("whole", (low,)))
    if slope not in (1, -1) or why is None or why.facts:
        return None
    return (low, high) if slope == 1 else (high, low)


def single_terms(found: Sequence[Node], scope: Scope, oracle: Oracle) -> Iterator[Inference]:
    """A sum of terms that are not negative is at least each of them."""
    for atom, other in product((atom for atom in found if atom.op == "sum"), found):
        (body, inner), index = scope.inside(atom), scope.next_index
        if other.op == body.op and (value := _index_for(body, index, other)) is not None:
            within = all_of(known.claim.substitute({index: value}) for known in inner.local[len(scope.local) :])
            if (why := scope.evident(within)) and (sign := oracle.show(at_least(body), inner)):
                yield scope.infer(at_least(atom, other), "dropping terms", why, sign)


def products(atom: Node, scope: Scope, oracle: Oracle) -> Iterator[Inference]:
    """prod(x) <= exp(sum(x - 1)) for x >= 0, and prod(x) >= 1 + sum(x - 1) if also x <= 1."""
    body, inner = scope.inside(atom)

    def added(summand: Node) -> Node:
        return series(summand, scope.next_index, *atom.args[1:])

    if body.op == "exp":
        yield scope.infer(Node("=", (atom, Node("exp", (added(body.args[0]),)))))
    elif sign := oracle.show(at_least(body), inner):
        yield scope.infer(Node("<=", (atom, Node("exp", (added(body - 1),)))), "1 + x <= e^x", sign)
        if small := oracle.show(at_least(ONE, body), inner):
            yield scope.infer(at_least(atom, 1 + added(body - 1)), "Weierstrass's inequality", sign, small)
