"""One run of a job, on the master: from what is already done to a saved result."""

import contextlib
import functools
import math
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

from frozengas.engine.errors import RunError
from frozengas.engine.job.job import Job
from frozengas.engine.runs import preflight, resuming
from frozengas.engine.runs.checkpoints import Checkpoints
from frozengas.engine.runs.simulation import Simulation, fingerprint
from frozengas.engine.scheduler import notices
from frozengas.engine.scheduler.master import Master
from frozengas.engine.scheduler.stopping import Limits, Reason
from frozengas.engine.scheduler.team import Team
from frozengas.engine.solvers import plan_of
from frozengas.engine.spec import is_random
from frozengas.engine.store.output import Output, claim
from frozengas.engine.store.record import BUILD, Record

_FIRST_MILESTONE = 128  # with fewer realizations an error bar is too uncertain to stop on
_MILESTONE_GROWTH = 1.15
# Open MPI kills its ranks a quarter of a second after TERM, so we save once before that.
_FIRST_WAIT = 0.05
_LAST_WAIT = 10.0


class Watcher:
    """Told how a run goes. This one passes on only the warnings, as Python's."""

    def begin(self, record: Record, ranks: int) -> None: ...

    def advance(self, realizations: int) -> None: ...

    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=2)

    def end(self) -> None: ...


@dataclass(frozen=True)
class Outcome:
    record: Record
    added: int = 0
    seconds: float = 0.0
    stopped_by: Reason | None = None


def run(team: Team, job: Job, path: Path | None, overwrite: bool, watcher: Watcher) -> Outcome:
    """Start, continue or extend the result at `path`. Whatever is computed is saved there."""
    limits = Limits(job.run.wall_time)
    preflight.check(job, team.hosts)
    with claim(path) if path else contextlib.nullcontext() as output:
        record = None if path is None or overwrite else resuming.earlier_work(job, path)
        if record and path:
            if is_finished(record, job) and record.complete:
                return Outcome(record)
            resuming.check_continuable(record, job, path)
            record.job, record.complete = job, False
        record = record or Record.empty(job, fingerprint(job.run.seed))
        return _Run(team, record, output, limits, watcher).carry_out()


def is_finished(record: Record, job: Job) -> bool:
    ledger, target = record.ledgers[job.run.seed], job.run.target_error
    if ledger.reach != ledger.count:
        return False
    if ledger.count >= job.run.realizations:
        return True
    # Only at a milestone, so that where a run stops depends on neither ranks nor restarts.
    if target is None or ledger.count != milestone(ledger.count):
        return False
    return not is_random(job) or bool(record.tally.mean_and_error("signal")[1].max() <= target)


def milestone(realizations: int) -> int:
    """The first, from `realizations` on, of the fixed counts at which `target_error` is tested."""
    count = _FIRST_MILESTONE
    while count < realizations:
        count = 32 * math.ceil(count * _MILESTONE_GROWTH / 32)
    return count


class _Run:
    def __init__(
        self, team: Team, record: Record, output: Output | None, limits: Limits, watcher: Watcher
    ) -> None:
        self._world, self._record, self._limits, self._watcher = team.world, record, limits, watcher
        self._job, self._has_file = record.job, output is not None
        self._before = record.tally.count
        self._checkpoints = Checkpoints(output, record, watcher.warn, self._before or None)
        self._entry = record.open_history(team.world.size)
        self._started = time.monotonic()

    def carry_out(self) -> Outcome:
        record, job = self._record, self._job
        if not self._before:
            self._checkpoints.save()  # a disk that is too small is best found before the work
        self._warn_of_another_build()
        build, batch = functools.partial(Simulation, job), plan_of(job).batch
        master = Master(self._world, build, record.add, batch, job.run.checkpoint_interval)
        self._watcher.begin(record, self._world.size)
        self._world.rescue = self._save_in_distress
        try:
            stopped_by = self._compute(master)
        except BaseException:
            # The sums may be half added, so the last checkpoint must stay.
            master.halt()
            self._collect(master)
            self._checkpoints.wait()
            raise
        else:
            self._wind_up(master)
        finally:
            self._world.rescue = None
        if master.failure:
            raise RunError(master.failure + self._what_is_saved())
        added, seconds = self._entry["realizations"], self._entry["seconds"]
        if record.complete:
            return Outcome(record, added, seconds)
        notices.post(notices.Notice.STOPPED if added else notices.Notice.STUCK, str(stopped_by))
        return Outcome(record, added, seconds, stopped_by)

    def _what_is_saved(self) -> str:
        count = self._record.tally.count
        saved = f" The {count:,} realizations that were done are saved."
        return saved if count and self._has_file else ""

    def _save_in_distress(self) -> str:
        try:
            self._checkpoints.save()
        except RunError as error:
            return f" {error}"
        return self._what_is_saved()

    def _compute(self, master: Master) -> Reason | None:
        """Returns what stopped it, if anything did."""
        record, job = self._record, self._job
        ledger = record.ledgers[job.run.seed]
        while not is_finished(record, job):
            goal = job.run.realizations
            if job.run.target_error is not None:
                goal = min(goal, milestone(max(ledger.reach, ledger.count + 1)))
            master.offer(ledger.missing(goal))
            while not master.is_idle and not master.failure:
                if reason := self._limits.reason(self._checkpoints.seconds) or master.signal:
                    return reason
                if self._checkpoints.has_given_up:
                    return Reason.UNSAVED
                master.step()
                self._note_progress()
                self._watcher.advance(ledger.count)
                self._checkpoints.save_if_due()
            if master.failure:
                break
        return None

    def _wind_up(self, master: Master) -> None:
        master.halt()
        master.drain(_FIRST_WAIT)
        if not master.is_idle:
            self._note_progress()
            self._checkpoints.try_to_save()
        self._collect(master)
        self._note_progress()
        self._record.complete = not master.failure and is_finished(self._record, self._job)
        self._checkpoints.save()

    def _collect(self, master: Master) -> None:
        while master.drain(_LAST_WAIT):
            pass
        self._world.is_broken |= not master.is_idle
        self._watcher.end()

    def _note_progress(self) -> None:
        count = self._record.ledgers[self._job.run.seed].count
        self._entry["realizations"] = count - self._before
        self._entry["seconds"] = time.monotonic() - self._started

    def _warn_of_another_build(self) -> None:
        if len(self._record.history) < 2:
            return
        last = self._record.history[-2]
        changes = [
            f"{key} {last[key]} to {self._entry[key]}"
            for key in (*BUILD, "solver")
            if last[key] != self._entry[key]
        ]
        if changes:
            self._watcher.warn(
                f"Changed since the last run: {'; '.join(changes)}. The clouds stay the same and "
                "only rounding differs. The result records the change."
            )
