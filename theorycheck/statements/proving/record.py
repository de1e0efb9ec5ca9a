"""What a proof leaves behind: a tree of claims, and the sentences that join them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sympy import Expr

from theorycheck.formulas.tree import Node, Relation
from theorycheck.statements.proving.region import Constraint, Region

Mathematics = Expr | Node | Relation | Constraint | int


@dataclass(frozen=True)
class Note:
    """A sentence with a `{}` for each formula. `method` is a name for the one-line evidence. Either may be empty."""

    sentence: str
    formulas: tuple[Mathematics, ...] = ()
    method: str = ""


@dataclass(frozen=True, eq=False)
class Lemma:
    """A claim that holds on a region, and what it follows from."""

    claim: Constraint
    region: Region
    grounds: tuple["Lemma | Note", ...]


Ground = Lemma | Note


def _notes(grounds: Iterable[Ground], seen: set[Lemma]) -> Iterator[Note]:
    for ground in grounds:
        if isinstance(ground, Note):
            yield ground
        elif ground not in seen:
            seen.add(ground)
            yield from _notes(ground.grounds, seen)


def method_names(grounds: Iterable[Ground]) -> str:
    """The methods used, as in "squaring, concavity and induction"."""
    *most, last = list(dict.fromkeys(note.method for note in _notes(grounds, set()) if note.method)) or [""]
    return f"{', '.join(most)} and {last}" if most else last
