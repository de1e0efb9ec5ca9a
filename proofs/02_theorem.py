"""Theorem 2: additive drift, which the paper quotes."""

from _bitstrings import LO, SMALL, simple_random

from theorycheck import Premise, Statement, Values
from theorycheck.theorems.rules import ADDITIVE_UPPER as DRIFT

ALWAYS = "for all t with t integer, t >= 0"
STOPS = ["T integer", f"Pr[T > t] = Pr[X_t > 0] {ALWAYS}", f"Pr[X_t = 0 and X_{{t+1}} > 0] = 0 {ALWAYS}"]
"""The paper's process is Markov. This one need not be, so it must stay at 0, or the theorem is false."""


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
        states=Statement(DRIFT.conclusions["mean"], DRIFT.where, given=[*STOPS, *DRIFT.conditions.values()]),
        instances="Simple Random's Markov chains over all strings of 3 and 4 bits",
        title="additive drift",
    )
]
