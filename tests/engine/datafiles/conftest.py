from collections.abc import Callable
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def save(tmp_path_factory: pytest.TempPathFactory) -> Callable[[str], Path]:
    """Saves text as table.csv. One file serves all, so that Hypothesis may use it too."""
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def write(text: str) -> Path:
        path.write_text(text, encoding="utf-8")
        return path

    return write
