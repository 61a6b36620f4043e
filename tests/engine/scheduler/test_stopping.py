"""Signals and deadlines. With the `slow` job, a run that waited for its realization never ends."""

import os
import pty
import re
import select
import signal
import sys
import time

import pytest

import frozengas
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.store.record import Record
from frozengas.output import progress

RUN = ("frozengas", "run", "job.toml")


def test_each_signal_saves_and_exits_75(start, endless, saved, finish):
    for number, name in {signal.SIGUSR1: "signal USR1", signal.SIGINT: "Ctrl-C"}.items():
        run = start(*RUN)
        before = run.until_it_saves(saved(endless))
        run.process.send_signal(number)
        assert run.end() == 75
        assert saved(endless) >= before
        assert f"Stopped by {name}. job.h5 holds {saved(endless):,} of" in run.said
    finish(endless)


def test_usr1_to_either_launcher_saves_and_exits_75(start, either_mpiexec, endless, finish):
    run = start(*either_mpiexec, "-n", 2, *RUN)
    run.until_it_saves()
    run.process.send_signal(signal.SIGUSR1)
    assert run.end() == 75
    assert "Stopped by signal USR1" in run.said
    finish(endless)


def test_term_to_mpiexec_does_not_wait_for_slow_realizations(start, mpiexec, slow):
    run = start(*mpiexec, "-n", 2, *RUN)
    run.until_it_says("Running")
    run.until_it_computes(run.rank(1))
    run.process.terminate()
    assert run.end() == 75
    assert "Stopped by signal TERM" in run.said
    assert not frozengas.load(slow).complete


def test_work_is_saved_while_the_master_s_realization_drags_on(
    start, mpiexec, faulty, endless, finish
):
    run = start(*mpiexec, "-n", 2, *faulty, "stalling", 0, "run", "job.toml")
    run.until_it_saves(run.until_it_saves())
    run.rank(1).terminate()
    assert run.end() == 75
    finish(endless)


def test_on_a_terminal_the_bar_moves_during_a_slow_realization_and_ctrl_c_stops_it(start, slow):
    ours, theirs = pty.openpty()
    screen = bytearray()

    def shows(pattern):
        while select.select([ours], [], [], 0)[0]:
            screen.extend(os.read(ours, 4096))
        return re.findall(pattern, screen.decode(errors="replace"))

    with os.fdopen(ours), os.fdopen(theirs):
        options = {"stdin": theirs, "stderr": theirs, "env": {"TERM": "xterm"}}
        run = start("setsid", "--ctty", *RUN, "-n", 2, **options)
        run.until(
            lambda: len(set(shows(r"\r[╌-]+ 0 of 1,000 \(0%\), starting.*?  \[(\d+:\d+)\]"))) > 2
        )
        os.write(ours, b"\x03")
        assert run.end() == 75
        assert shows(r"\r\x1b\[KStopped by a signal")


def test_ranks_save_and_end_when_the_command_that_started_them_is_killed(start, endless, finish):
    run = start(*RUN, "-n", 2)
    run.until_it_saves()
    run.process.kill()
    run.end()
    assert "Stopped by the end of the command that started it" in run.said
    finish(endless)


def test_term_during_python_s_shutdown_changes_no_exit_code(start, mpiexec, faulty):
    run = start(*mpiexec, "-n", 2, *faulty, "leaving", 1, "doctor")
    assert run.end() == 0, run.said


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_a_rank_that_waits_for_one_whose_script_has_failed(start, mpiexec, number):
    script = (
        "import os, frozengas\n"
        "assert os.environ.get('PMI_RANK', '1') == '0', 'planted'\n"
        "run = frozengas.run\n"
        "print('calling', flush=True)\n"
        "run({})\n"
    )
    if "--oversubscribe" in mpiexec:
        pytest.skip("Open MPI ends all ranks when one fails")
    run = start(*mpiexec, "-n", 2, sys.executable, "-c", script)
    run.until(lambda: "planted" in run.said and "calling" in run.said)
    master = run.rank(0)
    before = sum(master.cpu_times()[:2])
    run.until(lambda: sum(master.cpu_times()[:2]) > before + 0.7)  # it spins in MPI
    run.process.send_signal(number)
    run.end()


def test_a_disk_that_stalls_for_longer_than_the_silence_ends_no_run(
    start, mpiexec, faulty, endless, saved, tmp_path
):
    command = [*mpiexec, "-n", 2, *faulty, "saving", 0, "run", "job.toml"]
    run = start(*command, env={"FROZENGAS_SILENCE": "3"})
    run.until_it_saves()
    (tmp_path / "stall").touch()
    run.until((tmp_path / "stalled").exists)
    before, over = saved(endless), time.monotonic() + 6
    run.until(lambda: time.monotonic() > over)
    (tmp_path / "stall").unlink()
    run.until_it_saves(run.until_it_saves(before))
    run.process.send_signal(signal.SIGUSR1)
    assert run.end() == 75, run.said


def test_wall_time_ends_a_slow_realization(cli, slow):
    said = cli(*RUN[1:], "--set", "run.wall_time=2 s", code=75).stderr
    assert "Stopped by run.wall_time" in said


def test_the_end_time_of_a_slurm_job_is_not_waited_for(cli, slow, tmp_path):
    job = {"SLURM_JOB_ID": "1", "SLURM_JOB_END_TIME": str(int(time.time()) + 12)}
    job["PATH"] = str(tmp_path)  # with no squeue to ask
    assert "Stopped by the SLURM job's time limit" in cli(*RUN[1:], code=75, env=job).stderr


def test_ctrl_c_in_a_script_saves_and_then_interrupts_it(start, slow):
    script = "import frozengas; frozengas.run('job.toml', 'job.h5'); print('went on')"
    run = start(sys.executable, "-c", script)
    run.until(slow.exists)
    run.until_it_computes(run.process)
    run.process.send_signal(signal.SIGINT)
    assert run.end() == -signal.SIGINT
    assert run.said.endswith("KeyboardInterrupt\n")
    assert not frozengas.load(slow).complete


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_script_s_own_handler_is_called_once_the_work_is_saved(
    small, saved, tmp_path, monkeypatch, number
):
    solve, calls, handled = Simulation.solve, [], []

    def signaling(self, chunk):
        calls.append(chunk)
        if len(calls) == 3:
            os.kill(os.getpid(), number)
        return solve(self, chunk)

    monkeypatch.setattr(Simulation, "solve", signaling)
    previous = signal.signal(number, lambda *_: handled.append(saved(tmp_path / "job.h5")))
    try:
        with pytest.warns(UserWarning, match="stopped early"):
            result = frozengas.run(small(realizations=10**12), tmp_path / "job.h5")
    finally:
        signal.signal(number, previous)
    assert handled == [result.realizations]
    assert result.realizations >= len(calls[0]) + len(calls[1])


def test_a_log_gets_few_plain_lines_with_rate_and_time_left(small, monkeypatch, capsys):
    now = 0
    monkeypatch.setattr(progress.time, "monotonic", lambda: now)
    watcher = progress.Progress()
    watcher.begin(Record.empty(small(realizations=720_000), ""), ranks=4)
    for now in range(1, 3600):
        watcher.advance(200 * now)
    monkeypatch.undo()
    watcher.end()
    said = capsys.readouterr().err
    assert not {"\r", "\x1b"} & set(said)
    assert "\n80 s: 16,000 of 720,000 (2%), 200/s, 58.7 min left\n" in said
    assert 10 < len(said.splitlines()) < 20
