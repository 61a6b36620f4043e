"""The sections of a job, with the type, range and default of every key."""

import math
from functools import partial
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, PlainValidator

from frozengas.engine.errors import naming
from frozengas.engine.units import lab, values
from frozengas.engine.units.values import Grid, Range

Triple: TypeAlias = tuple[float, float, float]

_HIGHEST_POWER = 12  # with lengths up to values.LARGEST, the square of a moment stays finite


def _parsed(parser: Any, **limits: Any) -> PlainValidator:
    return PlainValidator(lambda value: parser(value, **limits))


def _optional(parser: Any, **limits: Any) -> PlainValidator:
    return PlainValidator(lambda value: None if value is None else parser(value, **limits))


def _triple(value: Any, parser: Any, example: str) -> Triple:
    items = values.sequence(value)
    if items is None or len(items) != 3:
        raise ValueError(f"expected three numbers such as {example}, not {values.shown(value)}.")
    return parser(items[0]), parser(items[1]), parser(items[2])


def _aspect(value: Any) -> Triple:
    aspect = _triple(values.proportions(value), values.positive, "[1, 1, 5]")
    if max(aspect) > 1e9 * min(aspect):
        raise ValueError(f"the widths in {values.shown(value)} differ by more than a factor 1e9.")
    return aspect


def _rows(value: Any) -> tuple[Triple, ...]:
    rows = values.sequence(value)
    if rows is None:
        raise ValueError(f"expected a list of [x, y, z], not {values.shown(value)}.")
    atoms = []
    for place, row in enumerate(rows, 1):
        with naming(f"atom {place}", ValueError):
            atoms.append(_triple(row, values.number, "[0, 0, 1.5]"))
    return tuple(atoms)


def _atoms(value: Any) -> int | str:
    word = value.strip().lower() if isinstance(value, str) else ""
    if word in ("infinite", "infinity", "inf", "∞") or (
        isinstance(value, float) and value == math.inf
    ):
        return "infinite"
    if word.isalpha():
        raise ValueError(f'expected a number, not {values.shown(value)}. For no limit: "infinite".')
    return values.whole(value)


def _sites(value: Any) -> Triple:
    return _triple(value, partial(values.whole, most=10**6), "[30, 30, 1]")


def _degrees(value: Any) -> float:
    return values.number(lab.convert(value, "deg"), -360, 360)


def _measured(value: Any, unit: str, example: str) -> float:
    """A quantity that is not negative, and has too many usual units to be given without one."""
    if not lab.has_unit(value) and values.number(value):
        raise ValueError(f'{values.shown(value)} needs a unit, as in "{example}".')
    if (amount := lab.convert(value, unit)) < 0:
        raise ValueError(f"cannot be negative, as {values.shown(value)} is.")
    return values.number(amount)


def _spacing(value: Any) -> float:
    return values.positive(_measured(value, "um", "5 um"))


def _mass(value: Any) -> float:
    return values.positive(lab.convert(value, "u"))


def _level(value: Any) -> float | tuple[float, float]:
    """One number, or the two ends of a ramp."""
    if (ends := values.sequence(value)) is None:
        return values.number(value)
    if len(ends) != 2:
        raise ValueError(f"expected a number, or [from, to] for a ramp, not {values.shown(value)}.")
    return values.number(ends[0]), values.number(ends[1])


def _mj(value: Any) -> str:
    spelled = {"1.5": "3/2", "0.5": "1/2"}.get(str(value), value)
    return values.choice(spelled, ("3/2", "1/2"))


def _edges(value: Any) -> Grid:
    edges = values.grid(value, least=0)
    members = [edges.start, edges.stop] if isinstance(edges, Range) else list(edges)
    if len(edges) < 2 or members != sorted(members):
        raise ValueError("these are bin edges. Give at least two, in rising order.")
    return edges


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Cloud(Section):
    shape: str = "sphere"
    atoms: Annotated[int | Literal["infinite"], _parsed(_atoms)] = 100
    primed: Annotated[int, _parsed(values.whole)] = 1
    aspect: Annotated[Triple, _parsed(_aspect)] = (1.0, 1.0, 5.0)
    probe: Annotated[str, _parsed(values.choice, choices=("center", "random"))] = "center"
    exclusion: Annotated[float, _parsed(values.number, least=0)] = 0.0
    positions: Annotated[tuple[Triple, ...] | None, _optional(_rows)] = None
    ratio: Annotated[float | None, _optional(values.positive)] = None
    sites: Annotated[tuple[int, int, int] | None, _optional(_sites)] = None
    speed: Annotated[float, _parsed(values.number, least=0)] = 0.0
    velocities: Annotated[tuple[Triple, ...] | None, _optional(_rows)] = None

    @property
    def is_infinite(self) -> bool:
        return self.atoms == "infinite"

    @property
    def count(self) -> int:
        """`atoms`, of a cloud that is known to be finite."""
        assert isinstance(self.atoms, int)
        return self.atoms


class Interaction(Section):
    form: Annotated[str, _parsed(values.choice, choices=lab.COUPLING_CONSTANTS)] = "aligned"
    w: Annotated[float, _parsed(values.number)] = 0.0
    mj: Annotated[str, _parsed(_mj)] = "3/2"
    tilt: Annotated[float, _parsed(_degrees)] = 0.0


class Sweep(Section):
    u: Annotated[Grid, _parsed(values.grid, least=0)] = (0.0,)
    detuning: Annotated[Grid, _parsed(values.grid)] = (0.0,)
    time: Annotated[Grid, _parsed(values.grid, least=0)] = Range(0.0, 15.0, 301)
    field: Annotated[Grid | None, _optional(values.grid)] = None
    """In V/cm. `detuning` then holds the Δ/v of each."""


class Run(Section):
    realizations: Annotated[int, _parsed(values.whole)] = 1000
    seed: Annotated[int, _parsed(values.whole, least=0, most=2**63 - 1)] = 0
    solver: str = "auto"
    target_error: Annotated[float | None, _optional(values.positive)] = None
    wall_time: Annotated[float | None, _optional(values.duration)] = None
    checkpoint_interval: Annotated[float, _parsed(values.duration)] = 60.0
    cluster: Annotated[int | None, _optional(values.whole)] = None


class Spectrum(Section):
    frequency: Annotated[Grid, _parsed(values.grid)]
    broadening: Annotated[Grid, _parsed(values.grid, least=1 / values.LARGEST)]


class Localization(Section):
    power: Annotated[
        Grid | None, _optional(values.grid, least=-_HIGHEST_POWER, most=_HIGHEST_POWER)
    ] = None
    radius: Annotated[Grid | None, _optional(_edges)] = None


class Lab(Section):
    """`density` in cm⁻³, the dipoles in e·a₀, `temperature` in K, `mass` in u, `spacing` in µm."""

    density: Annotated[float | None, _optional(lab.density)] = None
    mu: Annotated[float | None, _optional(lab.dipole)] = None
    mu_prime: Annotated[float | None, _optional(lab.dipole)] = None
    temperature: Annotated[float | None, _optional(_measured, unit="K", example="300 uK")] = None
    mass: Annotated[float | None, _optional(_mass)] = None
    spacing: Annotated[float | None, _optional(_spacing)] = None


class Resonance(Section):
    """As `resonance.section.complete` leaves it."""

    atom: str
    initial: tuple[str, str]
    final: tuple[str, str]
    radial: tuple[float, float]
    stark: tuple[tuple[float, float], ...]


class Pulse(Section):
    duration: Annotated[float, _parsed(values.positive)]
    detuning: Annotated[float | tuple[float, float] | None, _optional(_level)] = None
    field: Annotated[float | tuple[float, float] | None, _optional(_level)] = None
    """In V/cm."""
    rf_amplitude: Annotated[float | None, _optional(values.number)] = None
    rf_frequency: Annotated[float | None, _optional(values.positive)] = None


SECTIONS: dict[str, type[Section]] = {
    "cloud": Cloud,
    "interaction": Interaction,
    "sweep": Sweep,
    "run": Run,
    "spectrum": Spectrum,
    "localization": Localization,
    "lab": Lab,
    "resonance": Resonance,
    "pulse": Pulse,
}
