"""One function on the master, with every other rank at its service."""

import contextlib
import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar, cast

from frozengas.engine.errors import InputError, RunError, describe
from frozengas.engine.scheduler import notices, stopping, worker
from frozengas.engine.scheduler.messages import Dismiss
from frozengas.engine.scheduler.world import Host, World, connect, is_launched

Value = TypeVar("Value")


@dataclass(frozen=True)
class Team:
    world: World
    hosts: list[Host]


def lead(task: Callable[[Team], Value], share: bool = False, purpose: str = "") -> Value | None:
    """Every rank calls this, and the master runs `task`, which may run any number of jobs.

    With `share`, every rank returns its value or raises its error. Otherwise workers return
    None. They are let go whatever happens, so that no failure ends in a hang. All ranks must
    name the same `purpose`, or some would take the master's answer for that to their own question.
    """
    with stopping.listening():
        with stopping.mortal() if is_launched() else contextlib.nullcontext():
            world = connect()
            with _aborting(world):
                hosts = world.hosts()
                purposes = world.gather(hashlib.sha256(purpose.encode(errors="replace")).digest())
        if world.rank:
            with _aborting(world):
                farewell = worker.serve(world)
            if isinstance(farewell, BaseException):
                raise farewell
            return cast(Value | None, farewell)
        with world.guarded() if len(hosts) > 1 else contextlib.nullcontext():
            try:
                if len(set(purposes)) > 1:
                    raise InputError(
                        "the ranks were given different jobs. All ranks share the work of one "
                        "job: give each the same, and loop over your jobs."
                    )
                value = task(Team(world, hosts))
            except BaseException as error:
                known = error if isinstance(error, InputError) else RunError(describe(error))
                _dismiss(world, known if share else None, error)
                raise
            _dismiss(world, value if share else None, None)
            return value


@contextlib.contextmanager
def _aborting(world: World) -> Iterator[None]:
    """For a failure that the other ranks cannot be told of."""
    try:
        yield
    except Exception as error:
        if world.size == 1:
            raise
        notices.last_words(f"on rank {world.rank}, {describe(error)}")
        world.abort(1)


def _dismiss(world: World, farewell: object, error: BaseException | None) -> None:
    if world.is_broken:
        if error:
            notices.last_words(describe(error))
        world.abort(1 if error else stopping.STOPPED)
    for rank in range(1, world.size):
        world.send(rank, Dismiss(farewell))
    while not world.flush(0.1):
        for _ in world.receive():  # a worker may be waiting to be rid of a last word
            pass
