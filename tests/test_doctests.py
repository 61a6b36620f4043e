"""The examples in the docstrings of the whole package."""

import doctest
import importlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MODULES = sorted(
    ".".join(("frozengas", *path.relative_to(ROOT).with_suffix("").parts))
    .replace("frozengas.frozengas", "frozengas")
    .removesuffix(".__init__")
    for folder in ("frozengas", "engine", "analytic")
    for path in (ROOT / folder).rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_are_true(name):
    failed, tried = doctest.testmod(importlib.import_module(name))
    assert tried > 0
    assert failed == 0
