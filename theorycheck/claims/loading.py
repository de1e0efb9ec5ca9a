"""Find claims: the paper's by id, and users' in Python files."""

import re
import runpy
import sys
import traceback
from collections import Counter
from pathlib import Path

from theorycheck.claims.claims import AnyClaim
from theorycheck.errors import InputError, quoted
from theorycheck.model.policies import suggestion
from theorycheck.paper import paper_files

_PARTS = {"theorem": 0, "corollary": 0, "lemma": 0, "table": 1, "figure": 2, "section": 3}


def claims_in(path: Path) -> list[AnyClaim]:
    """Run a Python file and take its list `claims`. The file is a program: run only files that you trust."""
    sys.path.insert(0, str(path.parent))  # as when it is run as a script, it may import its neighbours
    try:
        claims = runpy.run_path(str(path)).get("claims")
    except SyntaxError as error:
        raise InputError(f"{path}:{error.lineno}: {error.msg}. Mend the Python syntax.") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{path}{line_in(error, str(path))}: {described(error)}") from None
    finally:
        sys.path.remove(str(path.parent))
    if not (isinstance(claims, list | tuple) and claims and all(isinstance(claim, AnyClaim) for claim in claims)):
        raise InputError(f"{path} must set `claims` to a non-empty list of Claim, Erratum or Cited.")
    if repeated := [name for name, count in Counter(claim.id for claim in claims).items() if count > 1]:
        raise InputError(f"{path} has two claims with the id {repeated[0]!r}. Rename one.")
    return list(claims)


def line_in(error: BaseException, filename: str) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == filename]
    return f":{lines[-1]}" if lines else ""


def described(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def paper_claims() -> list[AnyClaim]:
    """In the order of the paper's numbered results, then its table, figures and text."""

    def place(claim: AnyClaim) -> tuple[int, int, bool]:
        kind, _, rest = claim.id.partition("-")
        number = rest.partition("-")[0]
        return _PARTS.get(kind, len(_PARTS)), int(number) if number.isdigit() else 0, "-step" in claim.id

    return sorted((claim for path in paper_files("proofs", "*.py") for claim in claims_in(path)), key=place)


def claims_named(word: str, claims: list[AnyClaim]) -> list[AnyClaim]:
    """The claim with this id, or else all whose ids go on from it. "Theorem 4" and theorem4 mean theorem-4."""
    wanted = "-".join(re.findall(r"[a-z]+|\d+", word.lower()))
    found = [claim for claim in claims if claim.id in (word, wanted)]
    found = found or [claim for claim in claims if claim.id.startswith(wanted + "-")]
    if not found:
        close = suggestion(wanted, (claim.id for claim in claims))
        remedy = close if close.startswith("Did") else "Run verify with no argument to list the ids."
        raise InputError(f"{quoted(word)} is neither a file nor the id of a claim. {remedy}")
    return found
