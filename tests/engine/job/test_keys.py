"""Which keys apply, which are stored, and what follows from [lab] and [resonance]."""

import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from frozengas import InputError, Job
from frozengas.engine.job.job import first_difference
from frozengas.engine.pulses import segments

LAB = {"density": "1e9 cm^-3", "mu": 492, "mu_prime": 126}
RUBIDIUM = {
    "atom": "Rb85",
    "initial": ["25s1/2", "33s1/2"],
    "final": ["24p1/2", "34p3/2 mj=3/2"],
    "radial": [488.846, 130.254],
    "stark": [[field, -90 + 7.5 * field**2] for field in range(7)],
}
CESIUM = RUBIDIUM | {
    "atom": "Cs",
    "initial": ["23p3/2 mj=1/2"] * 2,
    "final": ["23s1/2", "24s1/2"],
    "radial": [421.721, 413.131],
}
NAMED = {"resonance": RUBIDIUM, "lab": {"density": 1e9}, "cloud": {"atoms": 3}}
PAIR = {"shape": "fixed", "positions": [[0, 0, 0], [0, 0, 1]]}
RUN = {"realizations", "seed", "solver", "checkpoint_interval"}


@pytest.mark.parametrize(
    ("model", "cloud", "interaction"),
    [
        ("sparse", {"probe"}, {"form"}),
        ("rubidium", {"primed"}, {"form", "w"}),
        ("cesium", set(), {"form", "w"}),
        ("spin", {"probe"}, {"mj"}),
    ],
)
def test_a_job_that_uses_nothing_new_stores_the_keys_of_the_first_release(
    model, cloud, interaction
):
    idle = {"cloud": {"speed": 0}, "interaction": {"tilt": 0}, "pulse": []}
    if model == "spin":
        idle = {"cloud": {"primed": 1}, "interaction": {"w": 0}}
    tables = Job(model=model, lab=LAB, **idle).to_dict()
    assert {name: set(table) for name, table in tables.items() if name != "model"} == {
        "cloud": {"shape", "atoms", "exclusion"} | cloud,
        "interaction": interaction,
        "sweep": {"u", "detuning", "time"},
        "run": RUN,
        "lab": set(LAB),
    }


@pytest.mark.parametrize(
    "sections",
    [
        {"model": "spin", "cloud": {"atoms": 3, "primed": 2}, "interaction": {"w": 0.5}},
        {"cloud": {"shape": "lattice", "sites": [4, 5, 1]}, "interaction": {"tilt": "0.5 rad"}},
        {
            "cloud": {"shape": "lattice", "sites": [4, 5, 1], "atoms": 7},
            "lab": {"spacing": "5 um", "mu": 400, "mu_prime": 100},
            "sweep": {"time": "1 us"},
        },
        {"cloud": {"atoms": "Infinite"}},
        {"cloud": PAIR | {"velocities": [[0, 0, 0], ["1 cm/s", 0, 0]]}, "lab": LAB},
        {"lab": LAB | {"temperature": "300 uK", "mass": "85 u"}},
        NAMED | {"sweep": {"field": {"start": "3300 mV/cm", "stop": "3.5 V/cm", "points": 5}}},
        NAMED | {"pulse": [{"duration": "1 us", "field": [3, 4]}, {"duration": 1, "detuning": 2}]},
        NAMED | {"resonance": CESIUM},
    ],
)
def test_a_stored_job_is_the_same_job(sections):
    job = Job(**sections)
    for again in (Job.from_toml(job.to_toml()), pickle.loads(pickle.dumps(job))):
        assert {**vars(again), "_source": None} == {**vars(job), "_source": None}


def test_a_job_keeps_its_atoms_when_their_file_changes(tmp_path):
    path = tmp_path / "atoms.csv"
    path.write_text("x,y,z\n0,0,0\n0,0,1\n")
    job = Job(cloud={"shape": "fixed", "positions": path})
    path.write_text("x,y,z\n0,0,0\n0,0,2\n0,3,0\n")
    assert job.updated({"run.seed": 7}).cloud.positions == ((0, 0, 0), (0, 0, 1))
    assert job.updated({"cloud.positions": path}).cloud.atoms == 2


@pytest.mark.parametrize(
    ("model", "states", "v", "u", "w"),
    [
        ("sparse", RUBIDIUM, 0.67361, 3.5857, 0),
        ("rubidium", RUBIDIUM, 0.67361, 3.5857, 0.26442),
        ("cesium", CESIUM, 1.90665, 0.97963, 1.02079),
        ("spin", RUBIDIUM, 0.67361 / 0.697778, 488.846 / 130.254, 130.254 / 488.846),
        ("spin", CESIUM, 1.90665 / 3 / 0.240605, 413.131 / 421.721, 421.721 / 413.131),
    ],
)
def test_the_strengths_follow_from_named_states(model, states, v, u, w):
    job = Job(**NAMED | {"model": model, "resonance": states})
    assert (job.scales.v, job.u[0], job.interaction.w) == pytest.approx((v, u, w), rel=1e-4)


def test_a_field_is_a_detuning():
    job = Job(**NAMED, sweep={"field": [2, 3.5]})
    assert job.detuning * job.scales.frequency == pytest.approx([-60, 1.875])


def test_a_temperature_is_a_speed():
    """At 300 µK, each velocity component of ⁸⁵Rb scatters by 0.1714 m/s."""
    job = Job(**NAMED | {"lab": {"density": 1e9, "temperature": "300 uK"}})
    assert job.cloud.speed * job.scales.v * 10 == pytest.approx(0.1714, rel=1e-3)


def test_a_spacing_is_a_density():
    cloud = {"shape": "lattice", "sites": [10, 10, 1], "atoms": 25}
    job = Job(cloud=cloud, lab={"spacing": "5 um", "mu": 400, "mu_prime": 100})
    assert job.lab.density == pytest.approx(0.25 / 5e-4**3)


@given(st.floats(0, 6), st.floats(0, 6), st.floats(0.01, 50), st.floats(0, 1))
def test_a_ramp_of_the_field_is_linear_in_the_field(first, last, duration, share):
    ramp = {"duration": duration, "field": [first, last], "rf_amplitude": 2, "rf_frequency": 0.7}
    job = Job(**NAMED, pulse=[{"duration": 1}, ramp])
    before, segment, after = segments(job)
    time, field = 1 + share * duration, first + share * (last - first)
    expected = (-90 + 7.5 * field**2) / job.scales.frequency + 2 * math.sin(0.7 * share * duration)
    assert segment.detuning(time, 5.0) == pytest.approx(expected, abs=1e-6)
    area = quad(segment.detuning, 1, time, args=(5.0,))[0]
    assert segment.phase(time, 5.0) == pytest.approx(area, abs=1e-5)
    assert before.detuning(0.5, 5.0) == after.detuning(100, 5.0) == 5


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        (NAMED | {"model": "cesium"}, r'"cesium" cannot run.*"sparse" or "rubidium" or "spin"'),
        (NAMED | {"model": "sparse", "resonance": CESIUM}, r'Use "cesium" or "spin"'),
        (NAMED | {"interaction": {"mj": "1/2"}}, "interaction.mj.*names the states"),
        (NAMED | {"lab": LAB}, r"lab.mu: follows from \[resonance\]"),
        (NAMED | {"sweep": {"field": 3, "detuning": 0}}, "sweep.detuning: cannot stand beside"),
        (NAMED | {"pulse": [{"duration": 1, "field": 3, "detuning": 0}]}, "pulse 1.detuning"),
        (NAMED | {"sweep": {"field": "3 V"}}, "sweep.field: expected an electric field"),
        ({"resonance": RUBIDIUM, "sweep": {"field": 3}}, "needs lab.density"),
        ({"sweep": {"field": 3}}, r"sweep.field: needs a \[resonance\]"),
        ({"lab": {"density": 1e9}}, "lab.mu: is missing"),
        ({"lab": LAB | {"temperature": "1 mK"}}, "needs lab.mass"),
        ({"lab": LAB | {"temperature": 300, "mass": 85}}, "needs a unit"),
        ({"cloud": {"atoms": "infinit"}}, 'For no limit: "infinite"'),
        ({"cloud": {"shape": "lattice", "sites": [3, 3, 3], "atoms": "infinite"}}, "offered only"),
        ({"cloud": {"shape": "lattice", "sites": [3, 3, 1], "atoms": 9}}, "10 atoms.*9 sites"),
        ({"cloud": {"shape": "lattice"}}, "cloud.sites: is missing"),
        ({"cloud": {"sites": [3, 3, 1]}}, 'only to "lattice"'),
        ({"cloud": PAIR | {"velocities": [[0, 0, 1]]}}, "1 rows for 2 positions"),
        ({"model": "rubidium", "cloud": {"ratio": 1}}, 'only to cloud.atoms = "infinite"'),
        ({"cloud": {"atoms": "infinite", "ratio": 1}}, "many primed atoms"),
        ({"model": "spin", "cloud": {"primed": 2, "probe": "center"}}, "a single primed atom"),
        ({"pulse": {"duration": 1}}, r"\[\[pulse\]\]"),
        ({"pulse": [{"duration": 1}, {"detuning": 1}]}, "pulse 2.duration: is missing"),
        ({"pulse": [{"duration": 1, "rf_amplitude": 1}]}, "rf_frequency: is missing"),
        ({"pulse": [{"duration": 1, "detuning": [1, 2, 3]}]}, r"\[from, to\]"),
        (
            {"pulse": [{"duration": 1}], "spectrum": {"frequency": 0, "broadening": 1}},
            r"\[\[pulse\]\] together with \[spectrum\], as a spectrum needs",
        ),
        ({"cloud": {"atoms": "infinite"}, "localization": {"power": 2}}, "has no limit"),
        ({"model": "cesium", "cloud": {"atoms": "infinite"}}, 'run.solver = "wigner"'),
        ({"model": "cesium", "cloud": {"speed": 1}, "run": {"solver": "wigner"}}, "moving atoms"),
        ({"model": "cesium", "run": {"cluster": 3}}, 'only to "wigner"'),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(sections, message):
    with pytest.raises(InputError, match=message):
        Job(**sections)


def test_stored_numbers_do_not_outlive_their_states():
    with pytest.raises(InputError, match="numbers of the old states"):
        Job(**NAMED).updated({"resonance.final": ["24p1/2", "34p3/2 mj=1/2"]})


def test_an_approximation_is_another_job_and_the_dense_check_is_not():
    job = Job(model="cesium", cloud={"atoms": 4})
    rough = job.updated({"run.solver": "wigner", "run.cluster": 2})
    assert first_difference(job, job.updated({"run.solver": "syevr", "run.seed": 3})) is None
    assert "run.solver differs" in first_difference(job, rough)
    assert "run.cluster differs" in first_difference(rough, rough.updated({"run.cluster": 3}))
    one, other = (Job(pulse=[{"duration": 1, "detuning": x}]) for x in (0, [0, 1]))
    assert "pulse 1.detuning differs" in first_difference(one, other)
