"""The ways to read a step: each meaning of `log` and of H_n that is still open, and each way to bracket it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from theorycheck.documents.context.facts import Fact
from theorycheck.documents.entries import Assumption
from theorycheck.documents.notation.opaque import OPAQUE, SIZE, is_object, is_statistic, spelled, stem
from theorycheck.documents.steps.step import Step
from theorycheck.formulas.polynomials import total
from theorycheck.formulas.reading.cursor import opaque
from theorycheck.formulas.reading.terms import product as product_of
from theorycheck.formulas.tree import ORDERS, SLOT, Node, Relation

MAX_CHOICES = 3
"""The most ambiguities of one step that are each tried alone."""
MEANINGS = {
    "log": {"ln": "log has base e", "log2": "log has base 2", "log10": "log has base 10"},
    "H": {"H": "H is the harmonic number", "call": "H is any sequence"},
}
"""For each operation whose meaning a document may leave open: what it may be, and how that is said."""


@dataclass(frozen=True)
class Meanings:
    """What a document's notation may mean, the likelier first, and what it is known to mean."""

    options: Mapping[str, tuple[str, ...]]
    settled: Mapping[str, tuple[str, int | None]]
    """With the line of the identity that showed it, or None if the text says so."""

    def of(self, step: Step) -> dict[str, tuple[str, ...]]:
        """For the notation in a step and its facts. Under comments alone, it means what it does in `check`."""
        relations = [step.relation, *(fact.relation for fact in (*step.conditions, *step.near))]
        present = [op for op in MEANINGS if any(relation.has(op) for relation in relations)]
        if step.comments.directives and not step.has_prose:
            return {op: (next(iter(MEANINGS[op])),) for op in present}
        return {op: self.settled[op][:1] if op in self.settled else self.options[op] for op in present}


@dataclass(frozen=True)
class Reading:
    step: Step
    meanings: tuple[tuple[str, str], ...]
    choices: frozenset[Node] = frozenset()
    """The ambiguous parts that have their second reading."""
    is_rounded: bool = False
    """An equation with a decimal gives only the first digits, as `1/3 = 0.33` does."""

    @cached_property
    def relation(self) -> Relation:
        relation = self.step.relation.map(self.resolved)
        return replace(relation, sign="~=") if self.is_rounded else relation

    def resolved(self, node: Node) -> Node:
        """Any formula of the step or its context, read in this way."""
        return self._sized(self.step.comments.applied(self._picked(node)))

    def fact(self, fact: Fact) -> Fact:
        return fact.changed(self.resolved)

    def assumptions(self, meanings: Meanings) -> Iterator[Assumption]:
        """The meanings of the notation that the step itself has."""
        for op, meaning in self.meanings:
            if self.step.relation.has(op) and (op == "log" or meanings.settled.get(op, (meaning, 0))[1] is not None):
                line = meanings.settled.get(op, ("", None))[1]
                source = "earlier" if line else "prose" if op in meanings.settled else "convention"
                yield Assumption(MEANINGS[op][meaning], source, line)

    def difference(self, other: "Reading") -> str:
        """What this reading takes for granted and the other does not."""
        meant = [MEANINGS[op][meaning] for op, meaning in self.meanings if (op, meaning) not in other.meanings]
        ambiguous = sorted(self.choices ^ other.choices, key=spelled)
        return ", ".join([*meant, *(f"{spelled(self._picked(part))} is meant" for part in ambiguous)])

    def _picked(self, node: Node) -> Node:
        if node.op == "choice":
            return self._picked(node.args[node in self.choices])
        if not node.args:
            return node
        args, op = tuple(map(self._picked, node.args)), dict(self.meanings).get(node.op, node.op)
        if (node.op, op) == ("H", "call"):
            return opaque(f"H_{{{SLOT}}}", *args)
        return Node("ln" if op == "log" else op, args, node.text)

    def _sized(self, node: Node) -> Node:
        """Bars round capitals, sets or a bare numeral may give a size or a length, of which only the sign is known."""
        if is_statistic(node) or not node.args:
            return node
        if node.op == "abs" and (node.args[0].op == "number" and self.step.has_prose or self._may_be_set(node.args[0])):
            return node.with_args(opaque(SIZE, node.args[0]))
        return node.with_args(*map(self._sized, node.args))

    def _may_be_set(self, node: Node) -> bool:
        if node.op not in ("name", *OPAQUE):
            return node.op in ("add", "neg", "mul") and all(map(self._may_be_set, node.args))
        is_number = stem(node) in self.step.random or node.text in self.step.stated or is_statistic(node)
        return is_object(node) or (stem(node).isupper() or stem(node).startswith("cal(")) and not is_number


def without_shared_order(relation: Relation) -> Relation | None:
    """`a + o(n) <= b + o(n)` has one term on both sides, and `(1 + o(1)) a = (1 + o(1)) b` one factor."""
    for op in ("add", "mul"):
        left, right = (_operands(side, op) for side in (relation.left, relation.right))
        vague = [[part for part in side if part.has(*ORDERS)] for side in (left, right)]
        if len(vague[0]) == 1 and vague[0] == vague[1] and left[1:] and right[1:]:
            is_positive = vague[0][0].op == "add" and vague[0][0].args[0].integer == 1 and vague[0][0].has("o")
            rest = [[part for part in side if part not in vague[0]] for side in (left, right)]
            join = total if op == "add" else product_of
            return Relation(join(rest[0]), relation.sign, join(rest[1])) if op == "add" or is_positive else None
    return None


def _operands(node: Node, op: str) -> list[Node]:
    return [part for arg in node.args for part in _operands(arg, op)] if node.op == op else [node]


def readings(step: Step, options: Mapping[str, tuple[str, ...]]) -> list[Reading]:
    """The likeliest first."""
    relation = step.relation
    ambiguous = list(
        dict.fromkeys(x for side in (relation.left, relation.right) for x in side.walk() if x.op == "choice")
    )
    picks = dict.fromkeys([frozenset(), *(frozenset([part]) for part in ambiguous[:MAX_CHOICES]), frozenset(ambiguous)])
    meanings = list(product(*([(op, meaning) for meaning in listed] for op, listed in options.items())))
    roundings = (False, True) if _may_be_rounded(step) else (False,)
    return [Reading(step, meant, pick, is_rounded) for is_rounded, pick, meant in product(roundings, picks, meanings)]


def _may_be_rounded(step: Step) -> bool:
    left, right = step.relation.left, step.relation.right
    is_decimal = any(part.op == "number" and "." in part.text for part in right.walk())
    is_irrational = (
        right.op == "number"
        and (not left.names or right.value >= 100)
        and left.has("ln", "log", "log2", "sqrt", "exp", "e", "pi")
    )
    return step.relation.sign == "=" and step.has_prose and (is_decimal or is_irrational)
