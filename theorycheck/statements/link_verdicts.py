"""From a problem to a verdict on each link. This is what a worker runs."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from theorycheck.errors import InputError
from theorycheck.formulas.printing import chain_text
from theorycheck.formulas.tree import ORDERS, Relation
from theorycheck.statements.approximations import decimal_verdicts
from theorycheck.statements.asymptotic.links import asymptotic_verdict
from theorycheck.statements.conditions import Conditions
from theorycheck.statements.domain import build_domain, connected
from theorycheck.statements.pointwise import Pointwise
from theorycheck.statements.reading import Problem
from theorycheck.statements.search.sampling import Sampler
from theorycheck.verdicts import Result, Verdict


def decide(problem: Problem, seed: int) -> Iterator[tuple[int, Result]]:
    """Each link's number and its verdict so far. Every link is searched before any proof is attempted."""
    if (obstacle := _unsatisfied(problem.conditions)) is not None:
        yield from ((place, obstacle) for place in range(len(problem.links)))
        return
    streams = list(enumerate(_verdicts(link, problem.conditions, seed) for link in problem.links))
    for place, stream in streams:
        yield place, next(stream)
    for place, stream in streams:
        yield from ((place, result) for result in stream)


def _verdicts(link: Relation, conditions: Conditions, seed: int) -> Iterator[Result]:
    try:
        domain = build_domain(conditions, link.names)
        if link.sign == "~=":
            results = decimal_verdicts(link, domain, seed)
        elif link.has(*ORDERS):
            results = iter([asymptotic_verdict(link, domain, seed)])
        else:
            results = Pointwise(link, domain, seed).verdicts()
        free = sorted(link.names - conditions.mentioned - ({"n"} if link.has(*ORDERS) else set()))
        for result in results:
            if free and result.verdict is Verdict.REFUTED:
                result = replace(result, evidence=f"{result.evidence} No condition restricts {', '.join(free)}.")
            yield result
    except InputError as error:
        yield Result(Verdict.UNDECIDED, str(error))


def _has_point(conditions: Conditions, names: frozenset[str]) -> bool:
    sampler, random = Sampler(build_domain(conditions, names)), Random(0)
    draws = (sampler.draw(random, reach) is not None for reach in (3, 8, 20, 60) * 40)
    return bool(sampler.small_cases(4)) or bool(sampler.small_cases(200)) or any(draws)


def _unsatisfied(conditions: Conditions) -> Result | None:
    """If no point meets the conditions, name the first one that leaves none."""
    groups = [item.names for item in conditions.relations] + [node.names for node in conditions.wholes]
    for names in dict.fromkeys(connected(group, groups) for group in groups):
        if not _has_point(conditions, names):
            counts = range(1, len(conditions.relations) + 1)
            prefixes = (replace(conditions, relations=conditions.relations[:count]) for count in counts)
            last = next((prefix.relations[-1:] for prefix in prefixes if not _has_point(prefix, names)), None)
            culprit = f" None is left once {chain_text(last)} is added." if last else ""
            return Result(Verdict.UNDECIDED, f"No values were found that meet the conditions.{culprit}")
    return None
