"""A formula exactly as it was written.

SymPy simplifies as it builds, so x/x becomes 1 and the point x = 0 is forgotten. Checks start from this tree instead.
"""

import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import zip_longest

from theorycheck.errors import InputError

MAX_DEPTH = 100
MAX_NODES = 20_000

SLOT = "§"
"""Marks each argument's place in the `text` of a call that a document writes in a notation of its own."""

CONSTANTS = ("e", "pi", "euler_gamma")
BINDERS = ("sum", "prod", "integral")
ORDERS = ("O", "o", "Omega", "omega", "Theta")
STATISTICS = ("expect", "variance", "chance")
NEGATIONS = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
SWAPPED = {"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True)
class Node:
    """One operation. `op` is in the table of operations, `BINDERS` or `ORDERS`, or is number, name, infinity or call.

    `text` holds a number's digits, a variable's name, or the index of a sum, product or integral, whose `args` are
    then its body and its two limits.

    The `args` of `cases` are a value and its test in turn, perhaps with a last value for all other cases. A test is
    `and`, `or` or a relation's sign on two arguments, `not` on one, or the name of an event.

    A `call` applies the function named `text`, which is unknown unless a definition expands it. `expect` and `variance`
    take a formula, and `chance` takes a test. Each may have a test as its second argument, which is given.
    """

    op: str
    args: tuple["Node", ...] = ()
    text: str = ""
    depth: int = field(init=False, compare=False, repr=False)
    size: int = field(init=False, compare=False, repr=False)
    names: frozenset[str] = field(init=False, compare=False, repr=False)
    """The free variables."""

    def __post_init__(self) -> None:
        names, depth, size = frozenset([self.text] if self.op == "name" else ()), 1, 1
        for place, arg in enumerate(self.args):
            names |= arg.names - {self.text} if place == 0 and self.op in BINDERS else arg.names
            depth, size = max(depth, arg.depth + 1), size + arg.size
        self.__dict__.update(names=names, depth=depth, size=size, _hash=hash((self.op, self.args, self.text)))
        if depth > MAX_DEPTH:
            raise InputError(f"The formula nests more than {MAX_DEPTH} operations deep. Split it into smaller steps.")
        if size > MAX_NODES:
            raise InputError(f"The formula has more than {MAX_NODES:,} operations. Split it into smaller steps.")

    def __hash__(self) -> int:
        return self.__dict__["_hash"]

    def __reduce__(self) -> tuple[type, tuple]:
        """Another process hashes text differently, so it must work the hash out again."""
        return Node, (self.op, self.args, self.text)

    @cached_property
    def value(self) -> Fraction:
        """The exact value of a number."""
        return Fraction(Decimal(self.text))

    @property
    def integer(self) -> int | None:
        """The whole number that is written here, perhaps with a minus sign. Nothing is worked out."""
        if self.op == "neg":
            size = self.args[0].integer
            return None if size is None else -size
        return int(self.value) if self.op == "number" and self.value.denominator == 1 else None

    @property
    def pieces(self) -> list[tuple["Node", "Node | None"]]:
        """Each value of `cases` with its test, which is None for "otherwise"."""
        return list(zip_longest(self.args[::2], self.args[1::2]))

    def walk(self) -> Iterator["Node"]:
        """This node and everything in it."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.args[::-1]

    @cached_property
    def _ops(self) -> frozenset[str]:
        return frozenset([self.op]).union(*(arg._ops for arg in self.args))

    def has(self, *ops: str) -> bool:
        return not self._ops.isdisjoint(ops)

    def with_args(self, *args: "Node") -> "Node":
        """An unchanged tree is shared, along with all that is remembered of it."""
        is_unchanged = len(args) == len(self.args) and all(map(operator.is_, args, self.args))
        return self if is_unchanged else Node(self.op, args, self.text)

    def replaced(self, old: "Node", new: "Node") -> "Node":
        """With a part replaced wherever it stands, even where a sum binds its letters."""
        return new if self == old else self.with_args(*(arg.replaced(old, new) for arg in self.args))

    def substitute(self, values: Mapping[str, "Node"]) -> "Node":
        """Replace free variables. An index is renamed where it would capture a variable of a replacement."""
        values = {key: value for key, value in values.items() if key in self.names}
        if not values:
            return self
        if self.op == "name":
            return values[self.text]
        if self.op not in BINDERS:
            return self.with_args(*(arg.substitute(values) for arg in self.args))
        body, *limits = self.args
        inside = {key: value for key, value in values.items() if key != self.text and key in body.names}
        index = self.text
        while any(index in value.names for value in inside.values()) or (index != self.text and index in body.names):
            index += "'"
        body = body.substitute({**inside, self.text: name(index)})
        return Node(self.op, (body, *(limit.substitute(values) for limit in limits)), index)

    def __add__(self, other: "Node | int") -> "Node":
        return Node("add", (*(self.args if self.op == "add" else (self,)), _node(other)))

    def __neg__(self) -> "Node":
        return Node("neg", (self,))

    def __sub__(self, other: "Node | int") -> "Node":
        return self + -_node(other)

    def __mul__(self, other: "Node | int") -> "Node":
        return Node("mul", (self, _node(other)))

    def __truediv__(self, other: "Node | int") -> "Node":
        return Node("div", (self, _node(other)))

    def __pow__(self, other: "Node | int") -> "Node":
        return Node("pow", (self, _node(other)))

    def __radd__(self, other: int) -> "Node":
        return number(other) + self

    def __rsub__(self, other: int) -> "Node":
        return number(other) - self

    def __rmul__(self, other: int) -> "Node":
        return number(other) * self

    def __rtruediv__(self, other: int) -> "Node":
        return number(other) / self


def _node(value: Node | int) -> Node:
    return value if isinstance(value, Node) else number(value)


@lru_cache(maxsize=4096)
def name(text: str) -> Node:
    return Node("name", text=text)


def is_quoted(variable: str) -> bool:
    """Whether a name is any text in double quotes, such as "E[X | Y]". The quotes are part of the name."""
    return variable.startswith('"')


@lru_cache(maxsize=4096)
def number(value: int | Fraction) -> Node:
    if value < 0:
        return -number(-value)
    top = Node("number", text=str(Decimal(value.numerator)))  # str() refuses integers of over 4,300 digits
    return top if value.denominator == 1 else top / number(value.denominator)


INFINITY = Node("infinity")


@dataclass(frozen=True)
class Relation:
    """One link of a chain. `sign` is =, !=, <, <=, >, >=, ~= or ~."""

    left: Node
    sign: str
    right: Node

    @property
    def names(self) -> frozenset[str]:
        return self.left.names | self.right.names

    def has(self, *ops: str) -> bool:
        return self.left.has(*ops) or self.right.has(*ops)

    def substitute(self, values: Mapping[str, Node]) -> "Relation":
        return Relation(self.left.substitute(values), self.sign, self.right.substitute(values))

    def map(self, function: Callable[[Node], Node]) -> "Relation":
        return Relation(function(self.left), self.sign, function(self.right))

    def swapped(self) -> "Relation":
        return Relation(self.right, SWAPPED[self.sign], self.left)

    def negated(self) -> "Relation":
        return Relation(self.left, NEGATIONS[self.sign], self.right)

    def with_term(self) -> "Relation":
        """f ~ g as f = (1 + o(1)) g. Any other relation stays as it is."""
        if self.sign != "~":
            return self
        return Relation(self.left, "=", (number(1) + Node("o", (number(1),))) * self.right)


@dataclass(frozen=True)
class Definition:
    """A name for a formula, with parameters if it is a function."""

    parameters: tuple[str, ...]
    body: Node
