"""Runs that were logged twice. Equal times also arise by chance, so a repeat needs more equality than chance gives."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import bdtrc

from theorycheck.runs.samples import Mask

_WITH_ALL_IDS = 0.01
"""Rows that agree in their time and in every id are a repeat, unless chance gives as many this often."""
_OTHERWISE = 1e-6
"""With weaker evidence, a wrong finding would discard many runs."""
_LONGEST_STRETCH = 64
_FEWEST_VALUES = 5


def _pairs(items: Sequence[Hashable]) -> int:
    return sum(count * (count - 1) // 2 for count in Counter(items).values())


def _later_copies(items: Sequence[Hashable]) -> Mask:
    first: dict[Hashable, int] = {}
    return np.array([first.setdefault(item, at) != at for at, item in enumerate(items)])


def _by_ids(outcomes: Sequence[Hashable], ids: Sequence[Hashable], tie: float, level: float) -> Mask:
    both = list(zip(ids, outcomes, strict=True))
    equal, compared = _pairs(both), _pairs(ids)
    if equal and 2 * equal > compared and bdtrc(equal - 1, compared, tie) < level:
        return _later_copies(both)
    return np.zeros(len(both), bool)


def _by_stretches(codes: np.ndarray, tie: float) -> Mask:
    """Runs in a stretch that came before, as when a file is appended to itself or a seed is used again."""
    found = np.zeros(len(codes), bool)
    length = math.ceil(math.log(_OTHERWISE / len(codes) ** 2) / math.log(tie))
    if length > min(_LONGEST_STRETCH, len(codes) // 2):
        return found
    weights = np.random.default_rng(0).integers(2**63, size=length, dtype=np.uint64)
    digests = sliding_window_view(codes.astype(np.uint64), length) @ weights
    changes = sliding_window_view(np.diff(codes) != 0, length - 1).sum(axis=1)
    starts = _later_copies(digests.tolist()) & (2 * changes >= length)  # sorting also makes stretches, of one value
    return np.convolve(starts, np.ones(length)) > 0


def _by_counts(outcomes: Sequence[Hashable]) -> Mask:
    """If every outcome occurs an even number of times, say, then the whole sample was doubled."""
    counts = Counter(outcomes)
    copies, lone = math.gcd(*counts.values()), Counter(counts.values())
    if copies == 1 or lone[copies] < _FEWEST_VALUES:
        return np.zeros(len(outcomes), bool)
    seen: Counter[Hashable] = Counter()
    found = []
    for outcome in outcomes:
        seen[outcome] += 1
        found.append(seen[outcome] > counts[outcome] // copies)
    return np.array(found)


def repeated(outcomes: Sequence[Hashable], id_columns: Sequence[Sequence[Hashable]] = ()) -> Mask:
    """Which runs repeat an earlier one. An outcome is a run's time or its whole log, and ids are run numbers or seeds.

    >>> repeated([157, 191, 281, 206, 232] * 2).tolist() == [False] * 5 + [True] * 5
    True
    """
    found = np.zeros(len(outcomes), bool)
    tie = _pairs(outcomes) / max(1, math.comb(len(outcomes), 2))
    if not 0 < tie < 1:
        return found
    for ids in id_columns:
        found |= _by_ids(outcomes, ids, tie, _OTHERWISE)
    if id_columns:
        found |= _by_ids(outcomes, list(zip(*id_columns, strict=True)), tie, _WITH_ALL_IDS)
    if not found.any():
        code: dict[Hashable, int] = {}
        found = _by_stretches(np.array([code.setdefault(outcome, len(code)) for outcome in outcomes]), tie)
    return found if found.any() else _by_counts(outcomes)
