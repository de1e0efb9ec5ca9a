"""A run on a real bit string: mutation, evaluation and selection. Nothing here knows an improvement probability."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from theorycheck.compiled import kernel, small_kernel
from theorycheck.model.ones import OnesSetting
from theorycheck.model.settings import Setting
from theorycheck.simulation import twister, variates
from theorycheck.simulation.twister import below, bits, real
from theorycheck.simulation.variates import is_raised, ones_in, trailing_zeros

MAX_N = 10_000
_STRING = (np.uint64, (MAX_N // 64 + 1,))
"""64 positions a word, from the lowest bit. At least one zero follows the last position."""
_UNIFORM = -1

RUN = np.dtype(
    [
        ("n", np.int64),
        ("counts_ones", np.bool_),  # a string's state is its number of ones, or else of leading ones
        ("rank", np.int64, (MAX_N + 1,)),  # orders the states by fitness
        ("fitness", np.float64, (MAX_N + 1,)),
        ("start", np.int64),  # a number of ones, or `_UNIFORM`
        ("goal", np.int64),  # a rank
        ("offspring", np.int64),
        *((name, np.float64) for name in ("tie", "worse", "base")),  # the acceptance rule, as in `Keeping`
        ("begun", np.int64),  # runs of the batch
        ("x", *_STRING),
        ("state", np.int64),
        ("mutant", *_STRING),
        ("best", *_STRING),  # of this step's offspring so far
        ("best_state", np.int64),
        ("equally_good", np.int64),
        ("evaluations", np.int64),
        ("reached", np.int64),  # the ranks below this one have their hitting time
        ("hitting_time", np.float64, (MAX_N + 1,)),
        ("unused", np.int64, (MAX_N,)),
        *twister.FIELDS,
    ],
    align=True,
)
"""All that a run needs, in one record, which compiled functions pass on at no cost."""


class Batch(NamedTuple):
    """Runs that one call of compiled code makes, since a call from Python costs more than a short run."""

    keys: Any
    """A row of `twister.keys_of` for each run."""
    ranks: Any
    times: Any
    """For each run, its hitting time of each of the `ranks`."""
    halt: Any


def new_run(setting: Setting | OnesSetting) -> Any:
    run, n = np.zeros(1, RUN).view(np.recarray)[0], setting.n
    run["n"], run["offspring"], run["start"] = n, 1, _UNIFORM
    if isinstance(setting, OnesSetting):
        run["counts_ones"], run["offspring"] = True, setting.offspring
        run["start"] = _UNIFORM if setting.start is None else setting.start
        run["rank"][: n + 1], run["fitness"][: n + 1] = setting.landscape.ranks, setting.landscape.fitness
        for name in ("tie", "worse", "base"):
            run[name] = float(getattr(setting.keeping, name))
    else:
        run["rank"][: n + 1] = np.arange(n + 1)
    return run


@small_kernel(variates)
def _state(run: Any, x: Any) -> int:
    count = 0
    for word in range(run.n // 64 + 1):
        if run.counts_ones:
            count += ones_in(x[word])
        elif ~x[word]:
            return 64 * word + trailing_zeros(~x[word])
    return count


@small_kernel()
def _copy(run: Any, source: Any, target: Any) -> None:
    for word in range(run.n // 64 + 1):
        target[word] = source[word]


@small_kernel()
def _note_hits(run: Any) -> None:
    while run.reached <= run.rank[run.state]:
        run.hitting_time[run.reached] = run.evaluations
        run.reached += 1


@kernel(twister, variates, allocates=False)
def next_run(run: Any, batch: Batch) -> bool:
    """Store the times of the run that has ended, and seed the next one. False once the batch is done."""
    if run.begun:
        for column, rank in enumerate(batch.ranks):
            batch.times[run.begun - 1, column] = run.hitting_time[rank]
    if run.begun == len(batch.keys) or is_raised(batch.halt):
        run.begun = 0
        return False
    twister.seed(run, batch.keys[run.begun])
    run.begun += 1
    return True


@kernel(twister, variates, allocates=False)
def begin(run: Any) -> None:
    """Begin at a uniform string, or at one with so many ones."""
    for word in range(run.n // 64 + 1):
        left = run.n - 64 * word
        run.x[word] = bits(run, min(left, 64)) if left and run.start == _UNIFORM else uint64(0)
    if run.start != _UNIFORM:
        _copy(run, run.x, run.mutant)
        _flip_distinct(run, run.start)
        _copy(run, run.mutant, run.x)
    run.state, run.evaluations, run.reached, run.equally_good = _state(run, run.x), 0, 0, 0
    _note_hits(run)


@small_kernel(variates)
def goes_on(run: Any, batch: Batch) -> bool:
    return run.reached <= run.goal and not is_raised(batch.halt)


@small_kernel()
def _flip(run: Any, position: int) -> None:
    run.mutant[position >> 6] ^= uint64(1) << uint64(position & 63)


@kernel(twister, allocates=False)
def _flip_distinct(run: Any, size: int) -> None:
    """Many positions are dealt from a deck, and few are drawn until new. The line between is `random.sample`'s."""
    n, room = run.n, 1
    while room < 3 * size:
        room *= 4
    if n <= 21 + (room if size > 5 else 0):
        for position in range(n):
            run.unused[position] = position
        for left in range(n, n - size, -1):
            at = below(run, left)
            _flip(run, run.unused[at])
            run.unused[at] = run.unused[left - 1]
        return
    while size:
        position = below(run, n)
        if not (run.mutant[position >> 6] ^ run.x[position >> 6]) >> uint64(position & 63) & uint64(1):
            _flip(run, position)
            size -= 1


@small_kernel(twister, variates)
def mutate(run: Any, size: int, distinct: bool) -> None:
    """Make and evaluate an offspring of x, and hold on to the best of this step."""
    _copy(run, run.x, run.mutant)
    if distinct:
        _flip_distinct(run, size)
    else:
        for _ in range(size):
            _flip(run, int(real(run) * run.n))
    state = _state(run, run.mutant)
    run.evaluations += 1
    if not run.equally_good or run.rank[state] > run.rank[run.best_state]:
        run.equally_good, wins = 1, True
    elif run.counts_ones and run.rank[state] == run.rank[run.best_state]:
        run.equally_good += 1
        wins = below(run, run.equally_good) == 0
    else:
        wins = False  # on LeadingOnes the first of equals stays, which is as good as a random one
    if wins:
        run.best_state = state
        if run.counts_ones or state > run.state:  # or else it is sure to be dropped
            _copy(run, run.mutant, run.best)


@small_kernel(twister)
def _keeps(run: Any, gain: int) -> bool:
    """Whether an offspring that is no better replaces x. On LeadingOnes it never does."""
    chance = run.tie
    if gain < 0:
        chance = run.worse and run.worse * run.base ** (run.fitness[run.best_state] - run.fitness[run.state])
    return chance == 1 or (chance > 0 and real(run) < chance)


@small_kernel(twister)
def select(run: Any) -> bool:
    """End a step: its best offspring faces the acceptance rule. Returns whether it was an improvement."""
    gain = run.rank[run.best_state] - run.rank[run.state]
    if gain > 0 or (run.counts_ones and _keeps(run, gain)):
        _copy(run, run.best, run.x)
        run.state = run.best_state
        _note_hits(run)
    run.equally_good = 0
    return gain > 0


@kernel(twister, variates, allocates=False)
def step(run: Any, size: int, distinct: bool) -> bool:
    """A whole step with one operator."""
    for _ in range(run.offspring):
        mutate(run, size, distinct)
    return select(run)
