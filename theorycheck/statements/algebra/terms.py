"""Formulas as SymPy expressions that SymPy rewrites as little as possible.

Symbols carry no assumptions, and the operations whose conventions differ from ours are inert classes. What SymPy
still does by itself, such as x/x = 1, keeps the value wherever the formula is defined.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, reduce

import sympy
from sympy import Expr, Symbol

from theorycheck.errors import InputError
from theorycheck.formulas.expressions import (
    Inert,
    OwnFunction,
    from_sympy,
    guarded,
    inert,
    operation_of,
    sympy_call,
    to_sympy,
)
from theorycheck.formulas.operations import MAX_ORDER, OPERATIONS
from theorycheck.formulas.tree import BINDERS, Node, name, number


class GiveUp(Exception):
    """This route cannot go on. It says nothing about the statement."""


def require(condition: object) -> None:
    if not condition:
        raise GiveUp


class Maximum(Inert):
    """max(a, b), which also expresses min and abs."""

    op = "max"


class Floor(Inert):
    """The integer part, which also expresses ceil."""

    op = "floor"


class Choose(Inert):
    """A binomial coefficient."""

    op = "binomial"


class Bound(Inert):
    """An operation that binds an index. Its arguments are the body, the index and the two limits."""

    @property
    def free_symbols(self) -> set[Symbol]:
        body, index, low, high = self.args
        return (body.free_symbols - {index}) | low.free_symbols | high.free_symbols

    @classmethod
    def over(cls, body: Expr, index: Symbol, low: Expr, high: Expr) -> Expr:
        """The index is named after the depth of nesting inside, so equal sums are the same expression."""
        height = 1 + max((int(inner.args[1].name[2:]) for inner in body.atoms(Bound)), default=0)
        label = Symbol(f"k#{height}")
        if any(limit.has(Bound, label) for limit in (low, high)) or label != index and body.has(label):
            raise GiveUp
        return cls(body.xreplace({index: label}), label, low, high)

    def as_node(self, convert: Callable[[Expr], Node]) -> Node:
        body, index, low, high = self.args
        return Node(self.op, (convert(body), convert(low), convert(high)), index.name)


class SumOf(Bound):
    op = "sum"


class ProductOf(Bound):
    op = "prod"


class IntegralOf(Bound):
    op = "integral"


class ElementOf(OwnFunction):
    """A value of a sequence. Each recurrence has a subclass, whose arguments are the index and the parameters."""

    is_number = False
    definition: Node
    """The recurrence at the index 0."""

    def as_node(self, convert: Callable[[Expr], Node]) -> Node:
        at, *parameters = map(convert, self.args)
        node = self.definition.substitute(dict(zip(sorted(self.definition.names), parameters, strict=True)))
        return node.with_args(at, *node.args[1:])


@lru_cache(maxsize=256)
def _sequence(definition: Node) -> type[ElementOf]:
    return type(f"Sequence_{definition.text}", (ElementOf,), {"definition": definition})


_BINDERS = {"sum": SumOf, "prod": ProductOf, "integral": IntegralOf}
_INERT = {"floor": Floor, "binomial": Choose}


def build(function: type[Expr], *args: Expr) -> Expr:
    """Apply a SymPy function, giving up on a result that is huge or undefined."""
    if issubclass(function, Bound | sympy.Add | sympy.Mul):
        return function(*args)
    if function in (sympy.gamma, sympy.polygamma) and args[-1].is_Rational and args[-1] > MAX_ORDER:
        return function(*args, evaluate=False)
    try:
        result = guarded(function, list(args))
    except InputError:
        raise GiveUp from None
    if result.has(sympy.I):
        raise GiveUp
    return result


@lru_cache(maxsize=4096)
def to_term(node: Node) -> Expr:
    if node.op == "recurrence":
        definition = node.with_args(number(0), *node.args[1:])
        return _sequence(definition)(to_term(node.args[0]), *map(Symbol, sorted(definition.names)))
    if node.op == "assumed":
        return to_term(node.args[0])
    if node.op in BINDERS:
        return _BINDERS[node.op].over(to_term(node.args[0]), Symbol(node.text), *map(to_term, node.args[1:]))
    require(node.op in ("number", "name", "infinity") or node.op in OPERATIONS)
    if not node.args:
        return to_sympy(node, {})
    entry = OPERATIONS[node.op]
    if entry.equals and entry.sympy[:1] != ("log",):  # With its base, SymPy finds that log2(8) is 3.
        return to_term(entry.equals(*node.args))
    return _applied(node.op, [to_term(arg) for arg in node.args])


def _applied(op: str, args: list[Expr]) -> Expr:
    if op == "max":
        return reduce(Maximum, args)
    if op in _INERT:
        return _INERT[op](*args)
    if op == "factorial":
        return build(sympy.gamma, args[0] + 1)
    if op == "polygamma":
        require(args[0].is_Integer and 0 <= args[0] <= MAX_ORDER)
    if not OPERATIONS[op].sympy:
        return inert(op)(*args)
    function, args = sympy_call(op, args)
    try:
        return build(function, *args) if function is sympy.polygamma else guarded(function, args)
    except InputError:
        raise GiveUp from None


@lru_cache(maxsize=4096)
def to_node(expr: Expr) -> Node:
    """Back to a tree, for evaluation."""
    try:
        return from_sympy(expr, to_node)
    except InputError:
        raise GiveUp from None


def facts_of(atom: Expr) -> Iterator[tuple[Expr, str, Expr]]:
    """What the table says of a function's value, wherever that is defined: two sides, with a sign between them."""
    op, args = operation_of(atom) or ("", ())
    if op and (facts := OPERATIONS[op].facts):
        meaning = {Symbol("x#"): args[0], Symbol("y#"): atom}
        for fact in facts(name("x#"), name("y#")):
            yield to_term(fact.left).xreplace(meaning), fact.sign, to_term(fact.right).xreplace(meaning)


def in_order(first: Expr, second: Expr) -> tuple[Expr, Expr] | None:
    """Two terms that compare as two values of one strictly monotone function do: their arguments, perhaps swapped."""
    (op, args), (other, others) = (operation_of(atom) or ("", ()) for atom in (first, second))
    if not op or op != other or not OPERATIONS[op].direction:
        return None
    return (args[0], others[0]) if OPERATIONS[op].direction > 0 else (others[0], args[0])


def substitute(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Replace free symbols or whole subexpressions. The replacements must hold no sums."""
    if expr in values:
        return values[expr]
    args = tuple(substitute(arg, values) for arg in expr.args)
    return expr if args == expr.args else build(expr.func, *args)


@lru_cache(maxsize=4096)
def derivative(expr: Expr, variable: Symbol) -> Expr:
    """The chain rule. `Expr.diff` is many times slower here, because it tests every part for being zero."""
    if variable not in expr.free_symbols or expr == variable:
        return sympy.Integer(expr == variable)
    if expr.is_Add:
        return sympy.Add(*(derivative(arg, variable) for arg in expr.args))
    if expr.is_Mul:
        args, slopes = expr.args, [derivative(arg, variable) for arg in expr.args]
        return sympy.Add(*(sympy.Mul(*args[:k], slope, *args[k + 1 :]) for k, slope in enumerate(slopes) if slope != 0))
    op, args = operation_of(expr) or ("", ())
    rule = OPERATIONS[op].partials if op else None
    if rule is None:
        raise GiveUp
    places = {Symbol(f"x#{place}"): arg for place, arg in enumerate(args)}
    # A whole number stays as it is, since a polygamma function is a term only at a given order.
    trees = [to_node(arg if arg.is_Integer else symbol) for symbol, arg in places.items()]
    total = sympy.S.Zero
    for arg, outer in zip(args, rule(*trees), strict=True):
        if variable in arg.free_symbols:
            if outer is None:
                raise GiveUp
            total += to_term(outer).xreplace(places) * derivative(arg, variable)
    return total


@lru_cache(maxsize=16384)
def size_of(expr: Expr) -> int:
    return 1 + sum(map(size_of, expr.args))


def is_infinity(expr: Expr) -> bool:
    """Our variables are finite. SymPy takes long to find that it cannot tell, so it is asked only about numbers."""
    return bool(not expr.free_symbols and expr.is_infinite)


def outer_atoms(expr: Expr, *kinds: type) -> list[Expr]:
    """Subexpressions of some kinds that are not inside a sum, innermost first, in a fixed order."""
    inner = [] if isinstance(expr, Bound) else [atom for arg in expr.args for atom in outer_atoms(arg, *kinds)]
    return list(dict.fromkeys([*inner, expr] if isinstance(expr, kinds) else inner))


def symbols_of(expr: Expr) -> list[Symbol]:
    return sorted(expr.free_symbols, key=lambda symbol: symbol.name)


def fresh(stem: str, *exprs: Expr) -> Symbol:
    """A symbol that none of `exprs` holds."""
    taken = {symbol.name for expr in exprs for symbol in expr.atoms(Symbol)}
    return Symbol(next(label for k in range(len(taken) + 1) if (label := f"{stem}#{k}") not in taken))
