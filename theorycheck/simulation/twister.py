"""The stream of a `random.Random`, continued in compiled code. That keeps the samples of each seed as released.

A state is the 624 words of Matsumoto and Nishimura's MT19937, and then the place of the next one.
"""

import random
from typing import Any

import numpy as np
from numba import uint32

from theorycheck.compiled import kernel

WORDS = 624
_OFFSET = 397


def state_of(rng: random.Random) -> Any:
    return np.fromiter(rng.getstate()[1], np.uint32, WORDS + 1)


@kernel()
def _twisted(state: Any, at: int, following: int, ahead: int) -> Any:
    y = (state[at] & 0x80000000) | (state[following] & 0x7FFFFFFF)
    return state[ahead] ^ (y >> 1) ^ (0x9908B0DF * (y & 1))


@kernel()
def _refill(state: Any) -> None:
    for at in range(WORDS - _OFFSET):
        state[at] = _twisted(state, at, at + 1, at + _OFFSET)
    for behind in range(_OFFSET - 1):
        at = behind + WORDS - _OFFSET
        state[at] = _twisted(state, at, at + 1, behind)
    state[WORDS - 1] = _twisted(state, WORDS - 1, 0, _OFFSET - 1)
    state[WORDS] = 0


@kernel()
def _word(run: Any) -> int:
    if run.rng[WORDS] == WORDS:
        _refill(run.rng)
    y = run.rng[run.rng[WORDS]]
    run.rng[WORDS] += 1
    y ^= y >> uint32(11)
    y ^= (y << uint32(7)) & uint32(0x9D2C5680)
    y ^= (y << uint32(15)) & uint32(0xEFC60000)
    return int(np.int64(y ^ (y >> uint32(18))))


@kernel()
def real(run: Any) -> float:
    """Uniform in [0, 1), from the state in `run.rng`."""
    return ((_word(run) >> 5) * 2**26 + (_word(run) >> 6)) * 2.0**-53


@kernel()
def below(run: Any, count: int) -> int:
    """Uniform in 0..count-1."""
    spare = 32
    while count >> (32 - spare):
        spare -= 1
    drawn = _word(run) >> spare
    while drawn >= count:
        drawn = _word(run) >> spare
    return drawn
