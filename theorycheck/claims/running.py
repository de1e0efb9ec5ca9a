"""Run the checks of some claims, and conclude each."""

import hashlib
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import cache

from theorycheck.claims.abbreviations import refuse_old_names
from theorycheck.claims.cases import OnCases
from theorycheck.claims.claims import AnyClaim, Check, is_statistical
from theorycheck.claims.graph import linked, with_foundations
from theorycheck.claims.joining import Join
from theorycheck.claims.loading import described, paper_claims
from theorycheck.claims.results import ERROR_RATE, ClaimResult
from theorycheck.claims.stated import Statement, assumed, listed, one_line
from theorycheck.claims.values import Values
from theorycheck.cores import checkers
from theorycheck.errors import CrossCheckError, InputError
from theorycheck.progress import Progress
from theorycheck.statements.checker import check_problem, validate_options
from theorycheck.statements.reading.misuse import refuse_misuse
from theorycheck.statements.reading.problems import read_statement
from theorycheck.theorems.checking import check as check_statement
from theorycheck.verdicts import Result, Verdict


def run_claims(claims: Sequence[AnyClaim], seed: int, timeout: float, progress: Progress | None) -> list[ClaimResult]:
    """A result for each claim. What they rest on is checked too, and is found in the results' `uses`."""
    asked = linked(claims, paper_claims)
    needed = with_foundations(asked)
    for claim in asked:
        refuse_old_names(claim)
    results = iter(_run_checks(needed, seed, timeout, progress))
    concluded: dict[int, ClaimResult] = {}
    for claim in needed:
        used = [concluded[id(other)] for other in listed(claim.uses)]
        concluded[id(claim)] = claim.conclude([next(results) for _ in claim.all_checks()], used)
    return [concluded[id(claim)] for claim in asked]


def answer(asked: Statement, are_tested: bool, seed: int, timeout: float) -> Result:
    """`check`, which may be told that the given facts come from premises that are evaluated on cases."""
    if are_tested and not asked.model:
        validate_options(timeout, seed)
        problem = read_statement(asked.text, replace(assumed(asked.where, tuple(asked.given)), are_tested=True))
        refuse_misuse(problem)
        result = check_problem(problem, timeout=timeout, seed=seed)
    else:
        result = check_statement(
            asked.text, asked.where, given=asked.given, timeout=timeout, seed=seed, model=asked.model
        )
    return replace(result, where=one_line(asked.where))


def _run_checks(claims: Sequence[AnyClaim], seed: int, timeout: float, progress: Progress | None) -> list[Result]:
    """Statements go to worker processes. Checks that compute here stay on this thread, since precision is global."""
    jobs = [(claim, place, check) for claim in claims for place, check in enumerate(claim.all_checks())]
    alpha = ERROR_RATE / max(1, sum(is_statistical(check) for _, _, check in jobs))
    answer_once = cache(answer)  # The joins of one paper ask for the same conditions again and again.

    def one(claim: AnyClaim, place: int, check: Check) -> Result:
        try:
            if isinstance(check, Statement):
                return answer(check, False, seed, timeout)
            if isinstance(check, Join):
                return check.check(lambda asked: answer_once(asked, check.are_tested, seed, timeout))
            if isinstance(check, Values | OnCases):
                return check.check()
            digest = hashlib.sha256(f"{seed}/{claim.id}/{place}".encode()).digest()
            return check.check(int.from_bytes(digest[:4]), alpha)
        except CrossCheckError as error:
            return Result(Verdict.UNDECIDED, str(error))
        except Exception as error:  # a claim may run its author's code, in a policy or in its cases
            raise InputError(f"Claim {claim.id!r}: {described(error)}") from None

    statements = [check.own.statement if isinstance(check, Join) else check for _, _, check in jobs]
    sent = [isinstance(check, Statement) and not check.model for check in statements]
    pool = ThreadPoolExecutor(checkers())
    try:
        futures: list[Future[Result]] = [
            pool.submit(one, *job) if is_sent else Future() for job, is_sent in zip(jobs, sent, strict=True)
        ]
        for index in sorted(range(len(jobs)), key=sent.__getitem__):
            if not sent[index]:
                futures[index].set_result(one(*jobs[index]))
            futures[index].result()
            if progress:
                progress(sum(future.done() for future in futures) / len(futures))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return [future.result() for future in futures]
