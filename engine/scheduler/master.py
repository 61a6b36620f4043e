"""The master: it deals chunks to whoever is idle, and passes on what comes back."""

import time
from collections.abc import Callable, Iterable
from typing import Any

from frozengas.engine.scheduler.computer import Computer
from frozengas.engine.scheduler.dealer import Dealer
from frozengas.engine.scheduler.messages import Alive, Begin, Delivery, Halt, Signaled, Work
from frozengas.engine.scheduler.stopping import Reason
from frozengas.engine.scheduler.world import SILENCE, Stopwatch, World

LARGEST_COMPUTING_TEAM = 16
"""With more ranks, the master's core is worth less than its undivided attention."""

_SHORTEST_NAP, _LONGEST_NAP = 0.001, 0.02


def computing_ranks(size: int) -> range:
    return range(0 if size <= LARGEST_COMPUTING_TEAM else 1, size)


class Master:
    """Call `offer`, then `step` until `is_idle`; and in the end always `halt`."""

    def __init__(
        self,
        world: World,
        build: Callable[[], Work],
        accept: Callable[[range, Any], None],
        batch: int,
        checkpoint_interval: float,
    ) -> None:
        self.failure: str | None = None
        """The first error on any rank."""
        self.signal: Reason | None = None
        """The first signal that a worker received."""
        self._world, self._accept = world, accept
        ranks = computing_ranks(world.size)
        self._dealer = Dealer(len(ranks), batch, checkpoint_interval / 2)
        self._idle = list(reversed(ranks))
        self._heard: dict[int, float] = {}  # the busy ranks, and when each last spoke
        self._due: dict[int, float] = {}  # the busy workers, and when each should be done
        self._clock = Stopwatch()
        self._roll_call = 0.0
        self._is_halted = False
        for rank in range(1, world.size):
            world.send(rank, Begin(build))
        self._computer = Computer(build) if 0 in ranks else None

    @property
    def is_idle(self) -> bool:
        return not self._heard and (self._is_halted or not self._dealer.remaining)

    def offer(self, stretches: Iterable[range]) -> None:
        self._dealer.offer(stretches)

    def step(self) -> None:
        """Answer what has arrived, or wait a moment for something to."""
        self._deal()
        wait = self._nap()
        began = time.thread_time()
        for rank, message in self._world.receive():
            wait = 0.0
            self._read(rank, message, began)
            began = time.thread_time()
        if self._computer is None:
            time.sleep(wait)
        elif report := self._computer.poll(wait):
            self._read(0, report, time.thread_time())
        self._call_the_roll()

    def halt(self) -> None:
        """Stop every rank. `step` then collects what they have done of their last chunks."""
        if self._is_halted:
            return
        self._is_halted = True
        for rank in range(1, self._world.size):
            self._world.send(rank, Halt())
        if self._computer and (report := self._computer.halt()):
            self._read(0, report, time.thread_time())
        self._computer = None

    def drain(self, seconds: float) -> bool:
        """Collect reports for at most so long. Returns whether any came."""
        busy, deadline = len(self._heard), time.monotonic() + seconds
        while not self.is_idle and time.monotonic() < deadline:
            self.step()
        return len(self._heard) < busy

    def _nap(self) -> float:
        """Looking for messages slows the master's own chunk, so it looks most when one is due."""
        if self._computer is None:
            return _SHORTEST_NAP
        now = self._clock.read()
        naps = [max(abs(due - now) / 4, _SHORTEST_NAP) for due in self._due.values()]
        return min([_LONGEST_NAP, *naps])

    def _deal(self) -> None:
        while self._idle and self._dealer.remaining and not (self._is_halted or self.failure):
            rank = self._idle.pop()
            chunk = self._dealer.deal(rank)
            self._heard[rank] = self._clock.read()
            if rank == 0 and self._computer:
                self._computer.submit(chunk)
            else:
                self._world.send(rank, chunk)
                self._due[rank] = self._heard[rank] + self._dealer.seconds(rank, len(chunk))

    def _read(self, rank: int, message: Delivery | Signaled | Alive, began: float) -> None:
        """`began` is this thread's CPU time before the message was received."""
        if isinstance(message, Signaled):
            self.signal = self.signal or message.reason
        elif isinstance(message, Alive):
            if rank in self._heard:
                self._heard[rank] = self._clock.read()
            if not self._is_halted:
                self._world.send(rank, Alive())
        else:
            del self._heard[rank]
            self._due.pop(rank, None)
            self._idle.append(rank)
            if message.error and not self.failure:
                place = f"on rank {rank}, " if self._world.size > 1 else ""
                self.failure = place + message.error
            if message.done:
                self._dealer.timed(rank, len(message.done), message.seconds)
                self._deal()  # first, so that nobody waits for the addition
                self._accept(message.done, message.tally)
                self._dealer.charged(time.thread_time() - began)

    def _call_the_roll(self) -> None:
        if self._world.fault and not self.failure:
            self.failure = (
                f"the connection to a rank has failed ({self._world.fault}), so it or its node has "
                "died, or is cut off."
            )
        now = self._clock.read()
        if now < self._roll_call:
            return
        self._roll_call = now + SILENCE / 100
        for rank in [rank for rank, heard in self._heard.items() if rank and now - heard > SILENCE]:
            del self._heard[rank]
            self._world.is_broken = True
            self.failure = self.failure or (
                f"rank {rank} has been silent for {SILENCE:g} s, so it or its node has died, or is "
                "cut off."
            )
