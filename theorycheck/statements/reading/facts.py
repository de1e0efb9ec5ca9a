"""Given facts, such as `p(i) >= 1/n for all i with i integer, 1 <= i <= n`, and the use of unknowns beside them."""

import re
from collections.abc import Iterable

from theorycheck.errors import InputError, quoted
from theorycheck.statements.reading import phrases
from theorycheck.statements.reading.assumptions import Conditions, GivenFact
from theorycheck.statements.reading.conditions import checked_text, read_premise
from theorycheck.statements.reading.logic import EXISTS, IMPLIES, RANGE
from theorycheck.statements.reading.phrases import groups, split
from theorycheck.statements.reading.sorts import is_bare_name

MAX_FACTS = 60
MAX_LETTERS = 3

_FOR_ALL = re.compile(r"(?:\bfor\b(?:\s+(?:all|every|each|any)\b)?|∀|\\forall\b)")
_LEADING = re.compile(rf"{_FOR_ALL.pattern}([^:]+):(?!=)(.+)", re.DOTALL)


def read_facts(given: str | Iterable[str] | None, conditions: Conditions) -> Conditions:
    """The conditions with one fact, or several, added."""
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given] if given else []
    if (count := len(conditions.facts) + len(texts)) > MAX_FACTS:
        raise InputError(f"There are {count} given facts, above the limit of {MAX_FACTS}. Keep those you need.")
    for text in texts:
        fact = _fact(text, conditions)
        both = fact.scope & fact.claim
        names = both.mentioned - set(fact.letters)
        conditions &= Conditions(facts=(fact,), mentioned=names, declared=both.declared & names, loose=both.loose)
    return conditions


def _fact(text: str, known: Conditions) -> GivenFact:
    words = checked_text(text, "The fact", known)
    if EXISTS.search(phrases.masked(words)):
        raise InputError(f"The fact {quoted(text)} says that a value exists. Give the value a name.")
    if leading := groups(_LEADING, words):
        body, ranges = leading[1], [leading[0]]
    else:
        body, *ranges = split(words, _FOR_ALL)
    if not body.strip(" ,") or not all(ranges):
        raise InputError(f"The fact {quoted(text)} is incomplete. Write it like 'f(i) >= 0 for all i with i >= 1'.")
    *premises, claim_text = split(body, IMPLIES, 1)
    letters: list[str] = []
    scope, claim = Conditions(), read_premise(claim_text, known)
    for part in ranges:
        bound, limits = _range(part, known)
        letters, scope = letters + bound, scope & limits
    for premise in premises:
        scope &= read_premise(premise, known)
    if scope.approaches or scope.orders or claim.approaches or (scope & claim).constants | (scope & claim).varying:
        raise InputError(f"The fact {quoted(text)} speaks of a limit. Put that among the conditions.")
    if len(set(letters)) > MAX_LETTERS:
        raise InputError(f"The fact {quoted(text)} ranges over more than {MAX_LETTERS} letters. Fix some of them.")
    return GivenFact(text.strip(), tuple(dict.fromkeys(letters)), scope, claim)


def _range(text: str, known: Conditions) -> tuple[list[str], Conditions]:
    """The letters and their range in `i, j with i < j`, `i >= 1`, `integer i` or `1 <= i < j <= n`."""
    head, *rest = split(text, RANGE, 1)
    items = [item for phrase in split(head, phrases.COMMA) for item in split(phrase, phrases.AND)]
    for defined in sorted(known.definitions.keys() & items):
        raise InputError(f"{quoted('for all ' + text)} ranges over {defined}, which is defined. Rename one of the two.")
    if all(map(is_bare_name, items)):
        limits = read_premise(", ".join([f"{head} real", *rest]), known)
        named = read_premise(f"{head} real", known)
        letters = sorted(named.mentioned)
    else:
        limits = read_premise(", ".join([head, *rest]), known)
        count = next(place for place, item in enumerate(items, 1) if not is_bare_name(item))
        letters = _subjects(read_premise(", ".join(items[:count]), known))
        later = (item for item in items[count:] if not is_bare_name(item))
        if letters and (others := {x for item in later for x in _subjects(read_premise(item, known))} - set(letters)):
            raise InputError(
                f"Cannot tell whether {quoted('for all ' + text)} ranges over {min(others)}. Name the letters first, "
                f"as in 'for all {letters[0]}, {min(others)} with ...' or 'for all {letters[0]} with ...'."
            )
    if not letters or any(letter in known.sorts for letter in letters):
        raise InputError(f"Cannot tell what {quoted('for all ' + text)} ranges over. Write 'for all i with i >= 1'.")
    return letters, limits


def _subjects(item: Conditions) -> list[str]:
    """What one condition is about: the names that it declares, the inner ones of a chain, or the one on its left."""
    links = item.relations
    inner = [link.left for before, link in zip(links, links[1:], strict=False) if before.right == link.left]
    sides = inner or [link.left if link.left.op == "name" else link.right for link in links]
    return sorted(item.declared) or [side.text for side in sides if side.op == "name"]
