"""`check`, where a name may stand for a runtime or a process. Without a model, none of the routes is imported."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from theorycheck.errors import InputError
from theorycheck.statements import checker
from theorycheck.verdicts import Result


def check(
    statement: str,
    where: str = "",
    *,
    given: str | Iterable[str] | None = None,
    timeout: float = 10.0,
    seed: int = 0,
    model: str | Iterable[str] | None = None,
    potential: str | None = None,
) -> Result:
    """Prove, support or refute a relation, or a chain of them, for all values that meet the conditions in `where`.

    `where` may declare unknown functions, random variables and events. Each fact in `given` is assumed too.
    `timeout` is the work allowed for the whole chain, in seconds on a laptop. `seed` fixes the search's random part.
    Each `model` makes a name the runtime of a policy or an algorithm, or a process in its steps. A fact in `given`
    is then a lemma about a process, which is tested. `potential` is a formula in n and `ones`, for negative drift.

    >>> check("(1 - 1/n)^n <= 1/e", "n integer, n >= 2").verdict.value
    'proved'
    >>> check("f(n) <= 2^n f(0)", "f function, n in N", given="f(i+1) <= 2 f(i) for all i with i >= 0").verdict.value
    'proved'
    >>> check("T <= n ln(n)/2", "n >= 2", model="T = rls --problem onemax").counterexample
    {'n': '2'}
    """
    if model:
        with_models = check_in(Path(), run_code=True)
        return with_models(statement, where, timeout=timeout, seed=seed, model=model, given=given, potential=potential)
    if potential is not None:
        raise InputError("A potential is for the runtime of a policy. Add a model such as 'T = rls --problem needle'.")
    return checker.check(statement, where, given=given, timeout=timeout, seed=seed)


def check_in(folder: Path, run_code: bool) -> Callable[..., Result]:
    """`check` with a model, for a document in this folder. Only with `run_code` may it name a user's algorithm."""

    def with_models(
        statement: str,
        where: str,
        *,
        timeout: float,
        seed: int,
        model: str | Iterable[str],
        given: str | Iterable[str] | None = None,
        potential: str | None = None,
    ) -> Result:
        from theorycheck.model.algorithms.program import as_program
        from theorycheck.theorems.links import check_with_models

        checker.validate_options(timeout, seed)
        texts = list(model) if isinstance(model, Iterable) and not isinstance(model, str) else [model]
        load = partial(as_program, folder=folder, run_code=run_code)
        return check_with_models(statement, where, texts, load, given, potential, timeout, int(seed))

    return with_models
