"""Gives a document's opaque quantities the names and the sorts that `check` knows: numbers, functions, random
variables and events."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from theorycheck.documents.notation.opaque import (
    INDICATOR,
    OPAQUE,
    SIZE,
    bound_by,
    is_object,
    is_probability,
    is_statistic,
    mapped,
    spelled,
    stem,
)
from theorycheck.formulas.operations import FUNCTIONS
from theorycheck.formulas.polynomials import key, normal
from theorycheck.formulas.reading.binders import free_names, ranging_letters
from theorycheck.formulas.reading.cursor import opaque
from theorycheck.formulas.reading.events import joined_tests
from theorycheck.formulas.signs import GREEK
from theorycheck.formulas.tree import BINDERS, CONSTANTS, NEGATIONS, ORDERS, SLOT, Node, name, number

MAX_NAME = 120
_MEMBER = "member "
"""Starts the notation for the k-th member of a set."""

_APPLIED = re.compile(rf"(?:[\w'^*+-]|[(){{}}]|{SLOT}|, |; )+")
"""Notation that only applies a name to indices and arguments."""
_TAKEN = {*FUNCTIONS, *CONSTANTS, "infinity"}


def enumerated(node: Node) -> Node:
    """With each sum over a set S as one over k from 1 to |S|, of the term at the k-th member.

    An integral over a region is taken in the same way, since only its being linear and monotone can then be used.
    """
    return mapped(node, _as_series) if node.has("over") else node


def _as_series(node: Node) -> Node:
    if node.op != "over":
        return node
    (body, domain), letters = node.args, node.text.split()
    taken = {part.text for part in node.walk()}
    index = name(
        next(letter + "'" * primes for primes in range(99) for letter in "kjm" if letter + "'" * primes not in taken)
    )
    own = ranging_letters(node)
    domain = domain.substitute({letter: opaque(f"#{place}") for place, letter in enumerate(letters) if letter in own})

    def of_member(part: Node) -> Node:
        """In a sum over x, x_1 changes with x."""
        is_component = part.op == "call" and stem(part) in letters
        return opaque(f"{part.text}({SLOT})", *part.args, name(stem(part))) if is_component else part

    members = {
        letter: opaque(f"{_MEMBER}{place + 1} of({SLOT}; {SLOT})", domain, index)
        for place, letter in enumerate(letters)
    }
    is_one_set = domain.text == f"{SLOT} in {SLOT}" and not letters[1:]
    count = Node("abs", (opaque(SIZE, domain.args[1] if is_one_set else domain),))
    return Node("sum", (mapped(body, of_member).substitute(members), number(1), count), index.text)


def random_letters(own: Node, others: Iterable[Node], declared: Collection[str], fixed: Collection[str]) -> set[str]:
    """Those under an expectation or a probability that are not known to be numbers.

    A small letter is a number if the step has it outside too, or the text gives it a range. So is an index or the
    limit of a sum. Whatever the document calls random, or takes the expectation of, is random all the same.
    """
    statistics = [part for formula in (own, *others) for part in formula.walk() if is_statistic(part)]
    inside = set().union(*(_letters(arg) for part in statistics for arg in part.args))
    numbers = {letter for letter in (*map(stem, _outside(own)), *fixed) if letter.islower()}
    found = {letter for letter in inside if letter in declared or letter not in numbers}
    for part in statistics:  # Nobody takes the expectation of a constant.
        letters = _letters(part.args[0])
        found |= set() if letters & found or any(map(is_statistic, part.args[0].walk())) else letters
    limits = (x for part in statistics for sum_ in part.walk() if sum_.op == "sum" for x in sum_.args[2].names)
    return found | {letter for letter in limits if letter in declared}


def _letters(node: Node) -> set[str]:
    return {stem(x) for x in _operands(node)} - {"", "n"}


def _operands(node: Node, bound: frozenset[str] = frozenset()) -> Iterator[Node]:
    """The letters and named quantities in a formula, apart from indices, members and the limits of sums."""
    if node.text.startswith(_MEMBER):
        return
    if node.op in ("name", "call") and node.text not in bound and node.text[:1].isalpha() and not is_statistic(node):
        yield node
    indices = node.text.partition("(")[0].count(SLOT) if node.op == "call" and node.text[:1].isalpha() else 0
    for arg in node.args[:1] if node.op == "sum" else node.args[0 if is_statistic(node) else indices :]:
        yield from _operands(arg, bound | bound_by(node))


def _outside(node: Node) -> Iterator[Node]:
    if not is_statistic(node):
        yield node
        yield from (part for arg in node.args for part in _outside(arg))


class Namer:
    """One name for each quantity. Those of one notation become a function where they depend on an index."""

    def __init__(
        self, formulas: Sequence[tuple[Node, frozenset[str]]], random: Collection[str], kept: Collection[str]
    ) -> None:
        """Each formula comes with the letters that it holds for all values of. `kept` are the names from comments."""
        self.sorts: dict[str, str] = {}
        self._random, self._kept = random, kept
        self._labels: dict[str, str] = {}
        self._letters = {part.text for formula, _ in formulas for part in formula.walk() if part.op == "name"}
        self._members: dict[str, set[str]] = defaultdict(set)
        self._functions: set[str] = set()
        for formula, general in formulas:
            self._survey(formula, general)
        if not any(formula.has(*ORDERS) for formula, _ in formulas):  # Limits are taken of variables only.
            self._functions |= {family for family, members in self._members.items() if len(members) > 1}

    def _survey(self, node: Node, bound: frozenset[str]) -> None:
        if node.op in OPAQUE:
            family, args = _family(node)
            if any(arg.names & bound for arg in args):
                self._functions.add(family)
            if _is_applied(node) and node.names:
                self._members[family].add(key(node))
        for place, arg in enumerate(node.args):
            self._survey(arg, bound if place else bound | bound_by(node))

    def __call__(self, node: Node, *, is_averaged: bool = False) -> Node:
        if node.op == "name":
            return self._letter(node)
        if is_statistic(node) and not (is_averaged and node.args[1:]):  # A conditional mean may itself be random.
            return self._statistic(node)
        if node.text == INDICATOR:
            return Node("cases", (number(1), self._event(node.args[0]), number(0)))
        if node.op in OPAQUE:
            return self._unknown(node, "random" if self._is_random(node) else "", is_averaged)
        args = tuple(self(arg, is_averaged=is_averaged) for arg in node.args)
        return Node(node.op, args, self.label_of(node.text) if node.op in BINDERS else node.text)

    def label_of(self, letter: str) -> str:
        """A word or a built-in name needs quotes to be a variable."""
        bare = letter.rstrip("'")
        is_word = bare.isalpha() and len(bare) > 1 and bare not in GREEK
        return f'"{letter}"' if (is_word or letter in _TAKEN) and letter not in self._kept else letter

    def _letter(self, node: Node) -> Node:
        if stem(node) in self._random:
            self.sorts[self.label_of(node.text)] = "random"
        return name(self.label_of(node.text))

    def _statistic(self, node: Node) -> Node:
        first, *given = node.args
        body = self._event(first) if is_probability(node) else self(first, is_averaged=True)
        op = "chance" if is_probability(node) else "expect" if node.op == "expect" else "variance"
        return Node(op, (body, self._event(joined_tests("and", given))) if given else (body,))

    def _event(self, test: Node) -> Node:
        if test.op in NEGATIONS:
            return test.with_args(*(self(side, is_averaged=True) for side in test.args))
        return self._unknown(test, "event", True) if test.op in OPAQUE else test.with_args(*map(self._event, test.args))

    def _is_random(self, node: Node) -> bool:
        is_function = _family(node)[0] in self._functions and _is_applied(node)
        parts = [node] if is_function else list(_operands(node))
        parts += node.args[0].walk() if node.text.startswith(_MEMBER) else ()
        return is_statistic(node) or any(stem(part) in self._random for part in parts)

    def _unknown(self, node: Node, sort: str, is_averaged: bool) -> Node:
        family, args = _family(node)
        is_function = family in self._functions
        identity = f"{sort == 'event'} {family if is_function else key(node)}"
        if identity not in self._labels:
            self._labels[identity] = self._label(node, is_function, sort)
        label = self._labels[identity]
        if sort or is_function:
            self.sorts[label] = f"{sort} {'function' * is_function}".strip()
        return (
            Node("call", tuple(self(x, is_averaged=is_averaged) for x in args), label) if is_function else name(label)
        )

    def _label(self, node: Node, is_function: bool, sort: str) -> str:
        """As the author wrote it: plainly if `check` can read that, and else in quotes."""
        letter, text = stem(node), spelled(node)
        is_letter = (letter in GREEK or len(letter) == 1 and letter.isalpha()) and letter not in (
            *_TAKEN,
            *ORDERS,
            "E",
            "P",
        )
        if is_function:
            is_plain = re.fullmatch(rf"{re.escape(letter)}(?:_\{{[{SLOT}, ]+\}})?(?:\([{SLOT}, ]+\))?", node.text)
            is_free = letter not in self._letters and all(x.partition("_")[0] != letter for x in self._labels.values())
            simple = letter if is_letter and is_plain and is_free else ""
            text = spelled(node.with_args(*[name("·")] * len(node.args))) if _is_applied(node) else text
        else:
            is_free = not sort and letter not in self._random and letter not in self.sorts and text not in self._letters
            simple = text if is_letter and is_free and re.fullmatch(rf"{letter}_(?:[a-z]|\d+)", text) else ""
        label = simple or '"' + re.sub(r'["\\]', "", text).translate(str.maketrans("{}", "()"))[:MAX_NAME] + '"'
        while label in self._labels.values():
            label = '"' + label.strip('"') + "'\""
        return label


def _is_applied(node: Node) -> bool:
    """Whether its arguments alone give its value, as they do in f(x) and not in max_i a_i."""
    has_numbers = not any(
        is_object(x) and x.args or x.op in ("infinity", *ORDERS) for arg in node.args for x in arg.walk()
    )
    return (
        node.op == "call"
        and node.text[:1].isalpha()
        and bool(_APPLIED.fullmatch(node.text))
        and has_numbers
        and not is_statistic(node)
    )


def _family(node: Node) -> tuple[str, tuple[Node, ...]]:
    """What it shares with the quantities that differ from it only in their arguments, and those arguments."""
    if _is_applied(node):
        return node.text, node.args
    node = node.with_args(*map(normal, node.args))
    letters = list(dict.fromkeys(part.text for part in node.walk() if part.op == "name" and part.text in node.names))
    shape = key(node.substitute({letter: name(f"#{place}#") for place, letter in enumerate(letters)}))
    return shape, tuple(name(letter) for letter in letters if letter in free_names(node))
