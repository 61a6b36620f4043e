"""What the scheduler asks of the work, and what the ranks say to each other."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from frozengas.engine.scheduler.stopping import Reason


class Work(Protocol):
    batch: int
    """The realizations to solve in one call."""

    def solve(self, realizations: range) -> Any: ...

    def add(self, tally: Any, batch: Any, realizations: range) -> Any:
        """The tally, or a new one for None, with what `solve` returned."""

    def seal(self, tally: Any) -> None:
        """Make a tally ready to be sent."""


@dataclass(frozen=True)
class Begin:
    """To a worker: the chunks that follow belong to this work. A chunk is sent as a range."""

    build: Callable[[], Work]


@dataclass(frozen=True)
class Halt:
    """To a worker: report what is done of the chunk, and drop the rest."""


@dataclass(frozen=True)
class Dismiss:
    """To a worker: there is no more work."""

    farewell: Any


@dataclass(frozen=True)
class Delivery:
    """To the master: the start of a chunk, and normally all of it, is done."""

    done: range
    tally: Any
    seconds: float
    error: str | None = None


@dataclass(frozen=True)
class Signaled:
    """To the master: a worker was told to stop."""

    reason: Reason


@dataclass(frozen=True)
class Alive:
    """Either way, to tell a slow rank from a lost one."""
