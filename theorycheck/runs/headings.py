"""What a column's heading says that it holds."""

import re
from enum import Enum, auto


class Role(Enum):
    EVALUATIONS = auto()
    TIME = auto()
    """Evaluations in a theorist's file, and often seconds in a programmer's."""
    INDEX = auto()
    N = auto()
    SIZE = auto()
    """n, or the size of something else."""
    TARGET = auto()
    BUDGET = auto()
    SUCCESS = auto()
    FAILURE = auto()
    STATUS = auto()
    FITNESS = auto()
    ALGORITHM = auto()
    PROBLEM = auto()
    PARAMETER = auto()


_HEADINGS = {
    Role.EVALUATIONS: "evaluations evals fevals fes functionevaluations",
    Role.TIME: "runtime runtimes hittingtime optimisationtime optimizationtime iterations steps t",
    Role.INDEX: "run runs runid id index seed randomseed rngseed trial rep repetition replicate instance "
    "theorycheckformat unnamed0",
    Role.N: "n dimension dim problemsize",
    Role.SIZE: "size length len d dims dimensions dimensionality bits nbits numbits nvariables nvars stringlength "
    "bitstringlength problemdimension instancesize",
    Role.TARGET: "target",
    Role.BUDGET: "budget maxevals maxevaluations maxfes evalbudget evaluationbudget evallimit evaluationlimit",
    Role.STATUS: "status outcome result state termination terminationreason stopreason reason exitreason",
    Role.FITNESS: "fitness best bestfitness finalfitness maxfitness bestf besty fbest bestvalue finalvalue bestsofar "
    "finalf finallo rawy",
    Role.ALGORITHM: "algorithm alg algo algid algname algorithmname policy method heuristic solver optimizer "
    "optimiser mechanism strategy",
    Role.PROBLEM: "problem problemname function functionname funcname fname benchmark fitnessfunction",
    Role.PARAMETER: "k tau τ rate mutationrate p p1 chi c lambda λ offspring mu μ beta family sizes operator mutation "
    "variant config configuration setting fid funcid functionid problemid",
}
_WORDS = {
    Role.SUCCESS: "success successful succeeded solved found finished reached hit converged completed optimal ok",
    Role.FAILURE: "fail failed failure timeout timed censored aborted unfinished unsolved unsuccessful exhausted "
    "exceeded truncated dnf crashed killed",
}
_LIMIT_WORDS = {"budget", "limit", "max", "cap", "cutoff", "time"}
_CLOCK_WORDS = {"s", "sec", "secs", "second", "seconds", "ms", "millis", "milliseconds", "ns", "wall", "cpu", "elapsed"}


def squeezed(name: str) -> str:
    """A name without case or separators."""
    return re.sub(r"\W|_", "", name.lower())


def _words(heading: str) -> set[str]:
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", heading)}


def role_of(heading: str) -> Role | None:
    """
    >>> [role_of(heading) for heading in ("Problem size", "optimumFound", "hit_budget", "not_solved", "note")]
    [<Role.N: 4>, <Role.SUCCESS: 8>, <Role.FAILURE: 9>, <Role.FAILURE: 9>, None]
    """
    if not (name := squeezed(heading)):
        return Role.INDEX
    for role, names in _HEADINGS.items():
        if name in names.split():
            return role
    words = _words(heading)
    good, bad = (bool(words & set(_WORDS[role].split())) for role in (Role.SUCCESS, Role.FAILURE))
    if not (good or bad):
        return None
    bad = bad or bool(words & {"hit", "reached"} and words & _LIMIT_WORDS)
    return Role.FAILURE if bad != bool(words & {"not", "no"}) else Role.SUCCESS


def names_runs(heading: str) -> bool:
    """Whether a column tells runs apart, and is more than the labels that a data frame gives its rows."""
    return role_of(heading) is Role.INDEX and squeezed(heading) not in ("", "index", "unnamed0", "runs")


def mentions_evaluations(heading: str) -> bool:
    words = _words(heading)
    named = any(re.search(r"eval|^n?fe[sv]?$|^calls$|^queries$", word) for word in words)
    return named and not words & (_LIMIT_WORDS | _CLOCK_WORDS | {"per"})


def mentions_a_clock(heading: str) -> bool:
    return bool(_words(heading) & _CLOCK_WORDS) and not mentions_evaluations(heading)
