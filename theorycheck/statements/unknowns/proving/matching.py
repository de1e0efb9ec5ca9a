"""The values at which a fact "for all" is worth using. They are only proposed: each must still meet its range."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import islice, product

from theorycheck.formulas.polynomials import normal
from theorycheck.formulas.tree import BINDERS, STATISTICS, Node, name
from theorycheck.statements.unknowns.proving.inferences import Law
from theorycheck.statements.unknowns.proving.naming import named
from theorycheck.statements.unknowns.terms import UNKNOWNS, free_parts, is_plain, linear, sources

MAX_PROPOSALS = 24
"""For one fact and one goal. Each costs a question about its range."""

_ARITHMETIC = ("add", "neg", "mul", "div", "infinity")

Place = tuple[str, str, int]
"""An operation, the unknown that it applies, and the position of an argument."""


@lru_cache(maxsize=4096)
def _arguments(node: Node) -> list[tuple[Place, Node]]:
    found = []
    for part in free_parts(node):
        if part.op == "indicator" or part.op not in (*_ARITHMETIC, *STATISTICS) and part is not node:
            kind = "test" if part.op in ("=", ">", ">=") else part.op
            args = part.args[0].args[:1] if part.op == "indicator" else part.args
            for position, arg in enumerate(args):
                if kind != "test" and (position or part.op not in BINDERS) and arg.op != "infinity":
                    found.append(((kind, part.text if part.op in UNKNOWNS else "", position), arg))
    return list(dict.fromkeys(found))


def _solutions(law: Law, letter: str, targets: Sequence[Node]) -> Iterator[Node]:
    """The values of a letter that make an argument in the law equal to one in the same place of a target."""
    own = [(place, arg) for place, arg in _arguments(law.pattern) if letter in arg.names]
    own = [(place, arg) for place, arg in own if place[0] in UNKNOWNS] or own
    theirs = [found for target in targets for found in _arguments(Node("neg", (target,)))]
    for (place, pattern), (other, arg) in product(own, theirs):
        if place == other and not pattern.names & set(law.fact.letters) - {letter}:
            if line := linear(pattern.substitute({letter: name("letter#")}) - arg, name("letter#")):
                yield normal(-line[1] / line[0])
            elif place[0] in UNKNOWNS:
                yield arg


def may_take(law: Law, value: Node) -> bool:
    """A letter may be given a random value unless an expectation would capture it."""
    is_pointwise = not any(test.has(*STATISTICS) for test in (law.fact.claim, *law.fact.guard))
    return (is_pointwise or not sources(value)) and not named(value, {}).has(*BINDERS, "recurrence")


def proposals(law: Law, goal: Sequence[Node], around: Sequence[Node]) -> list[dict[str, Node]]:
    """Values for all letters. One of them comes from the goal, and others may come from `around` or a range's end."""
    fact = law.fact
    fits = partial(may_take, law)
    wanted = {letter: list(filter(fits, _solutions(law, letter, goal))) for letter in fact.letters}
    options = []
    for letter in fact.letters:
        others = [*_solutions(law, letter, around), *fact.ends(letter, 1), *fact.ends(letter, -1)]
        options.append(dict.fromkeys([*wanted[letter], *filter(fits, others)]))
    chosen = (dict(zip(fact.letters, values, strict=True)) for values in product(*options))
    is_about_numbers = is_plain(fact.claim)
    useful = (x for x in chosen if is_about_numbers or any(x[letter] in wanted[letter] for letter in fact.letters))
    return list(islice(useful, MAX_PROPOSALS))
