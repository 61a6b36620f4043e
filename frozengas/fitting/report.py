"""A fit as text and as JSON."""

import json
import math
from itertools import combinations

from frozengas.engine.job.job import Job
from frozengas.engine.spec import shape_of
from frozengas.engine.units.lab import density_from_v
from frozengas.fitting.estimate import Estimate, Fit
from frozengas.fitting.grids import WidthKind
from frozengas.fitting.lineshapes import SCAN
from frozengas.fitting.options import Dipoles
from frozengas.predictions import deficit


def as_json(fit: Fit, rows: int, job: Job, dipoles: Dipoles | None) -> str:
    estimates = {**fit.estimates, "density": _density(fit, job, dipoles)}
    fields = {
        name: estimate and {"value": estimate.value, "interval": [estimate.low, estimate.high]}
        for name, estimate in estimates.items()
    }
    return json.dumps({"points": rows, **fields}, indent=2, allow_nan=False)


def as_text(fit: Fit, rows: int, job: Job, dipoles: Dipoles | None, is_width: bool) -> str:
    v, density = fit.estimates["v"], _density(fit, job, dipoles)
    lines = [
        ("", "value", "95% interval"),
        ("v (rad/µs)", *rounded(v)),
        ("v/2π (MHz)", *rounded(_times(v, 1 / math.tau))),
        ("u (in units of v)", *rounded(fit.estimates["u"])),
        *((name, *rounded(fit.estimates[name])) for name in ("offset", "scale") if not is_width),
        *([("density (cm⁻³)", *rounded(density))] if density else []),
    ]
    column = max(len(value) for _, value, _ in lines)
    text = [f"{name:<19}{value:<{column}}   {interval}" for name, value, interval in lines]
    text += ["", _goodness(fit, is_width)]
    if len(fit.data.time) < rows:
        text.append(f"The {rows} rows were averaged in {len(fit.data.time)} bins of time.")
    if pairs := list(combinations(enumerate(fit.free), 2)):
        listed = (f"{a}–{b} {fit.correlation[i, j]:+.2f}" for (i, a), (j, b) in pairs)
        text.append(f"Correlations: {', '.join(listed)}.")
    for name in [name for name in ("v", "u") if name in fit.free][:1]:
        share = fit.estimates[name].noise_share
        text.append(f"The table's Monte Carlo error makes {share:.0%} of the variance of {name}.")
    return "\n".join([*text, _about_density(job, dipoles)])


def describe_width(kind: WidthKind, broadening: float) -> str:
    width = (
        "the true FWHM of the line (--width-kind lorentzian is for fitted Lorentzians)"
        if kind == "fwhm"
        else f"the FWHM of a Lorentzian with a baseline, fitted over ±{SCAN:g} FWHM"
    )
    extra = (
        f"convolved with a Lorentzian of FWHM {broadening:g} MHz" if broadening else "not broadened"
    )
    return f"The width is {width}. The line is {extra}."


def coupling_form(job: Job) -> str:
    """The form whose constant c relates v to the density."""
    return "isotropic" if job.model == "spin" else job.interaction.form


def rounded(estimate: Estimate) -> tuple[str, str]:
    """The value and the interval, to two digits of the interval's half width.

    >>> rounded(Estimate(2.312e9, 2.04e9, 2.861e9))
    ('2.31e9', '2.04e9 to 2.86e9')
    """
    numbers = estimate.value, estimate.low, estimate.high
    if estimate.low == estimate.high:
        return f"{estimate.value:.6g}", "fixed"
    size = max(map(abs, numbers))
    half = min((estimate.high - estimate.low) / 2, abs(estimate.value) or size)
    power = 0 if 1e-3 < size < 1e6 else math.floor(math.log10(abs(estimate.value) or size))
    decimals = min(max(1 - math.floor(math.log10(half)) + power, 0), 9)
    value, low, high = (f"{x / 10**power:.{decimals}f}{f'e{power}' * bool(power)}" for x in numbers)
    return value, f"{low} to {high}"


def _times(estimate: Estimate, factor: float) -> Estimate:
    return Estimate(estimate.value * factor, estimate.low * factor, estimate.high * factor)


def _density(fit: Fit, job: Job, dipoles: Dipoles | None) -> Estimate | None:
    if dipoles is None:
        return None
    factor = density_from_v(1.0, dipoles.mu, dipoles.mu_prime, coupling_form(job))
    return _times(fit.estimates["v"], factor)


def small_cloud(fit: Fit, job: Job) -> list[str]:
    """Judged where the data lie, and not at the table's far corner."""
    u, time = fit.estimates["u"].value, fit.estimates["v"].value * float(fit.data.time.max())
    if not deficit.caution(job.updated({"sweep.u": u, "sweep.time": time})):
        return []
    return [
        f"At u = {u:.2g} and vt = {time:.3g}, the table's N = {job.cloud.atoms:,} is not the "
        "infinite gas, and no interval allows for that. Compare with a larger one (--result)."
    ]


def rescaled_lengths(fit: Fit, job: Job, dipoles: Dipoles | None) -> list[str]:
    """A table holds its lengths in n^(-1/3), so in µm they follow the fitted density."""
    if not job.cloud.exclusion:
        return []
    text = f"The table's exclusion radius stays {job.cloud.exclusion:.3g} n^(-1/3) at every density"
    if (density := _density(fit, job, dipoles)) and density.value > 0:
        text += f", which is {1e4 * job.cloud.exclusion / density.value ** (1 / 3):.3g} µm here"
    if job.scales:
        text += f"; its job has {job.cloud.exclusion * job.scales.length:.3g} µm"
    return [f"{text}. If yours differs, run the table at the fitted density and fit again."]


def _goodness(fit: Fit, is_width: bool) -> str:
    text = f"χ² = {fit.chi2:.1f} for {fit.dof} degrees of freedom"
    if fit.has_errors:
        return f"{text}, with the errors in the file."
    noise = f"{100 * fit.sigma:.3g}% of the width" if is_width else f"{fit.sigma:.3g}"
    return f"{text}, by construction: the residuals put the noise of a row at {noise}."


def _about_density(job: Job, dipoles: Dipoles | None) -> str:
    if dipoles is None:
        return "For the density, give the dipoles with --mu and --mu-prime."
    where = " at the peak of the cloud" * (job.cloud.shape == "gaussian")
    is_centered = where and shape_of(job).is_centered
    probe = (
        "\nThe table has the s′ atom at the peak. A random probe also about triples the density."
    )
    return (
        f"The density is that of {'all' if job.model == 'cesium' else 'the s'} atoms{where}, for "
        f"exactly μ = {dipoles.mu:g} and μ′ = {dipoles.mu_prime:g} e·a₀.\nMind their convention: "
        "⟨pₓ|x|s⟩ is √3 smaller than the radial integral, which triples the density."
        f"{probe if is_centered else ''}"
    )
