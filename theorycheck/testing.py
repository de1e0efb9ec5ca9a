"""Assertions for pytest and strategies for Hypothesis, for testing your own theory. Needs the extra `testing`."""

from collections.abc import Iterable, Sequence
from typing import Any

try:
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError('theorycheck.testing needs Hypothesis. Install the extra: pip install ".[testing]".') from error

import theorycheck
from theorycheck.model.numbers import Number
from theorycheck.model.operators import FAMILIES, Operator
from theorycheck.model.policies import OPTIONS, Policy, PolicyLike
from theorycheck.verdicts import Result, Verdict

__all__ = ["assert_holds", "assert_matches_runtime", "assert_refuted", "levels", "operators", "policies", "taus"]


def _explained(result: Result, where: str) -> str:
    lines = [f"  read as: {result.statement}", *[f"  where: {where}"] * bool(where)]
    for link in result.parts or [result]:
        lines += [f"  {link.verdict}: {link.statement}", f"    {link.evidence}"]
    return "\n".join(lines)


def assert_holds(statement: str, where: str = "", *, proof: bool = False, timeout: float = 10.0) -> Result:
    """Fail unless `check` proves or supports the statement. With `proof`, support is not enough."""
    __tracebackhide__ = True
    result = theorycheck.check(statement, where, timeout=timeout)
    if not result.verdict.holds or (proof and result.verdict is not Verdict.PROVED):
        wanted = "be proved" if proof else "hold"
        raise AssertionError(f"The statement should {wanted}, and is {result.verdict}.\n{_explained(result, where)}")
    return result


def assert_refuted(statement: str, where: str = "", *, timeout: float = 10.0) -> Result:
    """Fail unless `check` refutes the statement."""
    __tracebackhide__ = True
    result = theorycheck.check(statement, where, timeout=timeout)
    if result.verdict is not Verdict.REFUTED:
        raise AssertionError(f"The statement should be refuted, and is {result.verdict}.\n{_explained(result, where)}")
    return result


def assert_matches_runtime(
    samples: Iterable[float], policy: PolicyLike, n: Number, *, alpha: float = 0.001, **options: Any
) -> None:
    """Fail unless the samples fit the policy's exact mean and variance. `options` are those of `compare`.

    Right samples fail with chance `alpha`, so seed whatever makes them.
    """
    __tracebackhide__ = True
    result = theorycheck.compare(samples, policy, n, alpha=alpha, **options)
    if result.verdict is not Verdict.SUPPORTED:
        raise AssertionError(f"{result.runs:,} runs do not confirm {result.policy}. {result.evidence}")


def levels(n: int) -> st.SearchStrategy[int]:
    """Levels 0..n-1, with extra weight on the first, the middle and the last."""
    return st.integers(0, n - 1) | st.sampled_from([0, max(0, n // 2 - 1), n // 2, max(0, n - 2), n - 1])


def taus(n: int) -> st.SearchStrategy[int]:
    """Learning periods that are tiny, of the order of n, or up to n²."""
    return st.integers(1, 4) | st.integers(1, 20 * n) | st.integers(1, n * n)


def operators(n: int, *, max_size: int = 5, families: Sequence[str] = FAMILIES) -> st.SearchStrategy[Operator]:
    """Operators that fit strings of length n."""
    return st.sampled_from(families).flatmap(
        lambda family: _sizes(n, family, max_size).map(lambda m: Operator(m, family))
    )


def _sizes(n: int, family: str, max_size: int) -> st.SearchStrategy[int]:
    return st.integers(1, min(n, max_size) if family == "rls" else max_size)


@st.composite
def policies(
    draw: st.DrawFn,
    n: int,
    *,
    names: Sequence[str] = tuple(OPTIONS),
    max_size: int = 5,
    families: Sequence[str] = FAMILIES,
    can_get_stuck: bool = False,
) -> Policy:
    """Policies that are valid at n. Unless `can_get_stuck`, they can flip one bit, and so have a finite mean."""
    name, family = draw(st.sampled_from(names)), draw(st.sampled_from(families))
    if name == "rls":
        return Policy(name, family=family)
    if name == "ea":
        rates = ["1/n", "1/(2n)", "2/(n+2)", "1/(i+1)", "1/(i+2)"]
        return Policy(name, rate=draw(st.sampled_from(rates)), resample=draw(st.booleans()))
    sizes = sorted(
        draw(st.sets(_sizes(n, family, max_size), min_size=1, max_size=4)) | (set() if can_get_stuck else {1})
    )
    options: dict[str, Any] = {"sizes": sizes, "family": family}
    if name == "grg":
        options["tau"] = draw(taus(n))
    if name == "simple-random":
        options["weights"] = [draw(st.integers(1, 9)) for _ in sizes]
    return Policy(name, **options)
