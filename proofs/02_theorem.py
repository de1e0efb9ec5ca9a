"""Theorem 2: additive drift, which the paper quotes."""

from _bitstrings import LO, SMALL, simple_random

from theorycheck import Premise, Statement, Values
from theorycheck.theorems.rules import ADDITIVE_UPPER as DRIFT

RUNNING = ["T integer", "X_t > 0 for all t with t integer, 0 <= t < T"]


def distances():
    """The distance is n - LO(x), and g is its mean at the start, summed over the 2ⁿ strings."""
    for n, k in SMALL:
        run = simple_random(n, k)
        yield {"n": n, "k": k, "T": run.time(), "g": sum(n - LO(x) for x in range(2**n)), "delta": min(run.drifts)}


claims = [
    Premise(
        "theorem-2",
        "Theorem 2",
        "A distance g that falls by at least δ a step on average is used up within E(g)/δ steps on average.",
        Values("T <= g/2^n/delta", distances),
        states=Statement(DRIFT.conclusions["mean"], DRIFT.where, given=[*RUNNING, *DRIFT.conditions.values()]),
        instances="Simple Random's Markov chains over all strings of 3 and 4 bits",
        title="additive drift",
    )
]
