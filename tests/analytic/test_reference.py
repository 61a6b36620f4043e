"""The public functions against 20-digit values, and against their own docstrings."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from frozengas import analytic

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "analytic.json").read_text())
REFERENCE_TOLERANCE = 1e-9


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_values_hold_one_by_one_and_as_arrays(name):
    function, rows = getattr(analytic, name), REFERENCE[name]
    keys = [key for key in rows[0] if key != "value"]
    expected = [complex(*np.atleast_1d(row["value"])) for row in rows]
    singly = [function(**{key: row[key] for key in keys}) for row in rows]
    together = function(**{key: [row[key] for row in rows] for key in keys})
    np.testing.assert_allclose(singly, expected, rtol=0, atol=REFERENCE_TOLERANCE)
    np.testing.assert_allclose(together, expected, rtol=0, atol=REFERENCE_TOLERANCE)


def test_every_public_function_has_an_example():
    public = [getattr(analytic, name) for name in analytic.__all__]
    assert [item for item in public if callable(item) and ">>>" not in item.__doc__] == []


def test_theory_loads_nothing_of_the_engine():
    code = "import sys, frozengas.analytic; print([m for m in sys.modules if '.engine' in m])"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert done.stdout.strip() == "[]"
