import errno
import io
import os
import shutil

import numpy as np
import pytest

import frozengas
from frozengas import InputError, RunError
from frozengas.cli.commands import ExportCommand
from frozengas.cli.export import carry_out
from frozengas.output.files import write_output

JOB = {
    "lab": {"density": 2.25e9, "mu": 492, "mu_prime": 126},
    "cloud": {"atoms": 10},
    "sweep": {"u": [0, 4], "detuning": [0, 2], "time": {"start": 0, "stop": 0.9, "points": 10}},
    "run": {"realizations": 40},
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "result.h5"
    frozengas.run(JOB, path)
    return path


@pytest.fixture
def source(original, tmp_path):
    return shutil.copy(original, tmp_path / "=cmd|$x$.h5")


def read(text):
    return np.genfromtxt(io.StringIO(text), delimiter=",", names=True)


def test_the_table_reads_back_to_the_last_bit_and_holds_only_numbers(cli, source):
    done = cli("export", source)
    heading, _, body = done.stdout.partition("\n")
    assert heading == "u,detuning,detuning_MHz,time,time_us,signal,signal_error"
    assert set(body) <= set("0123456789.,e-\n")
    assert all(line.startswith("Note: ") for line in done.stderr.splitlines())
    table, result = read(done.stdout), frozengas.load(source)
    assert np.array_equal(table["signal"], result.signal.ravel())
    assert np.array_equal(table["signal_error"], result.signal_error.ravel())
    assert table["time"][:4].tolist() == [0, 0.1, 0.2, 0.3]
    assert table["detuning_MHz"].max() == pytest.approx(2 * 4.878 / (2 * np.pi), rel=2e-3)


def test_a_missing_width_is_nan_in_the_file_and_explained_beside_it(cli, source, tmp_path):
    done = cli("export", source, "--table", "Widths", "--time", "0.5,0.9", "-o", "widths.csv")
    assert done.stdout == ""
    assert "Widen it" in done.stderr
    table = read((tmp_path / "widths.csv").read_text())
    assert table["time"].tolist() == [0.5, 0.9] * 2
    assert np.isnan(table["fwhm_MHz"]).all()


def test_a_table_that_the_result_lacks_is_bad_input(source, tmp_path):
    with pytest.raises(InputError, match=r"\.h5: this result has no spectrum"):
        carry_out(ExportCommand(source, "spectrum", tmp_path / "table.csv", False))
    assert not (tmp_path / "table.csv").exists()


def test_the_scaling_rule_is_labeled_in_the_table_and_beside_it(source, capsys):
    carry_out(ExportCommand(source, "scaling", None, False, ratio="0.5"))
    printed = capsys.readouterr()
    assert "conjectured_signal" in printed.out.partition("\n")[0]
    assert "is a conjecture" in printed.err


def test_a_partial_result_is_called_partial(source, capsys):
    job = frozengas.Job(**JOB).updated({"run.realizations": 10**9, "run.wall_time": 0.05})
    with pytest.warns(UserWarning, match="stopped early"):
        frozengas.run(job, source)
    carry_out(ExportCommand(source, "signal", None, False))
    printed = capsys.readouterr()
    assert "The result is partial" in printed.err
    assert len(read(printed.out)) == 40


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_result_or_a_job_is_never_replaced_whatever_its_name(source, tmp_path, overwrite):
    shutil.copy(source, tmp_path / "result.csv")
    (tmp_path / "link.csv").symlink_to(source)
    (tmp_path / "job.csv").write_text("[cloud]\natoms = 5\n", encoding="utf-16")
    (tmp_path / "broken.toml").write_text("[cloud\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for path in before:
        with pytest.raises(InputError, match="Choose another name"):
            carry_out(ExportCommand(source, "signal", path, overwrite))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_earlier_table_is_replaced_but_a_measurement_only_on_request(source, tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("time,signal,error\n0,900,10\n")
    with pytest.raises(InputError, match="--overwrite"):
        carry_out(ExportCommand(source, "signal", path, False))
    assert path.read_text().endswith("0,900,10\n")
    carry_out(ExportCommand(source, "amplitude", path, True))
    carry_out(ExportCommand(source, "signal", path, False, u="4"))
    assert len(read(path.read_text())) == 20


def test_a_full_disk_leaves_the_earlier_file_whole_and_nothing_else(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    path = tmp_path / "table.csv"
    write_output(path, b"u,signal_error\n1,2\n")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(RunError, match=r"table\.csv: could not be written \(No space"):
        write_output(path, b"u,signal_error\n3,4\n")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes().endswith(b"1,2\n")


@pytest.mark.parametrize(("name", "message"), [("none/x.csv", "does not exist"), (".", "a folder")])
def test_an_impossible_output_is_refused(source, tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        carry_out(ExportCommand(source, "signal", tmp_path / name, False))


@pytest.mark.parametrize(
    "text", ["u,width,error\n4,2.1,0.1\n", "u,detuning,time,signal,signal_error\n"]
)
def test_a_table_that_only_looks_like_ours_is_kept(source, tmp_path, text):
    path = tmp_path / "mine.csv"
    path.write_text(text)
    with pytest.raises(InputError, match="--overwrite"):
        carry_out(ExportCommand(source, "signal", path, False))
    assert path.read_text() == text


@pytest.mark.parametrize("name", ["table.csv", "plot.svg"])
def test_a_file_of_ours_that_was_edited_since_is_kept(tmp_path, name):
    path, content = tmp_path / name, b"u,signal_error\n<dc:title>frozengas</dc:title>\n"
    write_output(path, content)
    write_output(path, content)
    with path.open("ab") as file:
        file.write(b"# the run for Figure 2\n")
    with pytest.raises(InputError, match="changed since"):
        write_output(path, content)
    assert path.read_bytes().endswith(b"Figure 2\n")
