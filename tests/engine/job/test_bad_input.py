"""Every mistake in a job gets one message with the file, the key and the cause."""

import tracemalloc

import pytest

import frozengas
from frozengas import InputError, Job
from frozengas.engine.runs import preflight
from frozengas.engine.scheduler.world import Host

FIXED = '[cloud]\nshape = "fixed"\n'
LAB = '[lab]\ndensity = "2e9 cm^-3"\nmu = 492\nmu_prime = 126\n'
MISTAKES = [
    ("[run]\nrealisations = 5", '"realisations" in [run]. Did you mean "realizations"?'),
    ("[swep]\nu = 1", 'unknown section [swep]. Did you mean "sweep"?'),
    ("[run]\natoms = 5", "It belongs in [cloud]"),
    ("seed = 5", "It belongs in [run]"),
    ('[cloud]\nmodel = "spin"', "It belongs at the top"),
    ("cloud = 5", "[cloud] must be a section"),
    ('model = "sparce"', 'model: "sparce" is not known. Did you mean "sparse"?'),
    ('[cloud]\nshape = "cube"', 'cloud.shape: "cube" is not known. Choose from sphere'),
    (
        '[cloud]\natoms = "many"',
        'cloud.atoms: expected a number, not "many". For no limit: "infinite"',
    ),
    ("[cloud]\natoms = true", "cloud.atoms: expected a number, not true"),
    ("[cloud]\natoms = 2.5", "cloud.atoms: expected a whole number"),
    ("[cloud]\natoms = -3", "cloud.atoms: must be at least 1, not -3"),
    ("[cloud]\nexclusion = -0.1", "cloud.exclusion: must be at least 0"),
    ("[cloud]\naspect = [1, 1, 5]", 'cloud.aspect: does not apply to shape "sphere"'),
    ("[cloud]\nprimed = 2", 'cloud.primed: does not apply to model "sparse"'),
    ('[cloud]\nshape = "gaussian"\naspect = [1, 0, 5]', "cloud.aspect: must be positive"),
    ('[cloud]\nshape = "gaussian"\naspect = [1, 5]', "cloud.aspect: expected three numbers"),
    (FIXED, "cloud.positions: is missing"),
    (FIXED + "atoms = 3", 'cloud.atoms: does not apply to shape "fixed"'),
    (FIXED + "positions = [[0, 0, 0]]", "needs at least 2"),
    (FIXED + "positions = [[0, 0, 0], [1, nan, 0]]", "atom 2: expected a finite number"),
    (FIXED + "positions = [[0, 0, 0], [1, 0, 0], [1, 0, 0]]", "atoms 2 and 3"),
    (FIXED + 'positions = "absent.csv"', "absent.csv: no such file"),
    ("[sweep]\nu = []", "sweep.u: the list is empty"),
    ("[sweep]\nu = [1, 2, 1]", "sweep.u: 1 is listed twice"),
    ("[sweep]\ndetuning = nan", "sweep.detuning: expected a finite number"),
    ("[sweep]\ntime = [0, -1]", "sweep.time: must be at least 0"),
    ("[sweep]\ntime = { start = 0, stop = 1, points = 0 }", "sweep.time: points: must be at"),
    ("[sweep]\ntime = { start = 0, stop = 1 }", 'the range lacks "points"'),
    ("[sweep]\ntime = { start = 0, stop = 1, step = 0.3 }", "step: it fits 3.333333333 times"),
    ('[sweep]\ntime = "5 us"', "needs a [lab] section"),
    ("[run]\nrealizations = 0", "run.realizations: must be at least 1"),
    ("[run]\nseed = -1", "run.seed: must be at least 0"),
    ('[run]\nwall_time = "soon"', "run.wall_time: expected seconds"),
    ("[spectrum]\nfrequency = 1", "spectrum.broadening: is missing"),
    ("[spectrum]\nfrequency = 1\nbroadening = 0", "spectrum.broadening: must be at least"),
    ("[localization]", "[localization] is empty"),
    ("[localization]\npower = [-3, 1]", "localization.power: the moment for -3 has no mean"),
    ("[localization]\nradius = [2, 1]", "localization.radius: these are bin edges"),
    ('model = "spin"\n[spectrum]\nfrequency = 1', '[spectrum]: does not apply to model "spin"'),
    ("[lab]\ndensity = 1e9", "lab.mu: is missing"),
    (LAB.replace("cm^-3", "cm"), "lab.density: expected a density"),
    (LAB + '[sweep]\ntime = "5 MHz"', "sweep.time: expected a time"),
    (LAB + '[sweep]\ndetuning = "5 1/us"', "leaves a factor of 2π open"),
    (LAB + '[sweep]\ntime = [1, "5 us"]', "1 has no unit, but others do"),
    (LAB + '[sweep]\ntime = "5 moments"', "cannot read the unit"),
    ("[cloud]\nshape = sphere", "text needs quotes"),
    ("[cloud]\nshape = “sphere”", "typographic quotes"),
    ("[lab]\ndensity = 2×10^9", "text needs quotes"),
    ('[lab]\ndensity = "2,5e9"', "Write a decimal point"),
    ('[sweep]\ntime = "0:0.5:15"', "write a range as { start"),
    ("[sweep]\ntime = { start = 0, stop = 1, step = 0 }", "step: it does not lead"),
    ("[sweep]\ntime = { start = 0, stop = 1, step = 1, points = 2 }", "both points and step"),
    ("a." * 5000 + "a = 1", "not valid as a job: it is nested"),
    ("a = " + "[" * 5000, "not valid as a job"),
    ("[sweep]\nu = " + "[" * 300 + "]" * 300, "more than 20 levels"),
    (FIXED + 'positions = "~nobody-at-all/a.csv"', "a.csv: no such file"),
    (FIXED + 'positions = "a\\u0000"', "no such file"),
    ("# nothing", "the job is empty"),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES, ids=[case[1] for case in MISTAKES])
def test_mistake_is_named(tmp_path, text, message):
    path = tmp_path / "job.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        Job.from_file(path)
    assert str(caught.value).startswith(f"{path}: ")
    assert message in str(caught.value)


@pytest.mark.parametrize(("shape", "radius"), [("sphere", 1.3), ("box", 1.0), ("gaussian", 50)])
def test_exclusion_that_cannot_be_packed_is_refused_before_any_work(tmp_path, shape, radius):
    with pytest.raises(InputError, match=r"cloud.exclusion: 101 atoms cannot be packed"):
        frozengas.run(Job(cloud={"shape": shape, "exclusion": radius}), tmp_path / "result.h5")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"cloud": {"atoms": 10**6}, "run": {"solver": "syevr"}}, "dimension 1,000,001"),
        ({"cloud": {"atoms": 10**15}}, "The largest size that fits"),
        ({"sweep": {"time": {"start": 0, "stop": 1, "points": 1e12}}}, "the sums of its 3,000,"),
    ],
)
def test_job_beyond_memory_is_refused_without_allocating(sections, message):
    job = Job(**sections)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            preflight.check(job, [Host("node", 1, 8 * 10**9)])
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_memory_counts_every_rank_of_a_node():
    job = Job(cloud={"atoms": 5000}, run={"solver": "syevr"})
    preflight.check(job, [Host("node", 2, 8 * 10**9)])
    with pytest.raises(InputError, match="for 64 ranks on crowded"):
        preflight.check(job, [Host("node", 2, 8 * 10**9), Host("crowded", 64, 8 * 10**9)])
