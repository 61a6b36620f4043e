"""The master: it deals chunks to whoever is idle, and passes on what comes back."""

import time
from collections.abc import Callable, Iterable
from typing import Any

from frozengas.engine.scheduler.computer import Computer
from frozengas.engine.scheduler.dealer import Dealer
from frozengas.engine.scheduler.messages import Alive, Begin, Halt, Report, Signaled, Work
from frozengas.engine.scheduler.world import SILENCE, Stopwatch, World

LARGEST_COMPUTING_TEAM = 16
"""With more ranks, the master's core is worth less than its undivided attention."""

_POLL = 0.002


def computing_ranks(size: int) -> range:
    return range(0 if size <= LARGEST_COMPUTING_TEAM else 1, size)


def chunk_seconds(ranks: int, checkpoint_interval: float) -> float:
    """Long enough that the master gets at most 200 reports a second, however many ranks work."""
    return max(min(0.5, checkpoint_interval / 2), ranks / 200)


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
        self.signal: str | None = None
        """The first signal that a worker received."""
        self._world, self._accept = world, accept
        ranks = computing_ranks(world.size)
        self._dealer = Dealer(len(ranks), batch, chunk_seconds(len(ranks), checkpoint_interval))
        self._idle = list(reversed(ranks))
        self._heard: dict[int, float] = {}  # the busy ranks, and when each last spoke
        self._clock = Stopwatch()
        self._roll_call = 0.0
        self._is_halted = False
        self._computer = Computer(build) if 0 in ranks else None
        for rank in range(1, world.size):
            world.send(rank, Begin(build))

    @property
    def is_idle(self) -> bool:
        return not self._heard and (self._is_halted or not self._dealer.remaining)

    def offer(self, stretches: Iterable[range]) -> None:
        self._dealer.offer(stretches)

    def step(self) -> None:
        """Answer what has arrived, or wait a moment for something to."""
        self._deal()
        wait = _POLL if self._world.size > 1 else 10 * _POLL
        for rank, message in self._world.receive():
            wait = 0.0
            self._read(rank, message)
        if self._computer is None:
            time.sleep(wait / 10)
        elif report := self._computer.poll(wait):
            self._read(0, report)
        self._call_the_roll()

    def halt(self) -> None:
        """Stop every rank. `step` then collects what they have done of their last chunks."""
        if self._is_halted:
            return
        self._is_halted = True
        for rank in range(1, self._world.size):
            self._world.send(rank, Halt())
        if self._computer and (report := self._computer.halt()):
            self._read(0, report)
        self._computer = None

    def drain(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self.is_idle and time.monotonic() < deadline:
            self.step()

    def _deal(self) -> None:
        while self._idle and self._dealer.remaining and not (self._is_halted or self.failure):
            rank = self._idle.pop()
            chunk = self._dealer.deal(rank)
            self._heard[rank] = self._clock.read()
            if rank == 0 and self._computer:
                self._computer.submit(chunk)
            else:
                self._world.send(rank, chunk)

    def _read(self, rank: int, message: Report | Signaled | Alive) -> None:
        if isinstance(message, Signaled):
            self.signal = self.signal or message.reason
        elif isinstance(message, Alive):
            if rank in self._heard:
                self._heard[rank] = self._clock.read()
            if not self._is_halted:
                self._world.send(rank, Alive())
        else:
            del self._heard[rank]
            self._idle.append(rank)
            if message.error and not self.failure:
                place = f"on rank {rank}, " if self._world.size > 1 else ""
                self.failure = place + message.error
            if message.done:
                self._dealer.timed(rank, len(message.done), message.seconds)
                self._deal()  # first, so that nobody waits for the addition
                self._accept(message.done, message.tally)

    def _call_the_roll(self) -> None:
        now = self._clock.read()
        if now < self._roll_call:
            return
        self._roll_call = now + SILENCE / 100
        for rank in [rank for rank, heard in self._heard.items() if rank and now - heard > SILENCE]:
            del self._heard[rank]
            self._world.is_broken = True
            self.failure = self.failure or (
                f"rank {rank} has been silent for {SILENCE:g} s, so it or its node has died."
            )
