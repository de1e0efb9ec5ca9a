"""The stream of `random.Random(text)`, in compiled code. That keeps the samples of each seed as released.

It is Matsumoto and Nishimura's MT19937. The functions take any record that has the `FIELDS`.
"""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numba import uint32, uint64
from numpy.typing import NDArray

from theorycheck.compiled import kernel, small_kernel

_WORDS, _OFFSET = 624, 397
_KEY_WORDS = 32
"""Room for a digest and a text of up to 64 bytes."""
_LOW_32 = 0xFFFFFFFF

FIELDS = [("twister", np.uint32, (_WORDS,)), ("random_words", np.uint32, (_WORDS,)), ("words_used", np.uint64)]


def keys_of(texts: Iterable[str]) -> NDArray[np.uint32]:
    """Python seeds with the number whose bytes are the text and its SHA-512. Each row has its words, lowest first."""
    numbers = [(text + hashlib.sha512(text).digest())[::-1] for text in map(str.encode, texts)]
    return np.array(numbers, f"S{4 * _KEY_WORDS}").view("<u4").reshape(-1, _KEY_WORDS)


def _unseeded_state() -> NDArray[np.uint32]:
    state = [19650218]
    for at in range(1, _WORDS):
        state.append((1812433253 * (state[-1] ^ (state[-1] >> 30)) + at) & _LOW_32)
    return np.array(state, np.uint32)


_UNSEEDED = _unseeded_state()


@kernel(allocates=False)
def seed(run: Any, key: Any) -> None:
    """The authors' `init_by_array`: one pass over the state mixes the key in, and a second mixes the state."""
    state, length = run.twister, _KEY_WORDS
    while not key[length - 1]:
        length -= 1
    for at in range(_WORDS):
        state[at] = _UNSEEDED[at]
    at, place, last = 1, 0, np.int64(state[0])
    for count in range(2 * _WORDS - 1):
        factor, added = (1664525, np.int64(key[place]) + place) if count < _WORDS else (1566083941, -at)
        last = ((np.int64(state[at]) ^ ((last ^ (last >> 30)) * factor)) + added) & _LOW_32
        state[at] = last
        at = at + 1 if at + 1 < _WORDS else 1
        place = place + 1 if place + 1 < length else 0
    state[0], run.words_used = 0x80000000, _WORDS


@small_kernel()
def _twisted(state: Any, at: int, following: int, ahead: int) -> Any:
    y = (state[at] & 0x80000000) | (state[following] & 0x7FFFFFFF)
    return state[ahead] ^ (y >> 1) ^ (0x9908B0DF * (y & 1))


@small_kernel()
def _temper(run: Any) -> None:
    for at in range(_WORDS):
        y = run.twister[at]
        y = uint32(y ^ (y >> 11))
        y = uint32(y ^ ((y << 7) & 0x9D2C5680))
        y = uint32(y ^ ((y << 15) & 0xEFC60000))
        run.random_words[at] = y ^ (y >> 18)


@kernel(allocates=False)
def _refill(run: Any) -> None:
    state = run.twister
    for at in range(_WORDS - _OFFSET):
        state[at] = _twisted(state, at, at + 1, at + _OFFSET)
    for behind in range(_OFFSET - 1):
        at = behind + _WORDS - _OFFSET
        state[at] = _twisted(state, at, at + 1, behind)
    state[_WORDS - 1] = _twisted(state, _WORDS - 1, 0, _OFFSET - 1)
    run.words_used = 0
    _temper(run)


@small_kernel()
def _word(run: Any) -> Any:
    if run.words_used == uint64(_WORDS):
        _refill(run)
    run.words_used += uint64(1)
    return np.int64(run.random_words[run.words_used - uint64(1)])


@small_kernel()
def bits(run: Any, count: int) -> Any:
    """So many random bits, from 1 to 64."""
    if count <= 32:
        return uint64(_word(run) >> (32 - count))
    return uint64(_word(run)) | (uint64(_word(run) >> (64 - count)) << uint64(32))


@small_kernel()
def real(run: Any) -> float:
    """Uniform in [0, 1)."""
    return ((_word(run) >> 5) * 2**26 + (_word(run) >> 6)) * 2.0**-53


@small_kernel()
def below(run: Any, count: int) -> int:
    """Uniform in 0..count-1."""
    spare = 32
    while count >> (32 - spare):
        spare -= 1
    drawn = _word(run) >> spare
    while drawn >= count:
        drawn = _word(run) >> spare
    return drawn
