"""How much work each rank gets at a time."""

import heapq
import math
from collections.abc import Iterable

_GROWTH = 8  # the time of one small chunk is too noisy to stake a long one on
_USUAL_SECONDS = 0.5
_MASTER_LOAD = 0.05


class Dealer:
    """Cuts chunks by time, at each rank's own measured rate.

    A chunk takes half a second, or as much longer as keeps the master mostly idle, but at most
    `longest` seconds. Toward the end a rank gets half of its fair share of what is left, so all
    finish together.
    """

    def __init__(self, ranks: int, batch: int, longest: float) -> None:
        self.remaining = 0
        self.report_seconds = 0.0
        """What a report costs the master, as a running mean."""
        self._ranks, self._batch, self._longest = ranks, batch, longest
        self._pending: list[tuple[int, int, int]] = []
        self._rates: dict[int, float] = {}
        self._sizes: dict[int, int] = {}
        self._total_rate = 0.0

    def offer(self, stretches: Iterable[range]) -> None:
        for stretch in stretches:
            if stretch:
                heapq.heappush(self._pending, (stretch.start, stretch.stop, stretch.step))
                self.remaining += len(stretch)

    def deal(self, rank: int) -> range:
        """The next chunk for a rank, from the lowest realization that is still to do."""
        stretch = range(*heapq.heappop(self._pending))
        self.remaining -= len(stretch)
        size = self._size(rank, self.remaining + len(stretch))
        self.offer([stretch[size:]])
        self._sizes[rank] = size
        return stretch[:size]

    def timed(self, rank: int, realizations: int, seconds: float) -> None:
        rate = realizations / max(seconds, 1e-6)
        self._total_rate += rate - self._rates.get(rank, 0.0)
        self._rates[rank] = rate

    def seconds(self, rank: int, realizations: int) -> float:
        """The time that a rank should take, or 0 if it has not yet been timed."""
        return realizations / self._rates.get(rank, math.inf)

    def charged(self, seconds: float) -> None:
        """The master has spent so long on one report."""
        self.report_seconds += (seconds - self.report_seconds) / (8 if self.report_seconds else 1)

    def _size(self, rank: int, remaining: int) -> int:
        if rank not in self._rates:
            return self._batch
        rate = self._rates[rank]
        share = rate / max(self._total_rate, rate) * len(self._rates) / self._ranks
        # With chunks shorter than this, ranks would only queue for the master.
        round_seconds = self._ranks * self.report_seconds
        seconds = min(max(_USUAL_SECONDS, round_seconds / _MASTER_LOAD), self._longest)
        size = min(rate * seconds, share * remaining / 2, _GROWTH * self._sizes[rank])
        size = max(size, min(rate * min(round_seconds, self._longest), share * remaining))
        return self._batch * max(1, math.floor(size / self._batch))
