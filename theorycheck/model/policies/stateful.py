"""Policies with a state of their own, written once for both simulators."""

from typing import Any

from theorycheck.model.policies.selection import Selection

KEEP, DRAW = -1, -2
"""What a policy may answer besides an operator's index: go on with the one in hand, or draw one uniformly."""


class Stateful(Selection):
    """A policy that works in turns. The first operator is drawn uniformly.

    The state is a row of doubles. In a turn, the operator in hand runs until it improves the string or has made
    state[0] steps, which must be a whole number of at least 1. Then `after_turn` decides how to go on.
    """

    def first_state(self, n: int) -> list[float]:
        """The state at the start. It also carries the options that `after_turn` needs."""
        raise NotImplementedError

    @staticmethod
    def after_turn(state: Any, steps: float, improved: bool) -> int:
        """Update the state in place, and return KEEP, DRAW or an index into `sizes`.

        Numba compiles this for the waiting-time engine, so it may use only arithmetic and NumPy.
        """
        raise NotImplementedError
