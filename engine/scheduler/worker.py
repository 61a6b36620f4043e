"""A worker: it computes the chunks that it is sent, until it is dismissed."""

import time
from typing import Any

from frozengas.engine.errors import RunError
from frozengas.engine.scheduler import stopping
from frozengas.engine.scheduler.computer import Computer
from frozengas.engine.scheduler.messages import Alive, Begin, Delivery, Dismiss, Halt, Signaled
from frozengas.engine.scheduler.world import ORPHANED, SILENCE, Stopwatch, World

_BUSY_POLL = 0.025  # the end of a chunk wakes us at once; this is only for a halt or a signal


def serve(world: World) -> Any:
    """Returns the master's farewell."""
    computer: Computer | None = None
    is_busy = has_told = False
    clock = Stopwatch()
    heard = spoke = 0.0

    def send(message: Delivery | Signaled | Alive) -> None:
        nonlocal spoke
        world.send(0, message)
        world.flush(1.0)
        spoke = clock.read()

    while True:
        for _, message in world.receive():
            heard = clock.read()
            if isinstance(message, range) and computer:
                computer.submit(message)
                is_busy = True
            elif isinstance(message, Begin | Halt | Dismiss):
                report = computer.halt() if computer else None
                computer = Computer(message.build) if isinstance(message, Begin) else None
                is_busy = False
                if isinstance(message, Dismiss):
                    return message.farewell
                if report:
                    send(report)
        if not has_told and (reason := stopping.signaled()):
            has_told = True
            send(Signaled(reason))
        if not is_busy or computer is None:
            # The next chunk is usually a moment away, but a long wait should leave the core free.
            time.sleep(min(0.0001 + (clock.read() - spoke) / 20, _BUSY_POLL))
        elif report := computer.poll(_BUSY_POLL):
            is_busy = False
            send(report)
        # Between two runs the master has other things to do, and may be silent for long.
        if computer is None:
            heard = clock.read()
        elif clock.read() - heard > ORPHANED:
            raise RunError(
                f"the master has been silent for {ORPHANED:g} s, so it has died or is cut off."
            )
        elif clock.read() - spoke > SILENCE / 10:
            send(Alive())
