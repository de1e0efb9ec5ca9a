"""`verify`: run claims and derivation files, and gather their verdicts."""

import hashlib
import re
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from theorycheck.checking import statements
from theorycheck.checking.claims import AnyClaim, Check, ClaimResult, Statement
from theorycheck.checking.derivations import check_file
from theorycheck.checking.loading import claims_in, claims_named, described, paper_claims
from theorycheck.checking.values import Values
from theorycheck.checking.verdicts import Result, Verdict, exit_code
from theorycheck.errors import CrossCheckError, InputError, quoted
from theorycheck.model.numbers import Number, whole
from theorycheck.progress import Progress, part_of
from theorycheck.simulation.threads import job_count

ERROR_RATE = 1e-6
"""The chance that any statistical check of one run rejects a true claim. They share it equally."""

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
    results = _run(claims, seed, timeout, part_of(progress, 0, 1 / stages))
    for index, path in enumerate(files, bool(claims)):
        report = part_of(progress, index / stages, (index + 1) / stages)
        for place, result in check_file(path, timeout=timeout, seed=seed, progress=report):
            results.append(ClaimResult(place, place, "", result.verdict, result.evidence, (result,)))
    return Verification(tuple(results), seed)


def _run(claims: Sequence[AnyClaim], seed: int, timeout: float, progress: Progress | None) -> list[ClaimResult]:
    """Statements go to worker processes. The other checks stay on this thread, since SymPy's precision is global."""
    jobs = [(claim, place, check) for claim in claims for place, check in enumerate(claim.all_checks())]
    alpha = ERROR_RATE / max(1, sum(not isinstance(check, Statement | Values) for _, _, check in jobs))

    def one(claim: AnyClaim, place: int, check: Check) -> Result:
        try:
            if isinstance(check, Statement):
                result = statements.check(check.text, check.where, timeout=timeout, seed=seed)
                return replace(result, where=re.sub(r",? *\n\s*", ", ", check.where.strip()))
            if isinstance(check, Values):
                return check.check()
            digest = hashlib.sha256(f"{seed}/{claim.id}/{place}".encode()).digest()
            return check.check(int.from_bytes(digest[:4]), alpha)
        except CrossCheckError as error:
            return Result(Verdict.UNDECIDED, str(error))
        except Exception as error:  # a claim may run its author's code, in a policy or in its cases
            raise InputError(f"Claim {claim.id!r}: {described(error)}") from None

    pool = ThreadPoolExecutor(min(8, job_count(None)))
    try:
        futures: list[Future[Result]] = [
            pool.submit(one, *job) if isinstance(job[2], Statement) else Future() for job in jobs
        ]
        for index in sorted(range(len(jobs)), key=lambda index: isinstance(jobs[index][2], Statement)):
            if not isinstance(jobs[index][2], Statement):
                futures[index].set_result(one(*jobs[index]))
            futures[index].result()
            if progress:
                progress(sum(future.done() for future in futures) / len(futures))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    results = (future.result() for future in futures)
    return [claim.conclude([next(results) for _ in claim.all_checks()]) for claim in claims]
