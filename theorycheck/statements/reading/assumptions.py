"""What is assumed of a statement's variables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import TypeVar

from theorycheck.errors import InputError
from theorycheck.formulas.parser import parse_chain, parse_tree
from theorycheck.formulas.printing import chain_latex, chain_text, to_latex, to_text
from theorycheck.formulas.reading.declared import is_short
from theorycheck.formulas.tree import INFINITY, Definition, Node, Relation, name

MAX_BRANCHES = 64
_T = TypeVar("_T")


@dataclass(frozen=True)
class Approach:
    """`variable -> target`. `side` is 1 from above, -1 from below, and 0 from both sides or towards infinity."""

    variable: str
    target: Node
    side: int = 0

    def __str__(self) -> str:
        target = to_text(self.target).replace("infinity", "∞")
        return f"{self.variable} → {target}{('', '+', '-')[self.side]}"


DEFAULT_APPROACH = Approach("n", INFINITY)
"""The limit that is meant if nothing else is said."""


@dataclass(frozen=True)
class GivenFact:
    """`claim` holds for all values of `letters` that are in `scope`. Its other variables are the statement's."""

    text: str
    letters: tuple[str, ...]
    scope: "Conditions"
    claim: "Conditions"

    def formulas(self) -> list[Node]:
        return self.scope.formulas() + self.claim.formulas()

    def __str__(self) -> str:
        """With definitions expanded, in a form that reads back."""
        if self.letters:
            return f"{self.claim} for all {', '.join(self.letters)}" + f" with {self.scope}" * bool(self.scope.count)
        return f"{self.scope} => {self.claim}" if self.scope.count else str(self.claim)


@dataclass(frozen=True)
class Conditions:
    """All of these hold. Definitions are already expanded in the other fields."""

    relations: tuple[Relation, ...] = ()
    integer_terms: tuple[Node, ...] = ()
    """Formulas whose value is an integer. `n odd` is (n - 1)/2."""
    constants: frozenset[str] = frozenset()
    """Variables that stay fixed in a limit."""
    mentioned: frozenset[str] = frozenset()
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    choices: tuple[tuple["Conditions", ...], ...] = ()
    """For each `or`, its alternatives."""
    orders: tuple[Relation, ...] = ()
    """Relations with asymptotic terms, such as w = o(n)."""
    approaches: tuple[Approach, ...] = ()
    declared: frozenset[str] = frozenset()
    """The names that are certainly meant as variables."""
    loose: frozenset[str] = frozenset()
    """Long names that stand next to a factor with no `*`, and so may be stray words."""
    perhaps: tuple[Relation, ...] = ()
    """Not assumed, but perhaps meant: `0 < a, b < 1` is read as two conditions, and may also mean a < 1 and 0 < b."""
    sorts: Mapping[str, str] = field(default_factory=dict)
    """For each unknown quantity: function, random, event, or for a family "random function" or "event function"."""
    independent: tuple[tuple[str, ...], ...] = ()
    """Groups of mutually independent quantities. A family alone in its group has mutually independent members."""
    facts: tuple[GivenFact, ...] = ()
    words: frozenset[str] = frozenset()
    """Long names that other conditions have shown to be variables."""
    varying: frozenset[str] = frozenset()
    """Variables that need not stay fixed in a limit, even if no condition ties them to it."""
    are_tested: bool = False
    """Whether the facts come from premises that were evaluated on computed values."""

    def __and__(self, other: "Conditions") -> "Conditions":
        return Conditions(
            self.relations + other.relations,
            self.integer_terms + other.integer_terms,
            self.constants | other.constants,
            self.mentioned | other.mentioned,
            {**self.definitions, **other.definitions},
            self.choices + other.choices,
            self.orders + other.orders,
            self.approaches + other.approaches,
            self.declared | other.declared,
            self.loose | other.loose,
            self.perhaps + other.perhaps,
            {**self.sorts, **other.sorts},
            self.independent + other.independent,
            self.facts + other.facts,
            varying=self.varying | other.varying,
            are_tested=self.are_tested or other.are_tested,
        )

    @property
    def vocabulary(self) -> "Conditions":
        """What the names mean, with nothing assumed of their values."""
        words = frozenset(word for word in self.words | self.mentioned if word.isalpha() and not is_short(word))
        return Conditions(definitions=self.definitions, sorts=self.sorts, words=words)

    def tree(self, text: str, latex: bool | None = None) -> Node:
        """Read a formula in this vocabulary. Definitions are not expanded."""
        return parse_tree(text, self.definitions, latex=latex, sorts=self._every_sort())

    def chain(self, text: str, latex: bool | None = None) -> list[Relation]:
        return parse_chain(text, self.definitions, latex=latex, sorts=self._every_sort())

    def _every_sort(self) -> dict[str, str]:
        return {**dict.fromkeys(self.vocabulary.words, "number"), **self.sorts}

    def formulas(self) -> list[Node]:
        """Every formula that these conditions speak of, apart from those of facts."""
        sides = [side for link in (*self.relations, *self.orders) for side in (link.left, link.right)]
        inner = [formula for options in self.choices for option in options for formula in option.formulas()]
        return [*sides, *self.integer_terms, *inner]

    @property
    def names(self) -> frozenset[str]:
        """The variables of those formulas."""
        return frozenset().union(*(formula.names for formula in self.formulas()))

    def each(self) -> list["Conditions"]:
        """Each condition on the variables' values, on its own."""
        kinds = ("integer_terms", "relations", "choices", "orders")
        return [Conditions(**{kind: (item,)}) for kind in kinds for item in getattr(self, kind)]  # type: ignore[arg-type]

    @property
    def count(self) -> int:
        inner = sum(option.count for options in self.choices for option in options)
        return inner + sum(
            map(len, (self.relations, self.integer_terms, self.definitions, self.orders, self.approaches))
        )

    def groups(self) -> list[frozenset[str]]:
        """The variables that each condition ties together."""
        found = [relation.names for relation in (*self.relations, *self.orders)]
        found += [node.names for node in self.integer_terms]
        found += [approach.target.names | {approach.variable} for approach in self.approaches]
        return found + [frozenset().union(*(option.mentioned for option in options)) for options in self.choices]

    def branches(self) -> Iterator["Conditions"]:
        """Conditions with no `or` that together allow the same values."""
        for count, chosen in enumerate(product(*([b for x in xs for b in x.branches()] for xs in self.choices))):
            if count >= MAX_BRANCHES:
                raise InputError(f"The conditions have more than {MAX_BRANCHES} combinations of 'or'. Split them.")
            branch = replace(self, choices=())
            for option in chosen:
                branch &= option
            yield branch

    def __str__(self) -> str:
        """The conditions, without the definitions, in a form that reads back."""
        items = [f"{to_text(node)} integer" for node in self.integer_terms]
        items += [f"{variable} constant" for variable in sorted(self.constants)]
        items += [f"{variable} varying" for variable in sorted(self.varying)]
        items += [chain_text([relation]) for relation in (*self.relations, *self.orders)]
        items += [f"({' or '.join(map(str, options))})" for options in self.choices]
        return " and ".join([*items, *map(str, self.approaches)])

    def latex(self) -> str:
        items = [rf"{to_latex(node)} \in \mathbf{{Z}}" for node in self.integer_terms]
        items += [rf"{to_latex(name(variable))} \text{{ constant}}" for variable in sorted(self.constants)]
        items += [chain_latex([relation]) for relation in (*self.relations, *self.orders)]
        items += ["(" + r" \lor ".join(option.latex() for option in options) + ")" for options in self.choices]
        for approach in self.approaches:
            side = ("", "^+", "^-")[approach.side]
            items.append(rf"{to_latex(name(approach.variable))} \to {{{to_latex(approach.target)}}}{side}")
        return r" \land ".join(items)


def assuming(*relations: Relation) -> Conditions:
    return Conditions(relations, mentioned=frozenset().union(*(relation.names for relation in relations)))


def one_of(*options: Conditions) -> Conditions:
    if len(options) == 1:
        return options[0]
    names = {key: frozenset().union(*(getattr(x, key) for x in options)) for key in ("mentioned", "declared", "loose")}
    return Conditions(choices=(options,), **names)  # type: ignore[arg-type]


def opposite(conditions: Conditions) -> Conditions:
    """The values that fail the conditions, among those at which they are defined."""
    if conditions.orders or conditions.approaches or conditions.constants or not conditions.count:
        raise InputError("'not' and 'or' cannot be used here with limits or asymptotic terms. Check each part alone.")
    options = [assuming(relation.negated()) for relation in conditions.relations]
    options += [assuming(Relation(Node("floor", (node,)), "<", node)) for node in conditions.integer_terms]
    for choice in conditions.choices:
        none = Conditions()
        for option in choice:
            none &= opposite(option)
        options.append(none)
    return one_of(*options)


def connected(names: frozenset[_T], groups: list[frozenset[_T]]) -> frozenset[_T]:
    """`names`, and everything that a chain of overlapping groups ties to them."""
    while (more := names.union(*(group for group in groups if group & names))) != names:
        names = more
    return names
