"""The hypotheses that are nearest to a goal. They are chosen by their form, and only then shown to be in range."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from theorycheck.formulas.polynomials import constant, normal
from theorycheck.formulas.tree import BINDERS, NEGATIONS, Node, name
from theorycheck.statements.unknowns.proving import sums
from theorycheck.statements.unknowns.proving.inferences import Inference, Law
from theorycheck.statements.unknowns.proving.lemmas import equal_values
from theorycheck.statements.unknowns.proving.matching import may_take
from theorycheck.statements.unknowns.proving.naming import subjects
from theorycheck.statements.unknowns.proving.normal_form import restated, simplified
from theorycheck.statements.unknowns.proving.oracle import Oracle
from theorycheck.statements.unknowns.proving.scope import Scope
from theorycheck.statements.unknowns.terms import atoms, gap_of, is_plain, linear

_WORK_PER_MATCH = 300
"""About what it costs to put values into a law and multiply it out."""


class Candidate(NamedTuple):
    """A fact, or a law at some values that may be out of its range."""

    claim: Node
    source: Inference | Law
    values: tuple[tuple[str, Node], ...] = ()

    def confirmed(self, scope: Scope) -> Inference | None:
        known = scope.instance(self.source, dict(self.values)) if isinstance(self.source, Law) else self.source
        return known and restated(known, scope)


def candidates(targets: Collection[Node], scope: Scope) -> list[Candidate]:
    """The facts with unknowns, and each law at the values that make some of its atoms into targets."""
    found = [Candidate(known.claim, known) for known in scope.known if not is_plain(known.claim)]
    for law in scope.laws:
        shapes = {_parts(atom).shape for atom in atoms(law.pattern)}
        for candidate in _instances(law, tuple(x for x in targets if _parts(x).shape in shapes)):
            scope.budget.spend(_WORK_PER_MATCH)
            is_rounded = candidate.claim.has("floor")
            found.append(candidate._replace(claim=simplified(candidate.claim, scope)[0]) if is_rounded else candidate)
    return [candidate for candidate in dict.fromkeys(found) if _is_usable(candidate.claim)]


@lru_cache(maxsize=1024)
def _instances(law: Law, targets: tuple[Node, ...]) -> list[Candidate]:
    if law.pattern.op not in (*NEGATIONS, "whole"):
        return []
    marks = {letter: name(f"{letter}#") for letter in law.fact.letters}
    patterns = [_parts(_at(atom, tuple(marks.items()))) for atom in atoms(law.pattern)]
    matches = _matches(patterns, [*map(_parts, targets)], {}, {mark.text for mark in marks.values()})
    found = []
    for values in dict.fromkeys(tuple((letter, match[f"{letter}#"]) for letter in marks) for match in matches):
        if all(may_take(law, value) for _, value in values):
            claim = _at(law.pattern, values)
            found.append(Candidate(claim.with_args(*map(normal, claim.args)), law, values))
    return found


@lru_cache(maxsize=20_000)
def _at(node: Node, values: tuple[tuple[str, Node], ...]) -> Node:
    """Every link of a chain, and every step that uses a fact, puts the same values into it."""
    return node.substitute(dict(values))


def _is_usable(claim: Node) -> bool:
    return claim.op == "whole" or claim.op in NEGATIONS and constant(gap_of(claim)) is None


class _Parts(NamedTuple):
    shape: tuple[str, ...]
    places: tuple[Node, ...]


@lru_cache(maxsize=4096)
def _parts(atom: Node) -> _Parts:
    """Its sums and unknowns by name, and those of their arguments and limits that hold no index of a sum."""
    if atom.op == "unknown":
        return _Parts((atom.text,), atom.args)
    indices = {part.text for part in atom.walk() if part.op in BINDERS}
    parts = [part for part in atom.walk() if part.op in ("unknown", *BINDERS)]
    places = [arg for part in parts for arg in part.args[part.op in BINDERS :] if indices.isdisjoint(arg.names)]
    return _Parts((str(len(places)), *(x.text if x.op == "unknown" else x.op for x in parts)), tuple(places))


def _matches(
    patterns: list[_Parts], targets: list[_Parts], values: dict[str, Node], letters: set[str]
) -> Iterator[dict[str, Node]]:
    """Values for all the letters, each from a pattern that then equals a target."""
    if len(values) == len(letters):
        yield values
        return
    for place, pattern in enumerate(patterns):
        for target in targets:
            more = _solved(pattern, target, values, letters) if pattern.shape == target.shape else None
            if more is not None and len(more) > len(values):
                yield from _matches(patterns[place + 1 :], targets, more, letters)


def _solved(pattern: _Parts, target: _Parts, values: dict[str, Node], letters: set[str]) -> dict[str, Node] | None:
    pairs = list(zip(pattern.places, target.places, strict=True))
    while pairs:
        own, other = pairs.pop(0)
        if own.op == other.op == "unknown" and own.text == other.text:
            pairs += zip(own.args, other.args, strict=True)
            continue
        gap = normal(own.substitute(values) - other)
        if len(unknown := sorted(gap.names & letters)) == 1 and (line := linear(gap, name(unknown[0]))):
            values = values | {unknown[0]: normal(-line[1] / line[0])}
        elif not unknown and constant(gap) != 0:
            return None
    return values


def widening(goal: Node, scope: Scope, oracle: Oracle) -> Iterator[list[Inference]]:
    """Ever larger sets of hypotheses: on the goal's atoms alone, with the atoms of one more fact, and with all."""
    own = atoms(goal)
    kinds = set(map(_kind, own))
    touching = [x for x in candidates(own, scope) if not kinds.isdisjoint(map(_kind, atoms(x.claim)))]
    bridges = [tuple(dict.fromkeys((*own, *atoms(x.claim)))) for x in touching]
    everything = tuple(dict.fromkeys(atom for bridge in bridges for atom in bridge))
    tried: list[set[Node]] = []
    for allowed in dict.fromkeys([own, *sorted(bridges, key=len), everything or own]):
        found = (sums.shifts(allowed, scope), sums.single_terms(allowed, scope, oracle), equal_values(allowed, scope))
        lemmas = [restated(lemma, scope) for lemma in chain(*found)]
        wider = dict.fromkeys([*allowed, *(atom for lemma in lemmas for atom in atoms(lemma.claim))])
        near = [x for x in candidates(wider, scope) if all(atom in wider for atom in atoms(x.claim))]
        near += [Candidate(lemma.claim, lemma) for lemma in lemmas]
        chosen = list(filter(None, (x.confirmed(scope) for x in _tied(own, near))))
        if (claims := {known.claim for known in chosen}) not in tried:
            tried.append(claims)
            yield _with_conditions(goal, chosen, scope)


def _kind(atom: Node) -> Node:
    """Sums of the same terms are of one kind, whatever their limits."""
    return atom.args[0] if atom.op in BINDERS else atom


def _tied(own: Collection[Node], hypotheses: list[Candidate]) -> list[Candidate]:
    """Without those that only bound an atom of which nothing else speaks."""

    def is_bound_on(atom: Node, claim: Node) -> bool:
        line = None if claim.op == "whole" else linear(gap_of(claim), atom)
        return line is None or is_plain(line[0])

    while True:
        found = [atom for known in hypotheses for atom in atoms(known.claim)]
        lone = [atom for atom in found if atom not in own and found.count(atom) == 1]
        kept = [x for x in hypotheses if not any(is_bound_on(y, x.claim) for y in atoms(x.claim) if y in lone)]
        if len(kept) == len(hypotheses):
            return kept
        hypotheses = kept


def _with_conditions(goal: Node, hypotheses: list[Inference], scope: Scope) -> list[Inference]:
    """The conditions on their letters. Another letter, such as a mere index, comes in only if it ties two of those."""
    letters = subjects(goal).union(*(subjects(known.claim) for known in hypotheses))
    plain = {known: subjects(known.claim) for known in scope.known if is_plain(known.claim)}
    links = set()
    for other in frozenset().union(*plain.values()) - letters:
        if len(letters & frozenset().union(*(tie for tie in plain.values() if other in tie))) > 1:
            links.add(other)
    return [*(known for known, tie in plain.items() if tie <= letters | links), *hypotheses]
