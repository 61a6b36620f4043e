from types import SimpleNamespace

import numpy as np
import pytest

import frozengas
from frozengas.fitting import runs


@pytest.fixture(scope="package", autouse=True)
def empty_cache(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fits")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runs, "cache", SimpleNamespace(folder=lambda: folder))
        yield folder


@pytest.fixture(scope="package")
def rubidium():
    """The thesis's resonance with a rough Stark table, so that ARC is not needed."""
    resonance = {
        "atom": "Rb85",
        "initial": ["25s1/2", "33s1/2"],
        "final": ["24p1/2", "34p3/2 mj=3/2"],
        "radial": [488.846, 130.254],
        "stark": [[0, -90.21], [2, -59.44], [4, 32.73]],
    }
    return frozengas.Job(
        model="sparse",
        resonance=resonance,
        lab={"density": "4e9 cm^-3"},
        cloud={"atoms": 8},
        sweep={"field": "3.43 V/cm", "time": "1.5 us"},
        run={"realizations": 4000},
    )


@pytest.fixture(scope="package")
def counts():
    """310 + 2200·S with Gaussian noise."""
    return lambda signal, noise, seed=0: (
        310 + 2200 * signal + noise * np.random.default_rng(seed).standard_normal(len(signal))
    )
