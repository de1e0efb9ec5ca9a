"""Formulas in which each unknown carries its sort, and the little algebra that proofs and instances share.

| `op`        | Is                                                              |
|-------------|-----------------------------------------------------------------|
| `unknown`   | the value of the function `text`, which is not random           |
| `random`    | the random variable `text`, or with `args` a member of a family |
| `event`     | the same for an event, as a number: 1 if it happens, else 0     |
| `indicator` | 1 if the test in `args` passes, else 0                          |
| `whole`     | the test that its argument is an integer                        |
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache, reduce

from theorycheck.formulas.calculus import domain_of
from theorycheck.formulas.polynomials import constant, expanded, normal, term, total
from theorycheck.formulas.tree import BINDERS, NEGATIONS, STATISTICS, Node, name, number

ZERO, ONE = number(0), number(1)
RANDOM = ("random", "event")
UNKNOWNS = ("unknown", *RANDOM)
CONNECTIVES = ("and", "or", "not")

Power = tuple[Node, int]


def sorted_out(node: Node, sorts: Mapping[str, str]) -> Node:
    """A formula or a test as it was read, with the operations above in place of declared names."""
    if node.op in BINDERS:
        inside = {label: sort for label, sort in sorts.items() if label != node.text}
        return node.with_args(sorted_out(node.args[0], inside), *(sorted_out(x, sorts) for x in node.args[1:]))
    args = [sorted_out(arg, sorts) for arg in node.args]
    for place in _places_of_tests(node):
        if args[place].op == "event":
            args[place] = at_least(args[place], ONE)
    if node.op in ("name", "call") and node.text in sorts:
        sort = sorts[node.text].split()[0]
        return Node("unknown" if sort == "function" else sort, tuple(args), node.text)
    return node.with_args(*args)


def _places_of_tests(node: Node) -> range:
    if node.op in (*CONNECTIVES, "chance"):
        return range(len(node.args))
    return range(1, len(node.args), 2) if node.op in ("cases", *STATISTICS) else range(0)


def shown(node: Node) -> Node:
    """The reverse, for printing."""
    if node.op in BINDERS and "#" in node.text:
        index = fresh_letter({part.text for part in node.walk()})
        node = Node(node.op, (node.args[0].substitute({node.text: name(index)}), *node.args[1:]), index)
    if node.op in (">=", "<") and (gap := normal(node.args[0] - node.args[1] + 1)).op == "event":
        return shown(gap) if node.op == ">=" else Node("not", (shown(gap),))
    if node.op in NEGATIONS and node.args[1] == ZERO:
        node = balanced(node)
    if node.op == "expect" and len(node.args) == 1 and (tests := tests_of(node.args[0])):
        return Node("chance", (shown(all_of(tests)),))
    if node.op == "indicator":
        return Node("cases", (ONE, shown(node.args[0]), ZERO))
    if node.op == "whole":
        return shown(Node("=", (Node("floor", node.args), node.args[0])))
    args = tuple(map(shown, node.args))
    return Node("call" if args else "name", args, node.text) if node.op in UNKNOWNS else node.with_args(*args)


def fresh_letter(taken: Iterable[str]) -> str:
    used = set(taken)
    letters = (letter + "'" * primes for primes in range(len(used) + 1) for letter in "kjimuvw")
    return next(letter for letter in letters if letter not in used)


@lru_cache(maxsize=20_000)
def is_plain(node: Node) -> bool:
    """Whether it is a formula for the ordinary prover."""
    return node.op not in (*UNKNOWNS, *STATISTICS, "indicator") and all(map(is_plain, node.args))


@lru_cache(maxsize=20_000)
def sources(node: Node) -> frozenset[Node]:
    """The random variables and events that its value depends on. An expectation has none."""
    if node.op in STATISTICS:
        return frozenset()
    return frozenset([node] if node.op in RANDOM else ()).union(*map(sources, node.args))


@lru_cache(maxsize=20_000)
def atoms(node: Node) -> tuple[Node, ...]:
    """The outermost parts that the ordinary prover can only treat as variables."""
    if node.op == "recurrence":  # No part of its rule has just one value.
        return () if is_plain(node) else (node,)
    if node.op in (*UNKNOWNS, *STATISTICS, "indicator", "cases") or node.op in BINDERS and atoms(node.args[0]):
        return (node,)
    return tuple(dict.fromkeys(atom for arg in node.args for atom in atoms(arg)))


def outside_atoms(node: Node) -> list[Node]:
    """Its parts outside all atoms and sums, the innermost first."""
    if atoms(node) == (node,) or node.op in BINDERS:
        return []
    return [*(part for arg in node.args for part in outside_atoms(arg)), node]


def free_parts(node: Node) -> Iterator[Node]:
    """Its parts at any depth, apart from those that hold the index of a sum around them."""
    yield node
    for place, arg in enumerate(node.args):
        is_body = node.op in BINDERS and place == 0
        yield from (part for part in free_parts(arg) if not (is_body and node.text in part.names))


def is_captured(value: Node, letter: str, node: Node) -> bool:
    """Whether E would average over a value put in for the letter: E[X_i] at i = N is not E[X_N] if N is random."""
    return bool(sources(value)) and any(part.op in STATISTICS and letter in part.names for part in node.walk())


def depends_on(node: Node, part: Node) -> bool:
    """E[X] does not depend on the value of X."""
    if node == part or part.op == "name":
        return node == part or part.text in node.names
    return not (node.op in STATISTICS and sources(part)) and any(depends_on(arg, part) for arg in node.args)


def replaced(node: Node, old: Node, new: Node) -> Node:
    """With one part replaced, outside all atoms other than itself."""
    if node == old:
        return new
    is_closed = node.op in BINDERS or atoms(node) == (node,)
    return node if is_closed else node.with_args(*(replaced(arg, old, new) for arg in node.args))


def powers(node: Node) -> list[Power]:
    """The factors of its terms, once it is multiplied out."""
    return list(dict.fromkeys(power for monomial in expanded(node) for power in monomial))


def collected(node: Node, power: Power) -> tuple[Node, Node]:
    """a and b with node = a · power + b. They may hold other powers of the same part."""
    terms = expanded(node).items()
    slope = total(term([x for x in monomial if x != power], value) for monomial, value in terms if power in monomial)
    return slope, total(term(monomial, value) for monomial, value in terms if power not in monomial)


def grouped(body: Node, varies: Callable[[Node], bool]) -> Iterator[tuple[Node, tuple[Power, ...]]]:
    """The body as a sum of fixed factors times products of the parts that vary."""
    groups: dict[tuple[Power, ...], list[Node]] = {}
    for monomial, value in expanded(body).items():
        varying = tuple(power for power in monomial if varies(power[0]))
        groups.setdefault(varying, []).append(term([power for power in monomial if power not in varying], value))
    return ((total(factors), varying) for varying, factors in groups.items())


def multiplied(factors: Iterable[Node]) -> Node:
    return reduce(Node.__mul__, factors, ONE)


@lru_cache(maxsize=20_000)
def linear(node: Node, part: Node) -> tuple[Node, Node] | None:
    """a and b with node = a · part + b, if neither holds the part and a is not plainly 0."""
    slope, rest = collected(node, (part, 1))
    return None if slope == ZERO or depends_on(slope + rest, part) else (slope, rest)


def root(node: Node, part: Node) -> Node | None:
    """The value of the part at which the formula is 0, if it has a fixed slope there."""
    found = linear(node, part)
    return normal(-found[1] / found[0]) if found and constant(found[0]) else None


def at_least(large: Node, small: Node = ZERO, *, strict: bool = False) -> Node:
    return Node(">" if strict else ">=", (large, small))


@lru_cache(maxsize=20_000)
def gap_of(test: Node) -> Node:
    """What a comparison says is positive, not negative, zero or not zero."""
    left, right = test.args
    return normal(right - left if "<" in test.op else left - right)


def balanced(test: Node) -> Node:
    """A comparison with each term on the side where it is positive."""
    terms = expanded(test.args[0] - test.args[1]).items()
    return test.with_args(*(total(term(x, side * value) for x, value in terms if side * value > 0) for side in (1, -1)))


def negated(test: Node) -> Node:
    if test.op in ("and", "or"):
        return Node("or" if test.op == "and" else "and", tuple(map(negated, test.args)))
    if test.op == "whole":
        return Node("<", (Node("floor", test.args), test.args[0]))
    return test.args[0] if test.op == "not" else Node(NEGATIONS[test.op], test.args)


def all_of(tests: Iterable[Node]) -> Node:
    return _joined("and", list(tests) or [at_least(ONE)])


def any_of(tests: Iterable[Node]) -> Node:
    return _joined("or", list(tests))


def _joined(word: str, tests: list[Node]) -> Node:
    return reduce(lambda first, second: Node(word, (first, second)), tests)


def parts_of(test: Node, word: str) -> list[Node]:
    """The tests that `and`, or `or`, joins."""
    return [part for arg in test.args for part in parts_of(arg, word)] if test.op == word else [test]


def requirement(node: Node) -> Node | None:
    """The test under which the outermost operation has a value, if it needs one."""
    options = [
        [Node("whole", (x.formula,)) if x.sign == "integer" else Node(x.sign, (x.formula, ZERO)) for x in needs]
        for needs in domain_of(node)
    ]
    return any_of(map(all_of, options)) if all(options) else None


def zero_or_one(node: Node) -> Node:
    return all_of([Node("whole", (node,)), at_least(node), at_least(ONE, node)])


def indicator(test: Node) -> Node:
    return Node("indicator", (test,))


def tests_of(product: Node) -> list[Node]:
    """The tests of a product of indicators. Any other formula has none."""
    factors = parts_of(product, "mul")
    return [factor.args[0] for factor in factors] if all(x.op == "indicator" for x in factors) else []


def mean(body: Node) -> Node:
    return Node("expect", (body,))


def series(body: Node, index: str, *limits: Node, op: str = "sum") -> Node:
    return Node(op, (body, *limits), index)


def has_fixed_limits(node: Node) -> bool:
    return not any(sources(limit) or limit.op == "infinity" for limit in node.args[1:])
