"""Theorem 3, which the paper quotes: the runtime is half the sum of the waits. Then Section 3's two operators."""

from _bitstrings import SMALL, greedy, one_offspring_runs
from _notation import LEVELS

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
        "From a uniform start, an unbiased (1+1) algorithm takes half the sum of its waits A_i on average.",
        Values("T = A/2 = R", lambda: means(one_offspring_runs())),
        instances="the Markov chains over all strings of 3 and 4 bits",
        title="half the sum of the waits",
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
            Statement("((n-i-1) * 1/n + 1 * (n-i-1)/n + i * 0)/n = (2n-2i-2)/n^2", LEVELS),
            Statement("(2n-2i-2)/n^2 = 1/n", "n >= 2, i := n/2 - 1"),
            Statement("(2n-2i-2)/n^2 > 1/n", f"{LEVELS}, i < n/2 - 1"),
            Statement("(2n-2i-2)/n^2 < 1/n", f"{LEVELS}, i > n/2 - 1"),
        ],
        uses="premise-1",
        argument="One flip gives π_1(0) = (n-i-1)/n, π_1(1) = 1/n and π_1(2) = 0. The first check is π_2(1).",
    ),
]
