"""Which claim uses which: ids become the claims that they name, and a cycle is an error."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from theorycheck.claims.claims import AnyClaim
from theorycheck.claims.stated import listed
from theorycheck.errors import InputError, quoted, suggestion

PAPER = "paper:"
"""Another paper has its own theorem-3, so the ids of the audited paper are reached only through this prefix."""

MAX_DEPTH = 100
"""Far above any paper's longest line of dependence, and well within Python's limit on recursion."""


def linked(claims: Sequence[AnyClaim], paper: Callable[[], Sequence[AnyClaim]] = tuple) -> list[AnyClaim]:
    """The same claims, with a tuple of claims as `uses`. An id names one of them, or after PAPER one of the paper's."""
    done: dict[int, AnyClaim] = {}

    def named(name: object, user: AnyClaim) -> AnyClaim:
        if isinstance(name, AnyClaim):
            return name
        if not isinstance(name, str):
            raise InputError(f"Claim {user.id!r} uses {quoted(name)}. Give the id of a claim, or the claim itself.")
        among, wanted = (paper() if name.startswith(PAPER) else claims), name.removeprefix(PAPER)
        found = {id(claim): claim for claim in among if claim.id == wanted}
        if len(found) > 1:
            raise InputError(f"Claim {user.id!r} uses {quoted(name)}, which is the id of several claims. Rename one.")
        if not found:
            close = suggestion(wanted, (claim.id for claim in among))
            if name.startswith(PAPER):
                close, remedy = close.replace(" '", f" '{PAPER}"), "Run verify --all to list the paper's ids."
            elif any(claim.id == name for claim in paper()):
                close = f"Did you mean '{PAPER}{name}'?"
            else:
                remedy = f"Add it, or write {PAPER}ID for one of the paper's."
            remedy = close if close.startswith("Did") else remedy
            raise InputError(f"Claim {user.id!r} uses {quoted(name)}, which is the id of no claim here. {remedy}")
        return found.popitem()[1]

    def link(claim: AnyClaim, path: list[AnyClaim]) -> AnyClaim:
        for place, earlier in enumerate(path):
            if earlier is claim:
                cycle = " uses ".join(step.id for step in [*path[place:], claim])
                raise InputError(f"The claims rest on each other in a cycle: {cycle}. Remove one of these uses.")
        if len(path) > MAX_DEPTH:
            raise InputError(f"Claim {path[0].id!r} rests on a line of over {MAX_DEPTH} claims. Merge some of them.")
        if id(claim) not in done:
            names = listed(claim.uses)
            uses = tuple(link(named(name, claim), [*path, claim]) for name in names)
            is_linked = names is claim.uses and all(new is old for new, old in zip(uses, names, strict=True))
            done[id(claim)] = claim if is_linked else replace(claim, uses=uses)
        return done[id(claim)]

    return [link(claim, []) for claim in claims]


def with_foundations(claims: Sequence[AnyClaim]) -> list[AnyClaim]:
    """Linked claims and all that they rest on. Each comes once, after what it uses."""
    found: dict[int, AnyClaim] = {}

    def visit(claim: AnyClaim) -> None:
        if id(claim) not in found:
            for used in listed(claim.uses):
                visit(used)
            found[id(claim)] = claim

    for claim in claims:
        visit(claim)
    return list(found.values())
