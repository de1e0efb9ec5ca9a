"""Theorem 1: Wald's equation, which the paper quotes."""

from _bitstrings import one_offspring_runs

from theorycheck import Premise, Values


def gains():
    """The terms are the steps' gains in fitness, and C is their largest mean in any state."""
    for *_, run in one_offspring_runs():
        yield {"n": run.n, "S": run.total(lambda memory, gain: gain), "T": run.time(), "C": max(run.drifts)}


claims = [
    Premise(
        "theorem-1",
        "Theorem 1",
        "The expected sum S of T non-negative terms, each of expectation at most C, is at most E(T)·C.",
        Values("S <= T C", gains),
        instances="the Markov chains over all strings of 3 and 4 bits",
        title="Wald's equation",
    )
]
