"""Damaged tables and jobs give a result or an InputError, and nothing else.

For a long search, set FROZENGAS_FUZZ to the number of cases, such as 300000.
"""

import os
import random
import re
import tomllib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from frozengas import InputError, Job
from frozengas.bundled import bundled_jobs
from frozengas.engine.datafiles.measurement import read_measurement
from frozengas.engine.datafiles.positions import read_positions
from frozengas.engine.job.reading import parse_settings
from frozengas.engine.resonance import section
from frozengas.engine.sections import SECTIONS

CASES = int(os.environ.get("FROZENGAS_FUZZ", "300"))
RARE_TABLES = 35256, 152086, 197690  # no column of numbers; a stray underscore
LAB = Path(__file__).parents[1] / "data" / "lab"

NUMBERS = "0 -0 1 2 -3 0.5 1,234 1.234 5% 1e308 -1e308 1e-320 1e999 nan inf 9.9e37 10⁹ 2×10^9 ٣ ²"
UNITS = (
    "us ns s uS MHz mHz rad/us 1/us V mV V/cm kV/m um a.u. cm^-3 /cm3 ea0 K °C u deg m/s dB eV %"
)
WORDS = (
    "time t field detuning signal counts error width x y z index Mean Start Increment X0 Delta_X"
)
SIGNS = [*",;\t |\"'#%()[]{}=:/*^.-\\\n\n\n\0\xa0\ufeff", "2π", "sep=", "rel", "9" * 400, ""]
PIECES = [*NUMBERS.split(), *UNITS.split(), *WORDS.split(), *SIGNS]
TABLES = [
    "x (um),y (um),z (um)\n0,0,0\n1,2,3\n4,-1,2.5\n7,7,1\n",
    "1 0 0 0\n2 1.5 -2 3\n3 1 1 5\n",
    "t (us);width (MHz);error (kHz)\n0,5;2;100\n1;1,5;80\n2;1;0\n",
    "n,U (V),signal (mV),error (V)\n1,1,5,1\n2,2,9,1\n3,3,7,2\n4,2,8,1\nMean,2,7,1\n",
    "CH1,Start,Increment,\nVolt,0,5e-7,\n1,\n4,\n5,\n",
    "40 ns 5% 1%\n1 us 7% 2%\n",
]
OPTIONS = {
    "observable": ["width"],
    "against": ["time", "field", "detuning"],
    "columns": ["1,2", "2,1,3", "1,2,3", "4,5", "time,signal", "1,9"],
    "time_unit": ["us", "40 ns", "1e-320 s"],
    "field_unit": ["V/cm", "-0.42", "1e29 kV/m"],
    "detuning_unit": ["kHz", "rad/s"],
    "width_unit": ["MHz"],
}
JOBS = [
    """[lab]\ndensity = "2e9 cm^-3"\nmu = 492\nmu_prime = "126 ea0"\ntemperature = "1 mK"\nmass = 85
    [sweep]\ntime = { start = 0, stop = "5 us", step = "40 ns" }\ndetuning = ["1 MHz", "2 rad/us"]
    [[pulse]]\nduration = "1 us"\ndetuning = [0, "2 MHz"]\nrf_amplitude = 1\nrf_frequency = 2""",
    '[cloud]\nshape = "fixed"\npositions = [[0, 0, 0], [1, 0, 0]]\n[interaction]\ntilt = "30 deg"',
    """[cloud]\nshape = "lattice"\nsites = [5, 5, 1]\natoms = 9
    [lab]\nspacing = "5 um"\nmu = 492\nmu_prime = 126""",
    """model = "sparse"\n[resonance]\natom = "Rb85"\ninitial = ["25s1/2", "33s1/2"]
    final = ["24p1/2", "34p3/2 mj=3/2"]\nradial = [492, 126]
    stark = [[0, 500], [1, 460], [2, 330], [3, 120], [4, -180]]
    [lab]\ndensity = 4e9\n[sweep]\nfield = { start = "3.3 V/cm", stop = 3.5, points = 5 }""",
]
KEYS = ["model", *SECTIONS, *(f"{n}.{key}" for n, s in SECTIONS.items() for key in s.model_fields)]


def mutated(text, rng):
    for _ in range(rng.choice([0, 1, 1, 2, 3, 6])):
        parts = re.split(rng.choice([r"(?<=\n)", r"([^\w.])", r"([^\w.])", ""]), text)
        # Most of what can go wrong is in the first lines.
        place = int(len(parts) * rng.random() ** rng.choice([1, 3]))
        piece, other = rng.choice(PIECES), rng.choice(parts)
        changes = [[], [piece], [other], [parts[place], piece], [parts[place], other]]
        parts[place : place + rng.choice([1, 1, 1, 3, 999])] = rng.choice(changes)
        text = "".join(parts)
    return text


def any_value(rng, depth=0):
    number = rng.choice(NUMBERS.split())
    match rng.randrange(9 if depth < 2 else 6):
        case 0 | 1:
            return mutated(f"{number} {rng.choice(UNITS.split())}", rng)
        case 2 | 3:
            return rng.choice([0, 1, 2, 7, -1, 0.5, 1e-12, 1e12, 1e-300, 1e300, 10**400, np.nan])
        case 4:
            return rng.choice(["gaussian", "box", "spin", "cesium", "infinite", "wigner", "1:1:5"])
        case 5:
            return rng.choice([None, True, 1j, b"1", number, np.arange(3.0), np.ones((2, 3)), {1}])
        case 6 | 7:
            return [any_value(rng, depth + 1) for _ in range(rng.randrange(4))]
    keys = ["start", "stop", rng.choice(["points", "step", 5])]
    return {key: any_value(rng, 2) for key in keys}


def check(case, failures, seed):
    try:
        with suppress(InputError):
            case()
            return 1
    except Exception as error:
        failures.setdefault(repr(error)[:60], (seed, error))
    return 0


def report(failures, passed):
    for seed, error in failures.values():
        error.add_note(f"seed {seed}")
    if failures:
        raise ExceptionGroup("not an InputError", [error for _, error in failures.values()])
    assert passed > CASES / 10, "Too few cases get past the first checks."


def test_damaged_table(tmp_path):
    files = [file for file in sorted(LAB.glob("*.*")) if file.suffix not in (".md", "")]
    texts = ["".join(file.read_text("latin-1").splitlines(True)[:24]) for file in files]
    path, failures, passed = tmp_path / "table.csv", {}, 0

    def measurement():
        read = read_measurement(path, **options)
        assert len(read.x) == len(read.value) > 0
        assert np.all(np.diff(read.x) >= 0)
        assert np.isfinite([read.x, read.value]).all()
        assert read.error is None or np.all((read.error > 0) & np.isfinite(read.error))

    for seed in (*range(CASES), *RARE_TABLES):
        rng = random.Random(seed)
        text = mutated(rng.choice(rng.choice([texts, TABLES])), rng)
        path.write_bytes(text.encode(rng.choice(["utf-8"] * 6 + ["utf-16", "latin-1"]), "replace"))
        options = {key: rng.choice(some) for key, some in OPTIONS.items() if rng.random() < 0.12}
        for key in sorted(options.keys() - {"observable"}):
            options[key] = mutated(options[key], rng) if rng.random() < 0.2 else options[key]
        passed += check(measurement, failures, seed)
        check(lambda: read_positions(path), failures, seed)
    report(failures, passed)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damaged_job(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise InputError("atomic data take too long to compute here.")

    monkeypatch.setattr(section, "levels_of", refuse)
    texts = [file.read_text("utf-8") for _, file in sorted(bundled_jobs().items())]
    texts = [re.sub(r"#.*", "", text) for text in texts if "resonance" not in tomllib.loads(text)]
    path, failures, passed = tmp_path / "job.toml", {}, 0

    def job():
        read = Job.from_file(path, parse_settings(settings)).updated(changes)
        assert Job.from_toml(read.to_toml()) == read

    for seed in range(CASES):
        rng = random.Random(seed)
        text = rng.choice(rng.choice([texts, JOBS]))
        path.write_text(mutated(text, rng) if rng.random() < 0.4 else text, encoding="utf-8")
        settings = [f"{rng.choice(KEYS)}={any_value(rng)}"] if rng.random() < 0.2 else []
        changes = {rng.choice(KEYS): any_value(rng) for _ in range(rng.choice([0, 1, 1, 2]))}
        passed += check(job, failures, seed)
    report(failures, passed)
