"""One function on the master, with every other rank at its service."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from frozengas.engine.errors import InputError, RunError, describe
from frozengas.engine.scheduler import stopping, worker
from frozengas.engine.scheduler.messages import Dismiss
from frozengas.engine.scheduler.world import Host, World, connect

Value = TypeVar("Value")


@dataclass(frozen=True)
class Team:
    world: World
    hosts: list[Host]


def lead(task: Callable[[Team], Value], share: bool = False) -> Value | None:
    """Every rank calls this, and the master runs `task`, which may run any number of jobs.

    With `share`, every rank returns its value or raises its error. Otherwise workers return
    None. They are let go whatever happens, so that no failure ends in a hang.
    """
    with stopping.listening():
        world = connect()
        hosts = world.hosts()
        if world.rank:
            farewell = _serve(world)
            if isinstance(farewell, BaseException):
                raise farewell
            return cast(Value | None, farewell)
        try:
            value = task(Team(world, hosts))
        except BaseException as error:
            known = error if isinstance(error, InputError) else RunError(describe(error))
            _dismiss(world, known if share else None, error)
            raise
        _dismiss(world, value if share else None, None)
        return value


def _serve(world: World) -> Any:
    try:
        return worker.serve(world)
    except Exception as error:
        print(f"frozengas: {describe(error)}", file=sys.stderr)
        world.abort(1)


def _dismiss(world: World, farewell: object, error: BaseException | None) -> None:
    if world.is_broken:
        if error:
            print(f"frozengas: {describe(error)}", file=sys.stderr)
        world.abort(1 if error else 75)
    for rank in range(1, world.size):
        world.send(rank, Dismiss(farewell))
    while not world.flush(0.1):
        for _ in world.receive():  # a worker may be waiting to be rid of a last word
            pass
