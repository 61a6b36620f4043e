"""The time limit of the SLURM job that holds this process. It may change while the job runs."""

import functools
import math
import os
import subprocess
import time

_FIRST_LOOK, _LOOK_INTERVAL = 60.0, 300.0  # thousands of array tasks may share one controller
_PATIENCE = 5.0  # for an answer; less than the smallest margin


class TimeLimit:
    def __init__(self, job: str) -> None:
        self._job = job
        self._end = self._deadline = math.inf
        self._next_look = time.time() + _FIRST_LOOK
        # Set from SLURM 23.02 on, but only once, as the job starts.
        at_start = os.environ.get("SLURM_JOB_END_TIME", "")
        self._learn(int(at_start) if at_start.isdigit() else self._ask())
        self._is_confirmed = False

    def is_near(self, saving: float) -> bool:
        """Whether to stop now, to be out in time if a checkpoint takes `saving` seconds."""
        now = time.time()
        is_due = now + 2 * saving > self._deadline
        if now > self._next_look or (is_due and not self._is_confirmed):
            self._next_look = now + _LOOK_INTERVAL
            self._learn(self._ask())
            is_due = self._is_confirmed = time.time() + 2 * saving > self._deadline
        return is_due

    def _learn(self, end: float | None) -> None:
        if end and end != self._end:
            self._end = end
            self._deadline = end - min(60.0, max(10.0, 0.05 * (end - time.time())))

    def _ask(self) -> float | None:
        """The end as the controller now has it, or None if that does not say."""
        command = ["squeue", "-h", "-j", self._job, "-o", "%A %e"]
        environment = os.environ | {"SLURM_TIME_FORMAT": "%s"}
        try:
            reply = subprocess.run(command, capture_output=True, env=environment, timeout=_PATIENCE)
        except (OSError, subprocess.SubprocessError):
            return None
        # The id of an array's last task is that of the array, for which every task is listed.
        words = reply.stdout.decode(errors="replace").split()
        end = dict(zip(words[::2], words[1::2], strict=False)).get(self._job)
        if end is None:
            return None
        return int(end) if end.isdigit() else math.inf


@functools.cache
def time_limit() -> TimeLimit | None:
    """None outside a SLURM job. All runs of a process share it."""
    job = os.environ.get("SLURM_JOB_ID")
    return TimeLimit(job) if job else None
