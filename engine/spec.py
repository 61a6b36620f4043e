"""A checked job as the solvers see it, in units of v and n^(-1/3), and what follows from it."""

import functools
from typing import Any

from frozengas.engine import sections
from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds import SHAPES
from frozengas.engine.clouds.shape import Shape
from frozengas.engine.models import MODELS, with_levels
from frozengas.engine.models.model import Model
from frozengas.engine.resonance.transfer import Transfer
from frozengas.engine.units import values
from frozengas.engine.units.lab import Scales

EXACT = ("auto", "syevr")
"""The values of `run.solver` that every exact solver answers to. The second is the dense check."""


class Spec:
    model: str
    cloud: sections.Cloud
    interaction: sections.Interaction
    sweep: sections.Sweep
    run: sections.Run
    spectrum: sections.Spectrum | None = None
    localization: sections.Localization | None = None
    lab: sections.Lab | None = None
    resonance: sections.Resonance | None = None
    pulse: tuple[sections.Pulse, ...] = ()

    def __init__(self, /, **given: Any) -> None:
        """Nothing is checked here. `Job` does that."""
        vars(self).update(given)

    @property
    def u(self) -> FloatArray:
        return values.expand(self.sweep.u)

    @property
    def detuning(self) -> FloatArray:
        return values.expand(self.sweep.detuning)

    @property
    def time(self) -> FloatArray:
        return values.expand(self.sweep.time)

    @property
    def scales(self) -> Scales | None:
        """v, 1/v and n^(-1/3) in laboratory units, if the job has a [lab] section."""
        lab, transfer = self.lab, transfer_of(self)
        if lab is None or lab.density is None:
            return None
        if transfer is None:
            assert lab.mu is not None
            assert lab.mu_prime is not None
            return Scales.of(lab.density, lab.mu, lab.mu_prime, self.interaction.form)
        # A model without m_j stands in for the doublets with the same early rise.
        share = 1.0 if MODELS[self.model].has_doublets else 3 * transfer.pair_average
        return Scales.of(lab.density, share * transfer.mu, transfer.mu_prime, "isotropic")


def changed(spec: Spec, **changes: dict[str, Any]) -> Spec:
    """With other values for some keys, as in `cloud={"atoms": 8}`. They are not checked."""
    new = {name: getattr(spec, name).model_copy(update=keys) for name, keys in changes.items()}
    return Spec(**vars(spec) | new)


def shown_time(spec: Spec, time: float) -> str:
    """For a message: "vt = 15", and with [lab] the same in µs."""
    return f"vt = {time:g}" + (f" ({time * spec.scales.time:.4g} µs)" if spec.scales else "")


def points_of(spec: Spec) -> int:
    """The pairs (u, Δ) at which each realization is solved."""
    return len(spec.sweep.u) * len(spec.sweep.detuning)


def transfer_of(spec: Spec) -> Transfer | None:
    """The named resonance, if there is one."""
    return _transfer(spec.resonance) if spec.resonance else None


@functools.lru_cache(16)
def _transfer(section: sections.Resonance) -> Transfer:
    return Transfer.of(dict(section))


def model_of(spec: Spec) -> Model:
    transfer = transfer_of(spec)
    return with_levels(MODELS[spec.model], spec.interaction.mj, transfer and transfer.states)


def primed_atoms(spec: Spec) -> int:
    """Those that a cloud holds in front of its `atoms`."""
    return spec.cloud.primed * model_of(spec).has_primed


def has_probe(spec: Spec) -> bool:
    """Whether a lone primed atom is placed by `cloud.probe`. Other atoms are all drawn."""
    is_lone = spec.cloud.primed == 1 and spec.cloud.ratio is None
    return is_lone and "cloud.probe" in model_of(spec).keys & SHAPES[spec.cloud.shape].keys


def shape_of(spec: Spec) -> Shape:
    is_centered = has_probe(spec) and spec.cloud.probe == "center"
    return SHAPES[spec.cloud.shape](spec.cloud, primed_atoms(spec), is_centered)


def has_close_pairs(spec: Spec) -> bool:
    """Whether atoms can be arbitrarily close."""
    shape = shape_of(spec)
    return shape.is_random and shape.spacing is None and spec.cloud.exclusion == 0


def is_moving(spec: Spec) -> bool:
    return bool(spec.cloud.speed) or any(map(any, spec.cloud.velocities or ()))


def is_random(spec: Spec) -> bool:
    """Whether realizations differ at all."""
    is_drawn = SHAPES[spec.cloud.shape].is_random or bool(spec.cloud.speed)
    return is_drawn or MODELS[spec.model].has_doublets or not is_exact(spec)


def is_exact(spec: Spec) -> bool:
    return spec.run.solver in EXACT
