"""The errors that reach a user as one message, with no traceback."""

import contextlib
from collections.abc import Iterator
from pathlib import Path


class InputError(ValueError):
    """A job, file or option is wrong. The message names the place, the cause and the cure."""


class OccupiedError(InputError):
    """An output holds other work. The command line and Python each add their way to replace it."""


class RunError(RuntimeError):
    """The input was good, but the work failed."""


def describe(error: BaseException) -> str:
    """The message of any exception, for a user."""
    if isinstance(error, InputError | RunError):
        return str(error)
    if isinstance(error, MemoryError):
        return "ran out of memory. Use fewer ranks on each node, or a smaller job."
    return (
        f"unexpected {type(error).__name__}: {error}. "
        "Set FROZENGAS_DEBUG=1 for a traceback, and please report it."
    )


@contextlib.contextmanager
def naming(place: Path | str, caught: type[Exception] = InputError) -> Iterator[None]:
    """Put the place in front of a complaint. A parser's `ValueError` becomes an `InputError`."""
    try:
        yield
    except caught as error:
        raise (RunError if caught is RunError else InputError)(f"{place}: {error}") from None
