"""The intervals hold the truth about 95% of the time, also where the table's error dominates."""

from dataclasses import replace

import numpy as np

import frozengas
from frozengas.engine.datafiles.measurement import Measurement
from frozengas.fitting.estimate import fit
from frozengas.fitting.table.curves import SignalCurves
from frozengas.fitting.table.fitting import default_job
from frozengas.fitting.table.observables import Signal

TRUTH = {"v": 4.878, "u": 3.3, "offset": 900.0, "scale": 1070.0}
TIME = np.linspace(0, 3, 25)
NOISE = 1.5
SETS, TABLES = 100, 20


def share_covered(tables, clean, sets):
    generator, hits = np.random.default_rng(0), []
    for index in range(sets):
        data = clean + NOISE * generator.standard_normal(len(TIME))
        measurement = Measurement(TIME, data, np.full(len(TIME), NOISE), "", ())
        found = fit(tables[index % len(tables)], [measurement], {}).estimates
        hits.append([found[name].low <= TRUTH[name] <= found[name].high for name in TRUTH])
    return np.mean(hits, axis=0)


def test_intervals_cover_the_truth_of_an_independent_simulation():
    job = default_job("signal").updated({"cloud.atoms": 12})
    point = {"sweep.u": TRUTH["u"], "sweep.time": TRUTH["v"] * TIME, "run.realizations": 60_000}
    clean = TRUTH["offset"] + TRUTH["scale"] * frozengas.run(job.updated(point)).signal[0, 0]
    grid = {
        "sweep.u": np.geomspace(1, 11, 8),
        "sweep.time": job.time[:72],
        "run.realizations": 1024,
    }
    tables = [
        Signal().curves(frozengas.run(job.updated(grid | {"run.seed": seed})))
        for seed in range(TABLES)
    ]
    covered = share_covered(tables, clean, SETS)
    assert covered.min() >= 0.89, covered
    assert covered.mean() <= 0.985, covered

    # The same check fails if the tables pass for exact.
    exact = [
        SignalCurves(replace(table.grid, deviations=table.grid.deviations[:0])) for table in tables
    ]
    assert share_covered(exact, clean, TABLES).mean() < 0.8
