"""What runs are compared with: a policy on a problem."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from theorycheck.api.simulations import exact_or_none
from theorycheck.errors import InputError
from theorycheck.model.numbers import whole
from theorycheck.model.policies import Policy
from theorycheck.model.problems import Problem
from theorycheck.model.settings import Setting, setting_for
from theorycheck.runs.samples import MAX_N, Times
from theorycheck.simulation.sampling import draw
from theorycheck.simulation.threads import job_count

_POOL_RUNS = (500, 200_000)
_POOL_LEVELS = 400_000_000
"""Levels to simulate for a pool, which is about a second of work."""


@dataclass(frozen=True)
class Theory:
    policy: Policy
    problem: Problem

    def setting(self, n: int, target: int) -> Setting:
        setting = setting_for(self.policy, whole(n, "n for compare", 1, MAX_N), target)
        if setting.stuck_level is not None:
            raise InputError(
                f"{self.policy} can get stuck at level {setting.stuck_level}, so its mean is infinite. "
                "Compare at a target up to that level."
            )
        return setting

    def moments(self, n: int, targets: Sequence[int]) -> tuple[Times, Times] | None:
        """The exact means and variances, where there is a route to them."""
        return exact_or_none(self.setting(n, targets[-1]), targets, True)

    def pool(self, n: int, targets: Sequence[int], seed: int) -> Times:
        runs = int(np.clip(_POOL_LEVELS // targets[-1], *_POOL_RUNS))
        return draw(self.setting(n, targets[-1]), targets, runs, seed, jobs=job_count(None))
