"""The theory of the frozen gas, after J. S. Frasier, *Resonant Processes in a Frozen Gas* (2001).

Units are ħ = v = n = 1: `time` is vt, `detuning` is Δ/v and `u` is u/v. Functions broadcast like
NumPy, and raise ValueError outside their range. No code is shared with the engine, so that
agreement between the two means something.
"""

from frozengas.analytic.bands import (
    hubbard_resolvent,
    hubbard_signal,
    lorentzian_band,
    lorentzian_band_amplitude,
    lorentzian_band_decay,
)
from frozengas.analytic.collisions import collision_rate
from frozengas.analytic.dynamics import (
    amplitude,
    cloud_amplitude,
    cloud_signal,
    coupling_distribution,
    long_time_signal,
    saturation,
    signal,
)
from frozengas.analytic.finite import FiniteGas
from frozengas.analytic.localization import (
    THESIS_LENGTH,
    localization_length,
    moment,
    radial_density,
    radial_signal,
)
from frozengas.analytic.potentials import coupling_scale, initial_rise
from frozengas.analytic.scaling import rate_equation, scaled_arguments, scaling_rule
from frozengas.analytic.selfconsistent import cayley, cayley_amplitude, cpa, cpa_amplitude
from frozengas.analytic.spin import (
    is_separable,
    pair_matrix,
    pair_strength,
    pauli_decomposition,
    v_spin,
)
from frozengas.analytic.transforms import resolvent, signal_transform, spectrum
from frozengas.analytic.widths import curvature_width, half_width

__all__ = [
    "THESIS_LENGTH",
    "FiniteGas",
    "amplitude",
    "cayley",
    "cayley_amplitude",
    "cloud_amplitude",
    "cloud_signal",
    "collision_rate",
    "coupling_distribution",
    "coupling_scale",
    "cpa",
    "cpa_amplitude",
    "curvature_width",
    "half_width",
    "hubbard_resolvent",
    "hubbard_signal",
    "initial_rise",
    "is_separable",
    "localization_length",
    "long_time_signal",
    "lorentzian_band",
    "lorentzian_band_amplitude",
    "lorentzian_band_decay",
    "moment",
    "pair_matrix",
    "pair_strength",
    "pauli_decomposition",
    "radial_density",
    "radial_signal",
    "rate_equation",
    "resolvent",
    "saturation",
    "scaled_arguments",
    "scaling_rule",
    "signal",
    "signal_transform",
    "spectrum",
    "v_spin",
]
