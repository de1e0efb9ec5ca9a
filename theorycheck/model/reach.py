"""Where a run can get stuck. This asks only which moves are possible, so no rounding can change the answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from theorycheck.errors import InputError
from theorycheck.model.acceptance import Keeping
from theorycheck.model.arithmetic import Array
from theorycheck.model.flips import Support

MAX_MOVES = 3 * 10**7
"""So many possible moves take about a gigabyte to list and search."""

Moves = tuple[Array, Array]
"""The states before and after."""


@dataclass(frozen=True)
class Graph:
    """The states 0..n, with the rank of each one's fitness. A run ends in a goal."""

    ranks: Array
    goals: Array
    keeping: Keeping

    def _steps(self, support: Support) -> Iterator[Moves]:
        n = len(self.ranks) - 1
        for counts, states in support:
            states = states[~self.goals[states]]
            for distance in range(1, counts[-1] + 1):
                # The fewest flips that can make this change need the fewest ones and zeros to spare.
                enough = counts[(counts >= distance) & (counts % 2 == distance % 2)]
                for change in (distance, -distance) if len(enough) else ():
                    on, off = (enough[0] + change) // 2, (enough[0] - change) // 2
                    before = states[(off <= states) & (on <= n - states)]
                    kept = self._keeps(self.ranks[before + change] - self.ranks[before])
                    yield before[kept], before[kept] + change

    def moves(self, support: Support) -> Moves:
        if sum(2 * int(counts[-1]) * len(states) for counts, states in support) > MAX_MOVES:
            raise InputError(
                f"Finding out whether a run can get stuck means listing over {MAX_MOVES:.0e} moves at "
                f"n = {len(self.ranks) - 1:,}. Lower n, or use smaller operators."
            )
        none = np.empty(0, int)
        before, after = zip((none, none), *self._steps(support), strict=True)
        return np.concatenate(before), np.concatenate(after)

    def always_improvable(self, support: Support) -> bool:
        """A quick sufficient test that nothing gets stuck: each state can reach any string, or a better neighbour."""
        n, fine = len(self.ranks) - 1, self.goals.copy()
        for counts, states in support:
            if np.count_nonzero(counts) == n:
                fine[states] = True
            elif 1 in counts:
                neighbours = np.maximum(self.ranks[np.minimum(states + 1, n)], self.ranks[np.maximum(states - 1, 0)])
                fine[states] |= neighbours > self.ranks[states]
        return bool(fine.all())

    def entered(self, support: Support, start: int) -> Array:
        """The states that a run from `start` can be in."""
        n, origin = len(self.ranks) - 1, np.arange(len(self.ranks)) == start
        if self.goals[start]:
            return origin
        if any(np.count_nonzero(counts) < n for counts, _ in support):
            return _reached(origin, *self.moves(support))
        return origin | self._keeps(self.ranks - self.ranks[start])  # every string is one step away

    def _keeps(self, gain: Array) -> Array:
        return (gain > 0) | np.where(gain == 0, self.keeping.tie != 0, not self.keeping.elitist)


def _reached(sources: Array, before: Array, after: Array) -> Array:
    """The states that moves lead to from any of the sources, those included."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    root, first = len(sources), np.flatnonzero(sources)
    ends = (np.append(before, np.full(len(first), root)), np.append(after, first))
    graph = csr_array((np.ones(len(ends[0])), ends), shape=(root + 1, root + 1))
    found = np.zeros(root + 1, bool)
    found[breadth_first_order(graph, root, return_predecessors=False)] = True
    return found[:-1]


@dataclass(frozen=True)
class Reach:
    hopeless: Array
    """The states from which no goal can be reached."""
    doomed: Array
    """The states from which the mean time is infinite."""
    stuck: int | None = None
    """The fittest hopeless state that a run can enter."""
    safe: Array | None = None
    """For a policy with a choice, safe[m, u] says that option m never leads from u to a doomed state. None: all are."""


def reach(graph: Graph, support: Support, start: int | None, options: Sequence[Support] = ()) -> Reach:
    """Who gets stuck. With `options`, the policy picks one of them in each state, and `support` is their union."""
    nobody = np.zeros_like(graph.goals)
    if graph.always_improvable(support):
        return Reach(nobody, nobody)
    before, after = graph.moves(support)
    hopeless = ~_reached(graph.goals, after, before)
    if not hopeless.any():
        return Reach(nobody, nobody)
    doomed, safe = _avoiding(graph, options, hopeless) if options else (_reached(hopeless, after, before), None)
    if start is not None and not doomed[start]:
        return Reach(hopeless, doomed, None, safe)
    entered = hopeless if start is None else hopeless & graph.entered(support, start)
    return Reach(hopeless, doomed, int(np.argmax(np.where(entered, graph.ranks, -1))), safe)


def _avoiding(graph: Graph, options: Sequence[Support], doomed: Array) -> tuple[Array, Array]:
    """Drop each option where it risks a doomed state, and doom what then reaches no goal, until nothing changes."""
    moves = [graph.moves(option) for option in options]
    while True:
        safe = np.ones((len(moves), len(doomed)), bool)
        for allowed, (before, after) in zip(safe, moves, strict=True):
            allowed[before[doomed[after]]] = False
        kept = [np.stack(pair)[:, allowed[pair[0]]] for allowed, pair in zip(safe, moves, strict=True)]
        before, after = np.concatenate(kept, axis=1)
        more = doomed | ~_reached(graph.goals, after, before)
        if (more == doomed).all():
            return doomed, safe
        doomed = more
