"""Choose an engine, split the runs between threads, and summarise the samples."""

import math
import secrets
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import arb

from theorycheck.errors import InputError, quoted
from theorycheck.model.algorithms.program import ProgramSetting
from theorycheck.model.numbers import Number, whole
from theorycheck.model.scenarios import AnySetting
from theorycheck.model.settings import Setting
from theorycheck.model.tables import Array, work_per_level
from theorycheck.precision import working_bits
from theorycheck.simulation import stepping
from theorycheck.simulation.threads import Tick, in_threads

ENGINES = ("waiting-time", "bitstring")
MAX_SAMPLES = 2 * 10**7
MAX_WORK = 10**14
_LEVELS_PER_PYTHON_RUN = 2 * 10**7
"""The length of an algorithm's run is not known beforehand. This stands for some ten thousand steps in Python."""
_QUANTILE_BITS = 256
"""Enough for a double after the cancellation that a confidence next to 1 brings."""


def seed_or_fresh(seed: Number | None) -> int:
    return secrets.randbelow(2**32) if seed is None else whole(seed, "seed", 0, 2**64 - 1)


def engine_named(engine: str) -> str:
    if engine not in ENGINES:
        raise InputError(f"engine is {quoted(engine)}. Use {' or '.join(ENGINES)}.")
    return engine


def engine_for(setting: AnySetting, engine: str) -> str:
    """An algorithm is its own simulator, whichever engine is named."""
    engine_named(engine)
    return "algorithm" if isinstance(setting, ProgramSetting) else engine


def require_room(setting: AnySetting, runs: int, targets: int) -> None:
    if runs * targets > MAX_SAMPLES:
        raise InputError(
            f"{runs:,} runs with {targets:,} targets are above the limit of {MAX_SAMPLES:,} stored times. Use fewer."
        )
    if isinstance(setting, Setting) and setting.target * (runs + work_per_level(setting)) > MAX_WORK:
        raise InputError(
            f"{runs:,} runs of {setting.policy} to level {setting.target:,} are above the limit of {MAX_WORK:.0e} "
            "operations. Use fewer runs, or a smaller n."
        )


def batch_size(levels: int) -> int:
    """The most runs to take through a block at once: enough to share its tables, few enough to stop promptly."""
    return max(4096, min(32768, 4_000_000 // max(levels, 1)))


def levels_of(setting: AnySetting) -> int:
    """How many states a run may pass, as a measure of its work."""
    if isinstance(setting, ProgramSetting):
        return _LEVELS_PER_PYTHON_RUN
    return setting.target if isinstance(setting, Setting) else setting.count


def sample(
    setting: AnySetting, targets: Sequence[Any], seed: int, first: int, count: int, tick: Tick, engine: str = ENGINES[0]
) -> Array:
    """One batch of runs, on this thread. An engine is imported when it is needed, which spares start-up time."""
    if isinstance(setting, ProgramSetting):
        return np.array(stepping.runtimes(setting.algorithm, seed, range(first, first + count)), float)[:, None]
    if engine == "bitstring":
        from theorycheck.simulation import bitstring

        return bitstring.sample(setting, targets, seed, first, count, tick)
    if isinstance(setting, Setting):
        from theorycheck.simulation import waiting_time

        return waiting_time.sample(setting, targets, seed, first, count, tick)
    from theorycheck.simulation import ones

    return ones.sample(setting, targets, seed, first, count, tick)


def _portable(setting: ProgramSetting, seed: int) -> Callable[[range], list[float]]:
    """A function from the numbers of runs to their times, which can be sent to another process."""
    program = setting.policy
    if program.source is None:
        return partial(stepping.runtimes, setting.algorithm, seed)
    return partial(stepping.from_source, program.name, program.source, {"n": setting.n, **setting.values}, seed)


def draw(
    setting: AnySetting,
    targets: Sequence[Any],
    runs: int,
    seed: int,
    *,
    first: int = 0,
    jobs: int = 1,
    engine: str = "waiting-time",
    progress: Callable[[float], None] | None = None,
) -> Array:
    """Hitting times of runs first..first+runs-1, for ascending targets that no stuck level precedes."""
    require_room(setting, runs, len(targets))
    if isinstance(setting, ProgramSetting):
        times = stepping.shared_out(_portable(setting, seed), range(first, first + runs), jobs, progress)
        return np.array(times, float)[:, None]
    out = np.empty((runs, len(targets)))
    size = math.ceil(runs / (jobs * math.ceil(runs / (jobs * batch_size(levels_of(setting))))))

    def task(start: int, tick: Callable[[float], None]) -> None:
        count = min(size, runs - start)
        out[start : start + count] = sample(setting, targets, seed, first + start, count, tick, engine)

    in_threads([partial(task, start) for start in range(0, runs, size)], jobs, runs, progress)
    return out


@lru_cache
def student_quantile(freedom: int, confidence: float) -> float:
    """The t with P(|T| ≤ t) = I(t²/(ν + t²); ½, ν/2) = confidence, by bisection.

    SciPy has it too, but takes longer to import than a small simulation takes to run.

    >>> round(student_quantile(1, 0.95), 3)
    12.706
    """

    def is_too_small(t: float) -> bool:
        share = arb(t) ** 2 / (freedom + arb(t) ** 2)
        return bool(share.beta_lower(0.5, freedom / 2, regularized=True) < confidence)

    with working_bits(_QUANTILE_BITS):
        low, high = 0.0, 1.0
        while is_too_small(high):
            low, high = high, 2 * high
        while low < (middle := (low + high) / 2) < high:
            low, high = (middle, high) if is_too_small(middle) else (low, middle)
    return high


def summary(samples: Array, confidence: float) -> tuple[Array, Array, Array]:
    """For each column: the mean, its standard error, and the half-width of Student's interval."""
    runs = len(samples)
    unit = 2.0 ** np.frexp(samples.max(axis=0))[1]  # keeps the squares of huge times finite
    mean = samples.mean(axis=0)
    if runs == 1:
        return mean, np.full_like(mean, np.inf), np.full_like(mean, np.inf)
    squares = sum((((part - mean) / unit) ** 2).sum(axis=0) for part in np.array_split(samples, 16))
    stderr = unit * np.sqrt(squares / (runs - 1) / runs)
    return mean, stderr, stderr * student_quantile(runs - 1, confidence)
