"""The `frozengas` command: from its arguments to the work of a subcommand, and the exit code."""

import contextlib
import importlib
import io
import os
import sys
import threading
import time
import traceback
import warnings
from typing import Annotated, Any, NoReturn

from frozengas.engine.console import say
from frozengas.engine.errors import InputError, OccupiedError, RunError, describe
from frozengas.engine.scheduler import stopping
from frozengas.engine.scheduler.launchers import Launch, Launcher, launch

_ON_ALL_RANKS = {"run", "fit", "figures", "doctor"}
_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_WORLD = "frozengas.engine.scheduler.world"  # loaded only by a command that needs it
_DEFERENCE = 4.0
_EXIT_CODES = "Exit codes: 0 done, 1 failed, 2 bad input, 75 stopped early with its work saved."


def main() -> NoReturn:
    is_team = bool(_ON_ALL_RANKS.intersection(sys.argv[1:2]))
    if is_team:
        stopping.listen()  # first of all: until now, USR1 kills
    # Before NumPy loads, or each rank starts a thread for every core of its node.
    os.environ.update(dict.fromkeys(_THREADS, "1"))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    started = launch() if is_team else None
    _show_our_warnings_plainly(started is None or started.rank == 0)
    code = _dispatch(started)
    if is_team:
        stopping.ignore_signals()
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    if is_team and (world := sys.modules.get(_WORLD)):
        if started and code and world.is_connected():
            started.end_all(code)
        world.disconnect()
        # A stopped run may leave its thread in a long kernel, which Python's shutdown can crash.
        # Otherwise ranks must exit properly: only then does MPICH sign off from its launcher.
        if not started or any(thread.name == "frozengas" for thread in threading.enumerate()):
            os._exit(code)
    sys.exit(code)


def _show_our_warnings_plainly(is_speaker: bool) -> None:
    """Once, and without the line of source that Python adds for programmers."""
    usual, seen = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not category.__module__.startswith("frozengas."):
            usual(message, category, *place, **more)
        elif is_speaker and str(message) not in seen:
            seen.add(str(message))
            say(f"Warning: {message}")

    warnings.showwarning = show


def _dispatch(started: Launch | None) -> int:
    """Run the command. `started` is given if it is one for all ranks."""
    import typer

    from frozengas.cli.commands import COMMANDS

    def show_version(wanted: bool) -> None:
        if wanted:
            print("frozengas", importlib.import_module("frozengas").__version__)
            raise typer.Exit

    def options(
        version: Annotated[
            bool, typer.Option("--version", callback=show_version, help="Print the version.")
        ] = False,
    ) -> None:
        """Monte Carlo for resonant dipole-dipole energy transfer in a frozen Rydberg gas.

        Start with: frozengas run quickstart
        """

    app = typer.Typer(
        callback=options,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        epilog=_EXIT_CODES,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for name, command in COMMANDS.items():  # Options are slow to build, and only one needs them.
        app.command(name, help=command.__doc__)(command if name in sys.argv else lambda: None)
    try:
        request = app(sys.argv[1:] or ["--help"], prog_name="frozengas", standalone_mode=False)
        code = request if isinstance(request, int) else _carry_out(request)
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:  # as in `frozengas export result.h5 | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        return _report(error, started)
    return int(code or 0)


def _carry_out(request: Any) -> Any:
    from frozengas.cli.commands import COMMANDS, DoctorCommand, FiguresCommand, RunCommand

    # Ranks repeat the whole command. They start before its work is imported, which takes a while.
    is_dry = isinstance(request, RunCommand) and request.dry_run
    if isinstance(request, RunCommand | FiguresCommand | DoctorCommand) and not is_dry:
        from frozengas.engine.scheduler import launching

        if (count := launching.ranks_to_start(request.ranks)) > 1:
            if isinstance(request, RunCommand) and (job := request.job).is_fifo():
                raise InputError(f"{job}: ranks cannot read a job from a pipe. Save it to a file.")
            return launching.run_ranks(count, sys.argv[1:])
    name = next(name for name, command in COMMANDS.items() if isinstance(request, command))
    return importlib.import_module(f"frozengas.cli.{name}").carry_out(request)


def _report(error: Exception, started: Launch | None) -> int:
    from frozengas.cli.commands import COMMANDS
    from frozengas.engine.scheduler.notices import Notice, post

    if os.environ.get("FROZENGAS_DEBUG"):
        traceback.print_exception(error)
    if format_message := getattr(error, "format_message", None):  # a wrong option or argument
        command = " ".join(name for name in sys.argv[1:2] if name in COMMANDS)
        error = InputError(
            f'{format_message()} See "frozengas {command + " " * bool(command)}--help".'
        )
    elif isinstance(error, OSError) and error.strerror:
        error = RunError(f"{error.filename or 'output'}: {error.strerror}.")
    message, code = f"frozengas: {describe(error)}", 2 if isinstance(error, InputError) else 1
    if isinstance(error, OccupiedError):
        post(Notice.OCCUPIED, str(error))
        message += " To replace it, add --overwrite."
    else:
        post(Notice.BAD_INPUT if code == 2 else Notice.FAILURE, describe(error))
    world = sys.modules.get(_WORLD)
    if started is None or started.size == 1 or (world and world.is_connected()):
        say(message)
        return code
    # The ranks have not met. Most likely all have this error, and rank 0 ends us once it has
    # spoken. But srun may not end us, and there one voice for each node is enough.
    if started.rank:
        time.sleep(_DEFERENCE)
    if started.launcher is not Launcher.SRUN or os.environ.get("SLURM_LOCALID", "0") == "0":
        say(message)
    started.end_all(code)
    return code
