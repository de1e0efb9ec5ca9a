"""The paper's Algorithm 1 with each of its mechanisms, Algorithm 2 and the EA, line by line.

`run` is a `strings.RUN`. The operators flip `sizes` bits, which are `distinct` or drawn with replacement.
"""

from typing import Any

import numpy as np

from theorycheck.compiled import kernel
from theorycheck.model.policies import stateful
from theorycheck.model.policies.stateful import DRAW, KEEP
from theorycheck.simulation import strings, twister, variates
from theorycheck.simulation.strings import Batch, begin, goes_on, mutate, next_run, select, step
from theorycheck.simulation.twister import below, bits, real

literal = kernel(strings, twister, variates, stateful, allocates=False)


@literal
def simple_random(run: Any, batch: Batch, mix_at: Any, firsts: Any, sizes: Any, distinct: Any, shares: Any) -> None:
    """Mix j is the operators firsts[j] to firsts[j+1] - 1, with cumulative `shares`. Each state has its own mix."""
    while next_run(run, batch):
        begin(run)
        while goes_on(run, batch):
            first, last = firsts[mix_at[run.state]], firsts[mix_at[run.state] + 1] - 1
            for _ in range(run.offspring):
                m, pick = first, real(run) * shares[last]
                while m < last and shares[m] <= pick:
                    m += 1
                mutate(run, sizes[m], distinct[m])
            select(run)


@literal
def permutation(run: Any, batch: Batch, sizes: Any, distinct: bool, order: Any) -> None:
    """Each run shuffles the sizes into `order`, and takes them in turn from its end."""
    while next_run(run, batch):
        for place, size in enumerate(sizes):
            order[place] = size
        for place in range(len(order) - 1, -1, -1):
            other = below(run, place + 1)
            order[place], order[other] = order[other], order[place]
        begin(run)
        place = 0
        while goes_on(run, batch):
            place = (place - 1) % len(order)
            step(run, order[place], distinct)


@literal
def greedy(run: Any, batch: Batch, sizes: Any, distinct: bool) -> None:
    while next_run(run, batch):
        begin(run)
        while goes_on(run, batch):
            for size in sizes:
                mutate(run, size, distinct)
            select(run)


@literal
def random_gradient(run: Any, batch: Batch, sizes: Any, distinct: bool) -> None:
    while next_run(run, batch):
        begin(run)
        size, improved = 0, False
        while goes_on(run, batch):
            if not improved:
                size = sizes[below(run, len(sizes))]
            improved = step(run, size, distinct)


@literal
def generalised_random_gradient(run: Any, batch: Batch, sizes: Any, distinct: bool, tau: float) -> None:
    """Algorithm 2."""
    while next_run(run, batch):
        begin(run)
        while goes_on(run, batch):
            size, counter = sizes[below(run, len(sizes))], 0
            while counter < tau and goes_on(run, batch):
                counter += 1
                if step(run, size, distinct):
                    counter = 0


@literal
def in_turns(run: Any, batch: Batch, sizes: Any, distinct: bool, after_turn: Any, first: Any, memory: Any) -> None:
    """Any `Stateful` policy. Each run's `memory` starts as `first`."""
    while next_run(run, batch):
        begin(run)
        for place, value in enumerate(first):
            memory[place] = value
        size, choice = 0, DRAW
        while goes_on(run, batch):
            if choice != KEEP:
                size = sizes[below(run, len(sizes)) if choice == DRAW else choice]
            steps, improved = 0.0, False
            while steps < memory[0] and not improved and goes_on(run, batch):
                steps, improved = steps + 1, step(run, size, distinct)
            choice = after_turn(memory.ctypes, steps, int(improved))


@literal
def standard_bit_mutation(
    run: Any, batch: Batch, generator: Any, rates: Any, shares: Any, resample: bool, shift: bool
) -> None:
    """`rates` has one for each state. Or, where there are cumulative `shares`, each offspring draws its rate."""
    while next_run(run, batch):
        bits(run, 64)  # these have seeded the generator
        begin(run)
        while goes_on(run, batch):
            for _ in range(run.offspring):
                rate = rates[
                    np.searchsorted(shares[:-1], real(run) * shares[-1], "right") if len(shares) else run.state
                ]
                size = generator.binomial(run.n, rate)
                while resample and size == 0 and goes_on(run, batch):
                    size = generator.binomial(run.n, rate) if rate else 1  # a rate of 0 stands for its limit
                mutate(run, 1 if shift and size == 0 else size, True)
            select(run)
