"""The tutorial's commands and its Python, as printed. Only the job has fewer realizations."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

TUTORIAL = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text("utf-8")
TRUTH = {"density": 4e9, "shift": 0.012, "offset": 310, "scale": 2200}


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TUTORIAL, flags=re.DOTALL | re.MULTILINE)


def test_the_tutorial_leads_from_four_states_to_the_true_density(tmp_path):
    def call(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return done.stdout

    said, job = [], tmp_path / "job.toml"
    for line in "".join(blocks("sh")).splitlines():
        if line.startswith("frozengas"):
            said.append(call("sh", "-c", line))
        if line.endswith("> job.toml"):
            job.write_text(re.sub(r"realizations = \d+", "realizations = 32", job.read_text()))
    assert blocks("text")[0].splitlines()[2] in said[0]  # the field of the resonance
    assert {path.name for path in tmp_path.glob("*.png")} == {"line.png", "scan-fit.png"}
    assert "infinite gas, uniform" in "".join(said)

    found = json.loads(said[-1])
    for name, truth in TRUTH.items():
        low, high = found[name]["interval"]
        assert 0.7 * truth < low < 1.03 * truth
        assert 0.97 * truth < high < 1.3 * truth
    density = float(call(sys.executable, "-c", *blocks("python")).split()[0])
    assert density == pytest.approx(found["density"]["value"])
