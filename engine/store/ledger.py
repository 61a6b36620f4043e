"""Which realizations of a seed are done.

A chunk of work is a range with a step of `GROUPS`, so it falls in one group, and its tally is
small. The ledger joins chunks that touch, and so stays about as long as there are ranks.
"""

import bisect
from collections.abc import Iterable, Iterator

from frozengas.engine.sums.tally import GROUPS


class Ledger:
    def __init__(self, chunks: Iterable[range] = ()) -> None:
        # For each remainder modulo GROUPS: the start and stop of every done stretch, in order.
        self._edges: list[list[int]] = [[] for _ in range(GROUPS)]
        self.count = 0
        for chunk in chunks:
            self.add(chunk)

    def add(self, chunk: range) -> None:
        if not chunk:
            return
        edges = self._edges[chunk.start % GROUPS]
        start, stop = chunk.start, chunk[-1] + GROUPS
        place = bisect.bisect_right(edges, start)
        if place % 2 or (place < len(edges) and edges[place] < stop):
            raise ValueError(f"realizations in {chunk} would be counted twice")
        if place < len(edges) and edges[place] == stop:
            del edges[place]
        else:
            edges.insert(place, stop)
        if place and edges[place - 1] == start:
            del edges[place - 1]
        else:
            edges.insert(place, start)
        self.count += len(chunk)

    def __iter__(self) -> Iterator[range]:
        for edges in self._edges:
            for start, stop in zip(edges[::2], edges[1::2], strict=True):
                yield range(start, stop, GROUPS)

    @property
    def reach(self) -> int:
        """One more than the highest realization that is done."""
        return max((chunk[-1] + 1 for chunk in self), default=0)

    def missing(self, limit: int) -> list[range]:
        """The realizations below `limit` that are not done."""
        gaps = []
        for remainder, edges in enumerate(self._edges):
            bounds = [remainder, *edges, limit]
            for start, stop in zip(bounds[::2], bounds[1::2], strict=True):
                gaps.append(range(start, min(stop, limit), GROUPS))
        return [gap for gap in gaps if gap]
