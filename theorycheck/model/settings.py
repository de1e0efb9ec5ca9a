"""A policy at one problem size, with every formula turned into a number."""

from dataclasses import dataclass
from functools import cached_property

from theorycheck.errors import InputError
from theorycheck.model.numbers import LEVEL, MAX_N, N, Number, whole
from theorycheck.model.operators import Operator
from theorycheck.model.policies import Custom, Policy
from theorycheck.model.policies.custom import Mix


@dataclass(frozen=True)
class Setting:
    """A run of `policy` on LeadingOnes with n bits, until the string has `target` leading ones."""

    policy: Policy
    n: int
    target: int
    sizes: tuple[int, ...]
    tau: int | None

    @property
    def operators(self) -> list[Operator]:
        return [Operator(size, self.policy.family) for size in self.sizes]

    @cached_property
    def mixes(self) -> list[Mix]:
        """What a user's function chooses at each level. It is asked once per level."""
        assert isinstance(self.policy, Custom)
        return self.policy.mixes(self.n, self.target)

    @cached_property
    def stuck_level(self) -> int | None:
        """The lowest level below the target that the policy cannot leave. A run can start there, so E[T] = ∞."""
        if not isinstance(self.policy, Custom):
            return self.policy.stuck_level(self.n, self.target)
        alive = (any(i < op.first_dead_level(self.n) for op, _ in mix) for i, mix in enumerate(self.mixes))
        return next((level for level, can_leave in enumerate(alive) if not can_leave), None)


def setting_for(policy: Policy, n: Number, target: Number | None = None, *, max_n: int = MAX_N) -> Setting:
    """Check that a policy makes sense at n, and fix its numbers."""
    n = whole(n, "n", 1, max_n)
    goal = n if target is None else whole(target, "target", 0, n, n=n)
    if names := set().union(*(expr.free_symbols for expr in policy.formulas)) - {N, LEVEL}:
        raise InputError(f"{policy} leaves {min(map(str, names))!r} open, which only derive allows. Give a number.")
    policy.check_at(n, goal)
    return Setting(policy, n, goal, policy.sizes_at(n), policy.period_at(n))
