"""The errors that reach a user as one message, with no traceback."""


class InputError(ValueError):
    """A job, file or option is wrong. The message names the place, the cause and the cure."""


class RunError(RuntimeError):
    """The input was good, but the work failed."""
