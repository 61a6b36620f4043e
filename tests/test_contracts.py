"""A shape or a model is one entry in its table, and no other code knows its name."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import grimp
import numpy as np
import pytest

import frozengas
from frozengas.engine.clouds import SHAPES
from frozengas.engine.models import MODELS

ROOT = Path(__file__).parents[1]
MAY_KNOW_NAMES = (
    "engine/models/__init__.py",
    "engine/clouds/__init__.py",
    "frozengas/predictions/theory.py",
    "engine/resonance/names.py",  # where rubidium and cesium are elements
)
OUTSIDER = """
import sys
import numpy as np
import frozengas.cli
from frozengas.engine.clouds import SHAPES
from frozengas.engine.clouds.shape import Shape
from frozengas.engine.models import MODELS

class Slab(Shape):
    @property
    def diameter(self):
        return 2 * self.cloud.atoms**0.5

    def place(self, numbers):
        return (numbers - 0.5) * np.array([self.cloud.atoms, self.cloud.atoms, 1]) ** 0.5

SHAPES["slab"] = Slab
MODELS["renamed"] = MODELS.pop(sys.argv[1])

from frozengas.cli import entry

for command in (["run", "job.toml"], ["show"], ["plot"], ["export"], ["validate"]):
    sys.argv = ["frozengas", *command, *["job.h5"] * (len(command) == 1)]
    assert entry._dispatch(None) == 0, command

figure = frozengas.load("job.h5").plot()
print("black lines:", sum(line.get_color() == "black" for line in figure.axes[0].get_children()
                          if hasattr(line, "get_xdata")))
"""


@pytest.mark.parametrize(
    ("model", "shape", "has_theory"), [("sparse", "slab", False), ("cesium", "box", True)]
)
def test_every_command_works_on_a_shape_and_a_model_from_outside(
    model, shape, has_theory, job_file, tmp_path
):
    sections = {
        "cloud": {"shape": shape, "atoms": 2 if has_theory else 12},
        "sweep": {"time": [0, 0.05, 0.1, 1, 2]},
        "run": {"realizations": 300},
    }
    job_file(model="renamed", **sections)
    done = subprocess.run(
        [sys.executable, "-c", OUTSIDER, model],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=180,
    )
    assert done.returncode == 0, done.stderr
    assert "renamed" in done.stdout
    assert (tmp_path / "job.png").stat().st_size > 10_000
    assert ("exact signal" in done.stdout) == has_theory
    assert ("black lines: 0" in done.stdout) != has_theory
    assert ("its physics was not tested" in done.stdout) != has_theory
    assert ('no theory is known for the shape "slab"' in done.stderr) != has_theory
    if has_theory:
        rows = [line.split(",") for line in done.stdout.splitlines() if line.startswith("0,0,")]
        expected = frozengas.run(frozengas.Job(model=model, **sections)).signal.ravel()
        assert np.array_equal([float(row[3]) for row in rows], expected)


def sources():
    """All but `analytic/`, as the search does not follow the links in `frozengas/`."""
    return [path for top in ("frozengas", "engine") for path in (ROOT / top).rglob("*.py")]


def test_no_other_code_compares_with_the_name_of_a_model_or_a_shape():
    names, found = {*MODELS, *SHAPES}, []
    for path in sources():
        if path.relative_to(ROOT).as_posix() in MAY_KNOW_NAMES:
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            parts = node.keys if isinstance(node, ast.Dict) else []
            if isinstance(node, ast.Compare | ast.MatchValue):
                parts = list(ast.walk(node))
            if any(isinstance(part, ast.Constant) and part.value in names for part in parts):
                found.append(f"{path.name}:{node.lineno}")
    assert found == []


def test_no_module_imports_itself_by_any_path():
    """import-linter compares siblings. This also sees a circle through an `__init__`."""
    graph = grimp.build_graph("frozengas", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > 100


def test_no_two_types_share_a_name():
    """Classes and aliases. The theory is left out, as it may share no code with the engine."""
    definition = re.compile(r"(?m)^(?:class )?([A-Z][a-z]\w*)(?! = TypeVar)(?:[:(]| = )")
    homes = defaultdict(list)
    for path in sources():
        for name in definition.findall(path.read_text(encoding="utf-8")):
            homes[name].append(path)
    assert {"Job", "Grid", "Solve"} <= homes.keys()
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
