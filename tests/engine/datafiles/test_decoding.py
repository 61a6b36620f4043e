import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frozengas.engine.datafiles.decoding import read_text
from frozengas.engine.errors import InputError

UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    title=st.text(st.characters(categories=["L", "N", "P", "S"]), max_size=12),
    encoding=st.sampled_from(UNICODE),
    mark=st.sampled_from(["", "\ufeff"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
)
def test_unicode_text_comes_back(
    tmp_path_factory: pytest.TempPathFactory, title: str, encoding: str, mark: str, end: str
) -> None:
    text = f"# {title}\ntime (µs),signal\n0.0,897.6\n"
    path = tmp_path_factory.getbasetemp() / "unicode.csv"
    path.write_bytes((mark + text.replace("\n", end)).encode(encoding))
    assert read_text(path) == text


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1252", "Zeit (µs);Größe"),
        ("cp1252", "délai (ns);intensité"),
        ("cp850", "Zeit (µs);Größe"),
        ("cp1251", "время (мкс);сигнал"),
        ("cp1251", "Зависимость сигнала от времени задержки;сигнал детектора"),
        ("cp932", "時間 (μs);信号"),
        ("gbk", "时间 (μs);信号"),
        ("cp949", "시간 (μs);신호"),
        ("cp1253", "χρόνος (μs);σήμα"),
    ],
)
def test_legacy_code_pages_are_told_apart(tmp_path: Path, encoding: str, header: str) -> None:
    text = header + "\n" + "0,04;1025,7\n" * 100
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "a.csv") == text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04\x14\x00", "xlsx"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (bytes(range(256)), "binary"),
        (bytes(64), "binary"),
        ("time,signal".encode("utf-16")[:-1], "cut off"),
    ],
)
def test_what_is_not_text_is_named(tmp_path: Path, data: bytes, cause: str) -> None:
    (tmp_path / "a.csv").write_bytes(data)
    with pytest.raises(InputError, match=rf"a\.csv: .*{cause}"):
        read_text(tmp_path / "a.csv")


def test_paths_that_are_no_files_are_named(tmp_path: Path) -> None:
    (tmp_path / "file").touch()
    for name, cause in [("absent", "no such file"), ("", "folder"), ("file/a", "cannot be read")]:
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)


def test_size_limit_is_inclusive_and_stated(tmp_path: Path) -> None:
    path = tmp_path / "a.csv"
    path.write_text("12345")
    assert read_text(path, limit=5) == "12345"
    os.truncate(path, 10_000_001)
    with pytest.raises(InputError, match="limit of 10 MB"):
        read_text(path)


def test_pipe_is_read_without_heavy_imports() -> None:
    script = (
        "import pathlib, sys\n"
        "from frozengas.engine.datafiles.decoding import read_text\n"
        "print(read_text(pathlib.Path('/dev/stdin')), end='')\n"
        "assert not {'numpy', 'pint', 'charset_normalizer'} & set(sys.modules)"
    )
    command = [sys.executable, "-c", script]
    run = subprocess.run(command, input=b"a\r\n", capture_output=True, timeout=60)
    assert (run.stdout, run.stderr) == (b"a\n", b"")
