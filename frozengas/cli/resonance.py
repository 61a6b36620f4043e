"""What `frozengas resonance` does."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from frozengas.cli.commands import ResonanceCommand
from frozengas.cli.resonance_job import first_job
from frozengas.engine.console import say
from frozengas.engine.errors import InputError
from frozengas.engine.resonance.asking import levels_of
from frozengas.engine.resonance.cautions import cautions
from frozengas.engine.resonance.names import pair_name, state_name
from frozengas.engine.resonance.section import complete
from frozengas.engine.resonance.transfer import Transfer
from frozengas.output.files import check_image

_DENSITY = 1e9  # cm⁻³


def carry_out(request: ResonanceCommand) -> None:
    states, image = request.states, request.plot
    if len(states) != 4:
        raise InputError(
            f"expected four states, two initial and two final, but got {len(states)}. Put a state "
            'with a space in quotes: frozengas resonance Rb85 25s 33s 24p1/2 "34p3/2 mj=3/2".'
        )
    if request.as_json and request.job:
        raise InputError("--json and --job both print to the standard output. Choose one.")
    if image:
        check_image(image, request.overwrite)
    table = complete({"atom": request.atom, "initial": states[:2], "final": states[2:]})
    transfer = Transfer.of(table)
    if request.as_json:
        names = {key: table[key] for key in ("atom", "initial", "final")}
        print(json.dumps({"resonance": names, **_numbers(transfer)}, indent=2), flush=True)
    else:
        print(first_job(transfer) if request.job else _report(transfer), flush=True)
    for caution in cautions(transfer):
        say(caution)
    if image:
        _plot(transfer, image, request.overwrite)
        say(f"Saved the plot in {image}.")


def _numbers(transfer: Transfer) -> dict[str, Any]:
    return {
        "field": transfer.field,
        "zero_field_detuning": float(transfer.detuning(0)),
        "slope": transfer.slope,
        "radial": transfer.radial,
        "pair_average": transfer.pair_average,
        "v": transfer.v(_DENSITY),
        "exchange": transfer.exchange,
    }


def _report(transfer: Transfer) -> str:
    a, b, c, d = map(state_name, transfer.states)
    v, (first, second) = transfer.v(_DENSITY), transfer.exchange
    r, r_prime = transfer.radial
    models, keys = ("cesium", "wu") if transfer.is_alike else ("sparse and rubidium", "uw")
    lines = [
        f"{transfer}",
        "",
        f"field         {transfer.field:#.5g} V/cm",
        f"slope         {transfer.slope:.5g} MHz per V/cm",
        f"detuning      {transfer.detuning(0):.2f} MHz at zero field (initial pair minus final)",
        f"dipoles       R  = {r:.1f}, μ  = {transfer.mu:.1f} e·a₀ for {a} → {c}",
        f"              R′ = {r_prime:.1f}, μ′ = {transfer.mu_prime:.1f} e·a₀ for {b} → {d}",
        f"pair average  {transfer.pair_average:.4f}",
        f"levels        keep their identity up to {transfer.reach[1]:g} V/cm",
        "",
        f"Without m_j, as in {models}:",
        f"v             {v:#.4g} rad/µs ({v / math.tau:#.4g} MHz) per 1e9 cm⁻³ of {a} atoms",
        f"exchange      {keys[0]} = {first:#.4g} for {a} with {c}",
        f"              {keys[1]} = {second:#.4g} for {b} with {d}",
    ]
    return "\n".join(lines)


def _plot(transfer: Transfer, image: Path, overwrite: bool) -> None:
    from scipy.interpolate import CubicSpline

    from frozengas.plots import style

    levels, (figure, (ax,)) = levels_of(transfer.atom, transfer.states), style.panels()
    fields = np.linspace(0, min(1.5 * transfer.field or math.inf, transfer.reach[1]), 300)
    energies = np.array([levels.energies[state_name(state)] for state in transfer.states])
    pairs = energies.reshape(2, 2, -1).sum(axis=1)
    spline = CubicSpline(levels.fields, pairs - pairs[0, 0], axis=1)
    unit, size = ("GHz", 1e3) if np.abs(spline(fields)).max() > 3e3 else ("MHz", 1.0)
    labels = pair_name(*transfer.states[:2]), pair_name(*transfer.states[2:])
    for energy, label, color in zip(spline(fields), labels, style.COLORS, strict=False):
        ax.plot(fields, energy / size, color=color, lw=1.5, label=label)
    ax.axvline(transfer.field, color="black", lw=0.8, ls=":")
    ax.plot(transfer.field, spline(transfer.field)[0] / size, "o", color="black", ms=4)
    ax.set(xlabel="field (V/cm)", ylabel=f"pair energy / h ({unit})", xlim=fields[[0, -1]])
    style.entitle(figure, f"{transfer.atom}: resonance at {transfer.field:#.4g} V/cm")
    style.save(style.with_legend(figure), image, overwrite)
