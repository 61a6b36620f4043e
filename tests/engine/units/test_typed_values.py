"""Numbers and units as physicists type them."""

import math
import subprocess
import sys

import numpy as np
import pint
import pytest
from scipy import constants

from frozengas import InputError, Job
from frozengas.engine.job.reading import changed
from frozengas.engine.units import lab, spelling, values

LAB = {"density": 2e9, "mu": 492, "mu_prime": 126}
DEBYE = 1e-21 / constants.c / (constants.e * constants.value("Bohr radius"))


@pytest.mark.parametrize(
    ("unit", "expected", "texts"),
    [
        ("cm^-3", 2e9, ["2×10^9 /cm3", "2·10⁹ cm⁻³", "2e9 atoms/cm^3", "2 x 10^9 per cc"]),
        ("cm^-3", 1e9, ["10⁹ cm⁻³", "10^{15} m^{-3}", "10**9", "1e9 1/cm³", "1e9 Atoms per CM3"]),
        ("e*bohr", 492, ["492 ea0", "492 a.u.", "492 e a₀", "492 ea_0", "492 AU"]),
        ("e*bohr", 2 * DEBYE, ["2 Debye", "2 D", "2 debyes"]),
        ("MHz", -2, ["-2 mhz", "−2 Mhz", "-2000KHZ", "-2π × 2 MHz", "-2*pi*2e6 Hz"]),
        ("MHz", constants.c * 1e-4, ["1 cm^-1"]),
        ("rad/us", math.tau, ["1 MHz", f"{math.tau} Mrad/s"]),
        ("us", 5, ["5 uS", "5µs", "5 usec", "5_000 NS", "5 micro seconds", r"5 $\mu$s"]),
        ("V/cm", 3.4, ["3400 mV/cm", "0.34 kV/m", "3.4 v/cm", "3.4 V cm^-1", "0.34 volts per mm"]),
        ("K", 3e-4, ["300 uK", "300 µk", "0.3 mK", "3e-4 Kelvin"]),
        ("u", 85, ["85 amu", "85 Da", f"{85 * constants.atomic_mass} kg", 85]),
        ("um/us", 0.2, ["0.2 m/s", "20 cm/s", "0.2 m s⁻¹"]),
        ("deg", 30, ["30°", "30 degrees", f"{math.pi / 6} rad"]),
    ],
)
def test_spellings_of_one_value(unit, expected, texts):
    assert [lab.convert(text, unit) for text in texts] == pytest.approx([expected] * len(texts))


@pytest.mark.parametrize(
    "text", ["2×109 us", "2 10 us", "2,5 us", "2 us us", "2π us", "1e999 us", "2 us^9", "us", "2 V"]
)
def test_garbled_value_is_refused(text):
    with pytest.raises(ValueError, match=r"expected|cannot read"):
        lab.convert(text, "us")


def test_percent_colons_and_signs_give_the_same_job():
    typed = Job(
        lab=LAB | {"mu": -492, "mu_prime": "−126 ea0"},
        cloud={"shape": "gaussian", "aspect": "1:1:5"},
        run={"target_error": "0.7%", "realizations": "10,000"},
    )
    cloud = {"shape": "gaussian", "aspect": [1, 1, 5]}
    assert typed == Job(lab=LAB, cloud=cloud, run={"target_error": 0.007, "realizations": 10**4})


@pytest.mark.parametrize(
    ("start", "stop", "step", "points"),
    [(0, 15, 0.5, 31), (0, 0.3, 0.1, 4), (3, 1, -1, 3), (0, "5 us", "40 ns", 126)],
)
def test_range_with_a_step_is_stored_with_points(start, stop, step, points):
    ends = {"start": start, "stop": stop}
    job = Job(lab=LAB, sweep={"time": ends | {"step": step}})
    assert job.to_toml() == Job(lab=LAB, sweep={"time": ends | {"points": points}}).to_toml()


def test_new_step_replaces_the_points():
    tables = {"sweep": {"time": {"start": 0, "stop": 1, "points": 2}}}
    assert len(Job(**changed(tables, {"sweep.time.step": 0.25})).time) == 5


def test_quantities_of_pint_are_read_like_text():
    units = pint.get_application_registry()
    given = Job(
        lab={"density": 2e9 / units.cm**3, "mu": 492 * units.e * units.bohr, "mu_prime": 126},
        sweep={"time": np.linspace(0, 5, 3) * units.us, "detuning": [3 * units("rad/us")]},
        run={"wall_time": 2 * units.hour},
    )
    sweep = {"time": ["0 us", "2.5 us", "5 us"], "detuning": "3 rad/us"}
    assert given.updated({}) == Job(lab=LAB, sweep=sweep, run={"wall_time": 7200})
    with pytest.raises(InputError, match=r'expected a number, not "2.0 meter"'):
        Job(sweep={"u": 2 * units.m})


def test_millihertz_is_read_as_written_with_a_caution():
    with pytest.warns(lab.UnitWarning, match=r'"2 mHz".* MHz may be meant'):
        job = Job(lab=LAB, sweep={"detuning": "2 mHz"})
    assert job.detuning == pytest.approx(Job(lab=LAB, sweep={"detuning": "0.002 Hz"}).detuning)


def test_value_keeps_the_bits_that_pint_gives():
    """Stored jobs hold these bits, and a run continues only if its job gives them again."""
    for text, unit in [("7.31 ns", "us"), ("2.25e15 m^-3", "cm^-3"), ("1250 debye", "e*bohr")]:
        assert lab.convert(text, unit) == spelling.registry().Quantity(text).m_as(unit)


def test_abscissa_is_known_by_its_unit():
    assert lab.abscissa("-12 mV/cm") == ("field", pytest.approx(-0.012))
    assert lab.abscissa("0 ns") == ("time", 0)
    with pytest.raises(ValueError, match="with its unit"):
        lab.abscissa("3.4 V")


def test_exponent_of_any_length_is_a_number_or_a_refusal():
    assert values.number("1e-" + "9" * 5000) == 0
    with pytest.raises(ValueError, match="finite"):
        values.number("1e" + "9" * 5000)


def test_broken_pint_is_not_blamed_on_the_input_and_stored_jobs_do_without(tmp_path):
    (tmp_path / "pint.py").write_text("raise ValueError('cannot inherit frozen dataclass')")
    (tmp_path / "job.toml").write_text(Job(lab=LAB, sweep={"time": "40 ns"}).to_toml())
    script = (
        "import frozengas\n"
        "job = frozengas.Job.from_file('job.toml')\n"
        "print('loaded')\n"
        "job.updated({'sweep.time': '40 ns'})"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert done.stdout == "loaded\n"
    assert "RunError: the library Pint" in done.stderr.splitlines()[-1]
