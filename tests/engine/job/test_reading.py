"""Job files as people write them."""

import pickle
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frozengas import InputError, Job
from frozengas.bundled import bundled_jobs
from frozengas.engine.job.job import first_difference
from frozengas.engine.job.reading import parse_settings

TEXT = """# Δ in units of v
[cloud]
shape = "gaussian"
atoms = 20

[run]
realizations = 10000
"""
EXPECTED = Job(cloud={"shape": "gaussian", "atoms": 20}, run={"realizations": 10000})


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("Δ", "µ").encode("cp1252"),
        TEXT.replace("10000", "10_000").encode(),
        TEXT.replace("10000", "1e4").encode(),
        TEXT.replace("gaussian", "Gaussian").encode(),
    ],
    ids=["mark", "utf-16", "no mark", "crlf", "cp1252", "10_000", "1e4", "capital"],
)
def test_harmless_variations_are_the_same_job(tmp_path, content):
    (tmp_path / "job.toml").write_bytes(content)
    assert Job.from_file(tmp_path / "job.toml") == EXPECTED


def test_defaults_are_those_of_the_thesis():
    job = Job(cloud={"shape": "gaussian"})
    assert (job.model, job.interaction.form, job.cloud.probe) == ("sparse", "aligned", "center")
    assert (job.cloud.aspect, job.run.seed, job.run.solver) == ((1, 1, 5), 0, "auto")
    assert job.run.checkpoint_interval == 60


def test_a_range_includes_both_ends_and_hits_resonance_exactly():
    job = Job(sweep={"detuning": {"start": -0.3, "stop": 0.7, "points": 11}})
    assert (job.detuning[0], job.detuning[3], job.detuning[-1]) == (-0.3, 0.0, 0.7)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [(90, 90), ("90", 90), ("55 min", 3300), ("1 h 30 min", 5400), ("1-02:00:30", 93630)],
)
def test_durations(text, seconds):
    assert Job(run={"wall_time": text}).run.wall_time == seconds


def test_numpy_values_serve_as_they_are():
    job = Job(cloud={"atoms": np.int64(5)}, sweep={"u": np.arange(3), "time": np.float32(2)})
    assert (job.cloud.atoms, job.u.tolist(), job.time.tolist()) == (5, [0, 1, 2], [2])


def test_settings_reach_into_ranges_and_need_no_quotes(job_file):
    path = job_file(sweep={"time": {"start": 0, "stop": 1, "points": 3}})
    options = ["sweep.time.points=5", "cloud.shape=box", "sweep.u=[1, 2]", "run.wall_time=2 min"]
    job = Job.from_file(path, parse_settings(options))
    assert job.time.tolist() == [0, 0.25, 0.5, 0.75, 1]
    assert (job.cloud.shape, job.u.tolist(), job.run.wall_time) == ("box", [1, 2], 120)


def test_a_table_of_positions_is_found_beside_the_job_and_kept_in_it(job_file, tmp_path):
    (tmp_path / "atoms.csv").write_text("X;Y;Z\n0;0;0\n0,5;0;1\n")
    job = Job.from_file(job_file(cloud={"shape": "fixed", "positions": "atoms.csv"}))
    assert tomllib.loads(job.to_toml())["cloud"]["positions"] == [[0, 0, 0], [0.5, 0, 1]]
    assert (job.cloud.atoms, job.run.realizations) == (1, 1)


def test_a_job_cannot_be_changed_but_gives_updated_copies():
    with pytest.raises(AttributeError, match="updated"):
        EXPECTED.model = "spin"
    assert EXPECTED.updated({"run.seed": 7}).run.seed == 7
    assert EXPECTED.run.seed == 0


def test_a_range_and_its_list_are_the_same_physics():
    ranged = Job(sweep={"u": {"start": 0, "stop": 2, "points": 3}})
    assert first_difference(ranged, Job(sweep={"u": [0, 1, 2]}, run={"seed": 4})) is None
    assert first_difference(ranged, Job(sweep={"u": [0, 1, 3]})).startswith("sweep.u differs")


@pytest.mark.parametrize("name", bundled_jobs())
def test_bundled_jobs_are_valid_and_survive_their_own_toml(name):
    job = Job.from_file(bundled_jobs()[name])
    assert Job.from_toml(job.to_toml()) == job == pickle.loads(pickle.dumps(job))


grids = st.lists(st.floats(0, 1e6), min_size=1, max_size=4, unique=True)


@given(u=grids, time=grids, seed=st.integers(0, 2**63 - 1), exclusion=st.floats(0, 2))
def test_toml_keeps_every_bit(u, time, seed, exclusion):
    job = Job(cloud={"exclusion": exclusion}, sweep={"u": u, "time": time}, run={"seed": seed})
    again = Job.from_toml(job.to_toml())
    assert (again.u.tolist(), again.time.tolist()) == (u, time)
    assert (again.run.seed, again.cloud.exclusion) == (seed, exclusion)


KEYS = """model cloud cloud.shape cloud.atoms cloud.aspect cloud.probe cloud.exclusion
cloud.positions cloud.primed interaction.form interaction.w interaction.mj sweep.u sweep.time
sweep.time.points sweep.detuning run.realizations run.seed run.wall_time run.target_error
spectrum.frequency localization.power localization.radius lab.density lab.mu"""
anything = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=6) | st.dates(),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["start", "stop", "points", "x"]), inner)
    ),
    max_leaves=5,
)
BASES = [
    Job(cloud={"shape": "gaussian"}, lab={"density": 1e9, "mu": 400, "mu_prime": 100}),
    Job(cloud={"shape": "fixed", "positions": [[0, 0, 0], [0, 0, 1]]}),
]


@pytest.mark.parametrize("key", KEYS.split())
@settings(max_examples=25)
@given(base=st.sampled_from(BASES), value=anything)
def test_any_value_gives_a_job_or_a_one_line_message(key, base, value):
    try:
        outcome = base.updated({key: value})
    except InputError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert "\n" not in outcome
    else:
        assert Job.from_toml(outcome.to_toml()) == outcome


def test_a_segment_is_changed_by_its_number():
    short = {"duration": 0.3, "detuning": 0}
    job = Job(pulse=[short, {"duration": 1}, short])
    changed = job.updated(parse_settings(["pulse.2.duration=2", "pulse.3.detuning=[0, 4]"]))
    assert changed == Job(pulse=[short, {"duration": 2}, short | {"detuning": [0, 4]}])
    for key in ("pulse.duration", "pulse.0.duration", "pulse.4.duration", "pulse.2"):
        with pytest.raises(InputError, match=r"as in pulse\.1\.duration\. The job has 3 segments"):
            job.updated({key: 1})
