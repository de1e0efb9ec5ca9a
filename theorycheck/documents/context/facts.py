"""One thing that is known, and where it comes from."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

from theorycheck.documents.notation.opaque import (
    is_lone,
    is_statistic,
    marks,
    outermost,
    quantities,
    spelled,
)
from theorycheck.formulas.polynomials import key
from theorycheck.formulas.reading.binders import free_names
from theorycheck.formulas.tree import ORDERS, SWAPPED, Node, Relation, number

TURNED = {**SWAPPED, "~=": "~=", "~": "~"}
_ROUNDS = 3
"""How many facts may lie between a step and one that bears on it."""


class Kind(Enum):
    RESULT = auto()
    DEFINITION = auto()
    HYPOTHESIS = auto()
    GOAL = auto()
    """Yet to be shown, as an induction's guess is. No proof rests on it."""


@dataclass(frozen=True)
class Fact:
    """A relation, a limit with the sign "->", or one of these signs for what is said of its left side alone.

    | integer, real, constant, large | as in `check`                                                   |
    | independent                    | its terms are, or the members of its family                     |
    | in                             | it is in the set on the right, of which nothing is known        |
    | object                         | it is a vector, a matrix or a set                               |
    | new                            | the letter has been given a new meaning                         |
    | named                          | words that were not read say which thing it is                  |
    | chosen                         | such words give it some of its values, and not all              |
    | ranged                         | the text gives all of its range, so no convention may add to it |
    | depends                        | words describe it in terms of the letters on the right          |
    """

    left: Node
    sign: str
    right: Node = number(0)
    source: str = "prose"
    line: int | None = None
    kind: Kind = Kind.RESULT
    general: frozenset[str] = frozenset()
    """The indices and arguments for all of whose values it holds."""
    special: frozenset[str] = frozenset()
    """Those that stand for one value, as i does after "let i be the best arm"."""
    guards: tuple["Fact", ...] = ()
    """The conditions that it was said under."""
    is_remark: bool = False
    """Words say it of the subject of a result, as "probability" does. No result depends on it."""
    rests_on: tuple[int, ...] = ()
    """The numbers of the steps that it was drawn from."""

    @property
    def is_relation(self) -> bool:
        return self.sign in TURNED

    @property
    def is_condition(self) -> bool:
        """Whether a result may depend on it."""
        is_taken = self.is_relation or self.sign in ("integer", "constant", "large", "->", "in", "independent")
        return is_taken and not self.is_remark

    @property
    def is_testable(self) -> bool:
        """Whether `check` can tell if it is met. Any other condition is met only where the text supposes it too."""
        return self.sign == "integer" or self.is_relation and not self.is_growth and not self.general

    @property
    def relation(self) -> Relation:
        return Relation(self.left, self.sign, self.right)

    @cached_property
    def names(self) -> frozenset[str]:
        return self.left.names | self.right.names

    @cached_property
    def marks(self) -> tuple[frozenset[str], frozenset[str]]:
        """Those of each side, without the letters that it holds for all values of."""
        asked = marks(self.right).union(*(guard.names for guard in self.guards if guard.names & self.general))
        return marks(self.left) - self.general, asked - self.general

    @cached_property
    def content(self) -> tuple[str, str, str]:
        """The same for facts that say the same."""
        return key(self.left), self.sign, key(self.right)

    @cached_property
    def claim(self) -> Hashable:
        """Its content, and the range in which it is said to hold for all values."""
        return self.content, frozenset(guard.content for guard in self.guards if self.general)

    @cached_property
    def is_growth(self) -> bool:
        return self.sign in ("->", "~", "constant") or self.left.has(*ORDERS) or self.right.has(*ORDERS)

    @cached_property
    def is_rule(self) -> bool:
        """Whether it gives the value of one quantity in terms of others."""
        return self.sign == "=" and is_lone(self.left) and not self.is_growth and not recurs(self.left, self.right)

    @property
    def is_value(self) -> bool:
        """Whether it fixes a quantity at a number."""
        return self.is_rule and not quantities(self.right)

    @property
    def tells_something(self) -> bool:
        """False for a calculation between the same quantities, which is checked and never assumed."""
        return not self.is_relation or quantities(self.left) != quantities(self.right) and not self.left.has(*ORDERS)

    @property
    def text(self) -> str:
        has_right = self.is_relation or self.sign == "->"
        return f"{spelled(self.left)} {self.sign}" + (f" {spelled(self.right)}" if has_right else "")

    def oriented(self) -> "Fact":
        """With a lone quantity on the left, if there is one."""
        if self.is_relation and is_lone(self.right) and not is_lone(self.left):
            return replace(self, left=self.right, sign=TURNED[self.sign], right=self.left)
        return self

    def changed(self, change: Callable[[Node], Node]) -> "Fact":
        """With a change made to each side, also of its guards."""
        guards = tuple(guard.changed(change) for guard in self.guards)
        return replace(self, left=change(self.left), right=change(self.right), guards=guards)

    def at(self, values: dict[str, Node]) -> "Fact":
        return self.changed(lambda side: side.substitute(values))

    def given(self, in_force: Collection[Hashable]) -> "Fact":
        """Without the guards whose claims are in force, unless they give the range of a general letter."""
        kept = tuple(x for x in self.guards if x.claim not in in_force or (x.names - x.general) & self.general)
        return self if kept == self.guards else replace(self, guards=kept)

    def for_each(self, indices: frozenset[str]) -> "Fact":
        """What is said of p_i, for no particular i, is said of each term of a sum over i that meets its guards."""
        more = parameters(self) & indices - self.general if indices else None
        return replace(self, general=self.general | more) if more else self

    def says(self, relation: Relation) -> bool:
        """Whether the relation only restates this fact. Multiplying out a definition is a calculation."""
        for way in (relation, Relation(relation.right, TURNED[relation.sign], relation.left)):
            is_same = (self.left, self.right) == (way.left, way.right)
            is_equal = self.sign != "=" and self.content[::2] == (key(way.left), key(way.right))
            if (is_same or is_equal) and self.sign in (way.sign, way.sign.removesuffix("=")):
                return True
        return False


def convention(left: Node, sign: str, right: Node | int = 0) -> Fact:
    return Fact(left, sign, number(right) if isinstance(right, int) else right, "convention", kind=Kind.HYPOTHESIS)


def indices_in(node: Node) -> frozenset[str]:
    """The letters that stand alone as an index or an argument, such as i in E[X_i]."""
    calls = (x for x in node.walk() if x.op == "call" and x.text[:1].isalpha() and not is_statistic(x))
    return frozenset(arg.text for call in calls for arg in call.args if arg.op == "name") & free_names(node)


def parameters(fact: Fact) -> frozenset[str]:
    """The indices on its left for which it may hold whatever their value."""
    return indices_in(fact.left) - fact.special


def claims_of(facts: Iterable[Fact]) -> set[Hashable]:
    """Those that hold outright."""
    return {fact.claim for fact in facts if fact.general or not fact.guards}


def bearing_on(formulas: Iterable[Node], facts: Sequence[Fact]) -> tuple[Fact, ...]:
    """The facts about what is in these formulas, and about what such facts bring in. Sharing n is not enough."""
    wanted = frozenset().union(*map(marks, formulas))
    for _ in range(_ROUNDS):
        wanted = wanted.union(*(fact.marks[1] for fact in facts if fact.marks[0] <= wanted))
    others = wanted - {"n"}
    return tuple(x for x in facts if x.marks[0] <= wanted or not others.isdisjoint(x.marks[0] | x.marks[1]))


def recurs(subject: Node, value: Node) -> bool:
    """Whether the value is given in terms of the subject itself, or of its kin as in a recurrence."""
    if subject.op == "name":
        return subject.text in value.names
    if is_statistic(subject):
        return any(is_statistic(part) and marks(part) == marks(subject) for part in outermost(value))
    return any((part.op, part.text) == (subject.op, subject.text) for part in value.walk())


def joined(first: str, second: str) -> str | None:
    """The relation between the ends of two links, if they point the same way."""
    if "=" in (first, second):
        return second if first == "=" else first
    return min(first, second, key=len) if first[0] == second[0] in "<>" else None
