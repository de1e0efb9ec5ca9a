"""Find claims: the paper's by id, and users' in Python files."""

import runpy
import sys
import traceback
from collections import Counter
from functools import cache
from pathlib import Path

from theorycheck.claims.claims import AnyClaim, Erratum, Premise
from theorycheck.claims.graph import linked
from theorycheck.claims.results import slug
from theorycheck.errors import InputError, quoted, suggestion
from theorycheck.paper import paper_files

_KINDS = {"errata": Erratum, "premises": Premise}


def claims_in(path: Path) -> list[AnyClaim]:
    """Run a Python file and take its list `claims`. The file is a program: run only files that you trust."""
    claims = _run(path)
    if path.resolve() in [file.resolve() for file in _paper_files()]:  # these use each other's claims
        return [claim for claim in paper_claims() if claim.id in {own.id for own in claims}]
    try:
        return linked(claims, paper_claims)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _run(path: Path) -> list[AnyClaim]:
    search_path = sys.path[:]
    # As a script does, it may import its neighbours. A copy of one of the paper's files also finds what those share.
    sys.path[:] = [str(path.parent), *search_path, *(str(file.parent) for file in _paper_files()[:1])]
    try:
        claims = runpy.run_path(str(path)).get("claims")
    except SyntaxError as error:
        raise InputError(f"{path}:{error.lineno}: {error.msg}. Mend the Python syntax.") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{path}{line_in(error, str(path))}: {described(error)}") from None
    finally:
        sys.path[:] = search_path
    if not (isinstance(claims, list | tuple) and claims and all(isinstance(claim, AnyClaim) for claim in claims)):
        raise InputError(f"{path} must set `claims` to a non-empty list of Claim, Premise, Erratum or Cited.")
    if repeated := [name for name, count in Counter(claim.id for claim in claims).items() if count > 1]:
        raise InputError(f"{path} has two claims with the id {repeated[0]!r}. Rename one.")
    return list(claims)


def line_in(error: BaseException, filename: str) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == filename]
    return f":{lines[-1]}" if lines else ""


def described(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _paper_files() -> list[Path]:
    """The files are numbered in the paper's order. Those with no number hold what they share."""
    return paper_files("proofs", "[!_]*.py")


@cache
def _paper_claims() -> tuple[AnyClaim, ...]:
    return tuple(linked([claim for path in _paper_files() for claim in _run(path)]))


def paper_claims() -> list[AnyClaim]:
    """All of the paper's claims, in its order."""
    return list(_paper_claims())


def claims_named(word: str, claims: list[AnyClaim]) -> list[AnyClaim]:
    """The claim with this id, or else all whose ids go on from it. "Theorem 4" and theorem4 mean theorem-4.

    The words in `_KINDS` stand for all claims of their kind.
    """
    wanted = slug(word)
    if wanted in _KINDS:
        return [claim for claim in claims if isinstance(claim, _KINDS[wanted])]
    found = [claim for claim in claims if claim.id in (word, wanted)]
    found = found or [claim for claim in claims if claim.id.startswith(wanted + "-")]
    if not found:
        close = suggestion(wanted, (claim.id for claim in claims))
        remedy = close if close.startswith("Did") else "Run verify --all to list the ids."
        raise InputError(f"{quoted(word)} is neither a file nor the id of a claim. {remedy}")
    return found
