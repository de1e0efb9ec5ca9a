"""Theorem 3, which the paper quotes: the runtime is half the sum of the waits. Then Section 3's two operators."""

from _bitstrings import SMALL, greedy, one_offspring_runs
from _instances import ON_RUNS
from _symbols import BITS, LEVEL

from theorycheck import Claim, Mean, Premise, Statement, Values


def means(runs):
    """T is the mean of the literal run, A the sum of its waits, and R the mean as `runtime` computes it."""
    for policy, options, run in runs:
        A, R = sum(map(run.wait, range(run.n))), Mean(policy, run.n, rational=True, **options)
        yield {"n": run.n, "T": run.time(), "A": A, "R": R}


claims = [
    Premise(
        "theorem-3",
        "Theorem 3",
        "From a uniform start, an unbiased (1+1) algorithm a takes half the sum of its waits A(a, i) on average.",
        Values("T = R", lambda: means(one_offspring_runs())),
        states=Statement("T(a) = 1/2 sum(A(a, i), i, 0, n-1) for all a", BITS),
        title="half the sum of the waits",
        **ON_RUNS,
    ),
    Claim(
        "theorem-3-greedy",
        "After Theorem 3",
        "Greedy makes several offspring a step, which puts it outside the theorem: it is faster than half the sum of "
        "its waits. The paper uses the formula for Greedy only up to lower-order terms.",
        Values("R = T < A/2", lambda: means(("greedy", {"k": k}, greedy(n, k)) for n, k in SMALL)),
        instances="3 and 4 bits",
    ),
    Claim(
        "section-3-two-operators",
        "Section 3, before Theorem 4",
        "One flip improves with chance 1/n and two with (2n-2i-2)/n². They tie at i = n/2 - 1; two are better before "
        "that, and one after.",
        [
            Statement("(2n-2i-2)/n^2 = 1/n", "n >= 2, i := n/2 - 1"),
            Statement("(2n-2i-2)/n^2 > 1/n", f"n >= 1, {LEVEL}, i < n/2 - 1"),
            Statement("(2n-2i-2)/n^2 < 1/n", f"n >= 1, {LEVEL}, i > n/2 - 1"),
        ],
        states=[
            Statement(f"Imp(m, i) = 1/n for all m, i with m = 1, {LEVEL}", BITS),
            Statement(f"Imp(m, i) = (2n-2i-2)/n^2 for all m, i with m = 2, {LEVEL}", BITS),
        ],
        uses=["lemma-10", "lemma-10-step-leading-term"],
    ),
]
