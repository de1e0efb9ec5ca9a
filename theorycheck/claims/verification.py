"""`verify`: run claims and derivation files, and gather their verdicts."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from theorycheck.claims.claims import AnyClaim, ClaimResult
from theorycheck.claims.loading import claims_in, claims_named, paper_claims
from theorycheck.claims.running import ERROR_RATE, run_claims
from theorycheck.documents import check_file
from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import Number, whole
from theorycheck.progress import Progress, part_of
from theorycheck.verdicts import Verdict, exit_code

DERIVATION_SUFFIXES = (".tex", ".txt", ".md")
Source = str | PathLike[str] | AnyClaim


@dataclass(frozen=True)
class Verification:
    """The verdicts of one run."""

    claims: tuple[ClaimResult, ...]
    seed: int
    error_rate: float = ERROR_RATE

    @property
    def exit_code(self) -> int:
        """1 if anything is refuted, else 3 if anything is undecided, else 0."""
        return exit_code(claim.verdict for claim in self.claims)

    def counts(self) -> dict[str, int]:
        counts = {verdict.value: sum(claim.verdict is verdict for claim in self.claims) for verdict in Verdict}
        return {verdict: count for verdict, count in counts.items() if count}

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "claims": [claim.to_json() for claim in self.claims], "counts": self.counts()}


def verify(*sources: Source, seed: Number = 0, timeout: float = 30.0, progress: Progress | None = None) -> Verification:
    """Check claims. A source is a claim, the id of one of the paper's, a Python file of claims or a derivation file.

    With no source, all the paper's claims are checked. `timeout` is in seconds for each statement.
    """
    seed = whole(seed, "seed", 0, 2**64 - 1)
    claims: list[AnyClaim] = [] if sources else paper_claims()
    files, paper = [], None
    for source in sources:
        if isinstance(source, AnyClaim):
            claims.append(source)
        elif not isinstance(source, str | PathLike):
            raise InputError(f"Cannot verify {quoted(source)}. Pass claims, ids or paths, each as its own argument.")
        elif (path := Path(source)).suffix.lower() not in (".py", *DERIVATION_SUFFIXES):
            if path.is_file():
                raise InputError(f"{path} is not a .py, .tex, .txt or .md file. Rename it to say what it holds.")
            claims += claims_named(str(source), paper := paper or paper_claims())
        elif not path.is_file():
            raise InputError(f"There is no file {path}. Check the path.")
        elif path.suffix.lower() == ".py":
            claims += claims_in(path)
        else:
            files.append(path)
    stages = len(files) + bool(claims)
    results = run_claims(claims, seed, timeout, part_of(progress, 0, 1 / stages))
    for index, path in enumerate(files, bool(claims)):
        report = part_of(progress, index / stages, (index + 1) / stages)
        for place, result in check_file(path, timeout=timeout, seed=seed, progress=report):
            results.append(ClaimResult(place, place, "", result.verdict, result.evidence, (result,)))
    return Verification(tuple(results), seed)
