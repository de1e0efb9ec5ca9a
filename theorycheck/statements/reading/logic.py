"""The logic around a statement's relations: `and`, `or`, implications, `for all` and limits."""

import re
from collections.abc import Iterator

from theorycheck.errors import InputError, quoted
from theorycheck.formulas.calculus import is_total
from theorycheck.formulas.tree import Node, Relation, number
from theorycheck.statements.reading import phrases
from theorycheck.statements.reading.assumptions import Conditions, opposite
from theorycheck.statements.reading.conditions import MAX_NESTING, read_approach, read_premise, tending
from theorycheck.statements.reading.phrases import groups, split
from theorycheck.statements.reading.sorts import is_bare_name

Clause = tuple[Conditions, list[Relation]]
"""A chain, and what is assumed for it besides the conditions."""

_IFF = re.compile(r"<==?>|⇔|⟺|\biff\b|\bif and only if\b|\\(?:iff|Leftrightarrow|Longleftrightarrow)(?![a-z])")
IMPLIES = re.compile(r"(?<![<=])==?>|⇒|⟹|\bimplies\b|\bthen\b|\\(?:implies|Rightarrow|Longrightarrow)(?![a-z])")
_FOR_ALL = re.compile(r"((?:for\b|∀|\\forall\b)[^:]+):(?!=)(.+)", re.DOTALL)
_AFTERTHOUGHT = re.compile(r"(?<=\S)\s*,?\s*(?:\b(?:for|if|when|whenever|where|as)\b|∀|\\forall\b)")
RANGE = re.compile(r"\bwith\b|\bsuch that\b|\bwhere\b")
_LETTERS = re.compile(r"(?:(?:for|all|every|each|any)\s+|∀\s*|\\forall\b\s*)*(.+)", re.DOTALL)
EXISTS = re.compile(r"\b(?:some|exists?)\b|∃|\\exists")
_KIND = re.compile(r"(.+?)\s+(?:is\s+)?(?:an\s+)?(even|odd|integer)", re.DOTALL)
_LIMIT = re.compile(r"\s*\\?lim(?:\\limits)?_(\{q+\})([^=]+)=([^=]+)", re.DOTALL)
_LIMIT_WORD = re.compile(r"\blim(?:it)?(?![a-z])")
_LIMIT_CALL = re.compile(r"\s*lim(?:it)?(\(q+\))\s*=([^=]+)")


def clauses(text: str, known: Conditions, latex: bool, depth: int = 0) -> Iterator[Clause]:
    """Chains that are all true exactly if the statement is."""
    if depth > MAX_NESTING:
        raise InputError(f"The statement's logic nests more than {MAX_NESTING} deep. Split it.")
    if EXISTS.search(phrases.masked(text)):
        raise InputError(f"{quoted(text)} says that a value exists. Give the value, and check the statement for it.")
    parts = _parts(text, known)
    if not parts:
        yield _clause(text, known, latex)
    for premise, conclusion in parts:
        for more, links in clauses(conclusion, known, latex, depth + 1):
            yield premise & more, links


def _parts(text: str, known: Conditions) -> list[tuple[Conditions, str]]:
    """The premises and conclusions that the loosest connective gives. A plain chain has none."""
    if found := groups(_FOR_ALL, text.strip()):
        return [(read_premise(_ranged(found[0]), known), found[1])]
    if sides := _two_sides(text, _IFF, "A chain of equivalences is not read."):
        return [(read_premise(first, known), second) for first, second in (sides, sides[::-1])]
    if sides := _two_sides(text, IMPLIES, "A chain of implications has two readings."):
        return [(read_premise(sides[0].rstrip(","), known), sides[1])]
    if len(sides := split(text, _AFTERTHOUGHT, 1)) > 1:
        return [(read_premise(", ".join(map(_ranged, split(sides[1], _AFTERTHOUGHT))), known), sides[0])]
    if len(sides := split(text, phrases.OR, 1)) > 1:
        return [_unless(sides, known)]
    if len(sides := split(text, phrases.AND)) > 1:
        return [(Conditions(), side) for side in sides]
    inner = phrases.inside_brackets(text.strip())
    return [] if inner is None else [(Conditions(), inner)]


def _ranged(text: str) -> str:
    """`for all i, j with i < j` as conditions, so that a statement may end as a fact does."""
    head, *limits = split(text, RANGE, 1)
    [letters] = groups(_LETTERS, head) or [""]
    is_bare = letters != head and all(map(is_bare_name, split(letters, phrases.COMMA)))
    return ", ".join([f"{letters} real" if is_bare else head, *limits])


def _two_sides(text: str, arrow: re.Pattern[str], refusal: str) -> list[str]:
    sides = split(text, arrow)
    if len(sides) > 2:
        raise InputError(f"{refusal} Check one at a time.")
    return sides if len(sides) == 2 else []


def _unless(sides: list[str], known: Conditions) -> tuple[Conditions, str]:
    """`A or B` as `not A => B`. A point where A has no value would be in neither, so A must have one everywhere."""
    for first, second in (sides, sides[::-1]):
        premise = read_premise(first, known)
        formulas = [x for b in premise.branches() for x in (*b.integer_terms, *(r.left - r.right for r in b.relations))]
        if all(map(is_total, formulas)):
            return opposite(premise), second
    raise InputError("Both sides of 'or' may be undefined somewhere. Write it as an implication: 'x > 0 => ...'.")


def _clause(text: str, known: Conditions, latex: bool) -> Clause:
    def formula(part: str) -> Node:
        return known.tree(part, latex)

    if found := groups(_KIND, text):
        remainder = Node("mod", (formula(found[0]), number(1 if found[1] == "integer" else 2)))
        return Conditions(), [Relation(remainder, "=", number(int(found[1] == "odd")))]
    if (found := groups(_LIMIT, text)) and len(place := split(found[0][1:-1], phrases.TENDS)) == 2:
        return read_approach(place[0], place[1], known), [tending(formula(found[1]), formula(found[2]))]
    if (found := groups(_LIMIT_CALL, text)) and len(parts := split(found[0][1:-1], re.compile(","))) == 3:
        return read_approach(parts[1], parts[2], known), [tending(formula(parts[0]), formula(found[1]))]
    if len(sides := split(text, phrases.TENDS)) == 2:
        return Conditions(), [tending(formula(sides[0]), formula(sides[1]))]
    if any(
        word not in known.mentioned | known.definitions.keys() for word in _LIMIT_WORD.findall(phrases.masked(text))
    ):
        raise InputError("A limit is read only as the whole left side of an equation: limit(f, n, infinity) = c.")
    return Conditions(), known.chain(text, latex)
