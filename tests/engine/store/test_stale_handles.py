"""A file system that fails is not a damaged result."""

import errno
import io
import itertools
import os
from pathlib import Path

import pytest

import frozengas


@pytest.fixture
def failing(small, tmp_path, monkeypatch):
    """A result whose first handles fail, from their `after`th read on."""
    path, usual = tmp_path / "result.h5", Path.open
    frozengas.run(small(), path)

    def plant(number, handles, after):
        class Handle(io.FileIO):
            reads = 0

            def readinto(self, buffer):
                self.reads += 1
                if self.reads > after:
                    raise OSError(number, os.strerror(number))
                return super().readinto(buffer)

        opened = itertools.count()

        def open_(self, *arguments, **options):
            if self == path and next(opened) < handles:
                return io.BufferedReader(Handle(path), 64)
            return usual(self, *arguments, **options)

        monkeypatch.setattr(Path, "open", open_)
        return path

    return plant


@pytest.mark.parametrize("after", [0, 3, 20, 40])
def test_a_stale_handle_is_opened_again(failing, small, same_bits, after):
    same_bits(frozengas.load(failing(errno.ESTALE, 2, after)), frozengas.run(small()))


def test_a_failing_disk_is_not_called_damage(failing, small):
    with pytest.raises(frozengas.RunError, match="fault of the file system"):
        frozengas.run(small(realizations=400), failing(errno.EIO, 99, 20))
