"""Check a statement: read it here, decide it in a worker, and put the links' verdicts together."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from theorycheck.cache import remembered
from theorycheck.errors import InputError, quoted
from theorycheck.statements import workers
from theorycheck.statements.reading.conditions import read_conditions
from theorycheck.statements.reading.facts import read_facts
from theorycheck.statements.reading.misuse import refuse_misuse
from theorycheck.statements.reading.problems import Problem, read_statement
from theorycheck.verdicts import Result, Verdict, weakest

MAX_TIMEOUT = 86_400


def check(
    statement: str, where: str = "", *, given: str | Iterable[str] | None = None, timeout: float = 10.0, seed: int = 0
) -> Result:
    """Prove, support or refute a relation, or a chain of them, for all values that meet the conditions in `where`.

    Each fact in `given` is assumed too, and may end in "for all".
    `timeout` is the work allowed for the whole chain, in seconds on a laptop. `seed` fixes the search's random part.

    >>> check("(1 - 1/n)^n <= 1/e", "n integer, n >= 2").verdict.value
    'proved'
    >>> check("2^n >= n^2", "n integer, n >= 1").counterexample
    {'n': '3'}
    """
    validate_options(timeout, seed)
    problem = read_statement(statement, read_facts(given, read_conditions(where)))
    refuse_misuse(problem)
    return check_problem(problem, timeout=timeout, seed=seed)


def validate_options(timeout: float, seed: int) -> None:
    if not isinstance(timeout, int | float) or not 0 < timeout <= MAX_TIMEOUT:
        raise InputError(f"The timeout {quoted(timeout)} must be a number of seconds above 0, up to {MAX_TIMEOUT:,}.")
    if not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"The seed {quoted(seed)} must be a whole number, 0 or more.")


def check_problem(problem: Problem, *, timeout: float, seed: int) -> Result:
    return remembered((problem, int(seed), float(timeout)), lambda: _decide(problem, timeout, seed))


def _decide(problem: Problem, timeout: float, seed: int) -> Result:
    found, stopped = workers.run(problem, int(seed), timeout)
    parts = []
    for place in range(len(problem.links)):
        result = found.get(place, Result(Verdict.UNDECIDED, f"No verdict was reached, because {stopped}."))
        if stopped and result.verdict is Verdict.SUPPORTED:
            result = Result(Verdict.UNDECIDED, f"The work stopped early, because {stopped}. So far: {result.evidence}")
        is_cut_short = bool(stopped) and result.verdict is Verdict.UNDECIDED
        parts.append(replace(result, stopped_early=result.stopped_early or is_cut_short))
    return combined(problem, parts)


def combined(problem: Problem, verdicts: Sequence[Result]) -> Result:
    """The result for a whole problem, from a verdict on each of its links."""
    readings = (problem.reading(range(place, place + 1)) for place in range(len(verdicts)))
    parts = [replace(part, statement=text, latex=latex) for part, (text, latex) in zip(verdicts, readings, strict=True)]
    verdict = weakest(part.verdict for part in parts)
    place, worst = next((place, part) for place, part in enumerate(parts, 1) if part.verdict is verdict)
    used = [fact for part in parts for fact in part.given]
    if len(parts) == 1:
        evidence = worst.evidence
    elif verdict is Verdict.PROVED:
        evidence = f"All {len(parts)} links are proved."
    else:
        evidence = f"Link {place} of {len(parts)} is {verdict}. {worst.evidence}"
    return Result(
        verdict,
        evidence,
        *problem.reading(range(len(parts))),
        worst.counterexample,
        tuple(parts),
        steps=worst.steps if len(parts) == 1 else (),
        reason=worst.reason,
        given=tuple(dict.fromkeys([*(x.text for x in problem.conditions.facts if x.text in used), *used])),
        stopped_early=any(part.stopped_early for part in parts),
    )
