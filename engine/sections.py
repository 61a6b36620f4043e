"""The sections of a job, with the type, range and default of every key."""

from functools import partial
from typing import Annotated, Any, TypeAlias

from pydantic import BaseModel, ConfigDict, PlainValidator

from frozengas.engine.clouds import SHAPES
from frozengas.engine.units import lab, values
from frozengas.engine.units.values import Grid, Range

Triple: TypeAlias = tuple[float, float, float]

_HIGHEST_POWER = 12  # with lengths up to values.LARGEST, the square of a moment stays finite


def _parsed(parser: Any, **limits: Any) -> PlainValidator:
    bound = partial(parser, **limits)
    return PlainValidator(lambda value: bound(value))


def _optional(parser: Any, **limits: Any) -> PlainValidator:
    return PlainValidator(lambda value: None if value is None else parser(value, **limits))


def _triple(value: Any, parser: Any, example: str) -> Triple:
    items = values.sequence(value)
    if items is None or len(items) != 3:
        raise ValueError(f"expected three numbers such as {example}, not {values.shown(value)}.")
    return parser(items[0]), parser(items[1]), parser(items[2])


def _aspect(value: Any) -> Triple:
    aspect = _triple(value, values.positive, "[1, 1, 5]")
    if max(aspect) > 1e9 * min(aspect):
        raise ValueError(f"the widths in {values.shown(value)} differ by more than a factor 1e9.")
    return aspect


def _positions(value: Any) -> tuple[Triple, ...]:
    rows = values.sequence(value)
    if rows is None:
        raise ValueError(f"expected a list of [x, y, z] or a path, not {values.shown(value)}.")
    atoms = []
    for place, row in enumerate(rows, 1):
        try:
            atoms.append(_triple(row, values.number, "[0, 0, 1.5]"))
        except ValueError as error:
            raise ValueError(f"atom {place}: {error}") from None
    return tuple(atoms)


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
    shape: Annotated[str, _parsed(values.choice, choices=SHAPES)] = "sphere"
    atoms: Annotated[int, _parsed(values.whole)] = 100
    primed: Annotated[int, _parsed(values.whole)] = 1
    aspect: Annotated[Triple, _parsed(_aspect)] = (1.0, 1.0, 5.0)
    probe: Annotated[str, _parsed(values.choice, choices=("center", "random"))] = "center"
    exclusion: Annotated[float, _parsed(values.number, least=0)] = 0.0
    positions: Annotated[tuple[Triple, ...] | None, _optional(_positions)] = None


class Interaction(Section):
    form: Annotated[str, _parsed(values.choice, choices=lab.COUPLING_CONSTANTS)] = "aligned"
    w: Annotated[float, _parsed(values.number)] = 0.0
    mj: Annotated[str, _parsed(_mj)] = "3/2"


class Sweep(Section):
    u: Annotated[Grid, _parsed(values.grid, least=0)] = (0.0,)
    detuning: Annotated[Grid, _parsed(values.grid)] = (0.0,)
    time: Annotated[Grid, _parsed(values.grid, least=0)] = Range(0.0, 15.0, 301)


class Run(Section):
    realizations: Annotated[int, _parsed(values.whole)] = 1000
    seed: Annotated[int, _parsed(values.whole, least=0, most=2**63 - 1)] = 0
    solver: Annotated[str, _parsed(values.choice, choices=("auto", "syevr"))] = "auto"
    target_error: Annotated[float | None, _optional(values.positive)] = None
    wall_time: Annotated[float | None, _optional(values.duration)] = None
    checkpoint_interval: Annotated[float, _parsed(values.duration)] = 60.0


class Spectrum(Section):
    frequency: Annotated[Grid, _parsed(values.grid)]
    broadening: Annotated[Grid, _parsed(values.grid, least=1 / values.LARGEST)]


class Localization(Section):
    power: Annotated[
        Grid | None, _optional(values.grid, least=-_HIGHEST_POWER, most=_HIGHEST_POWER)
    ] = None
    radius: Annotated[Grid | None, _optional(_edges)] = None


class Lab(Section):
    """`density` in cm⁻³, and the dipoles in e·a₀."""

    density: Annotated[float, _parsed(lab.density)]
    mu: Annotated[float, _parsed(lab.dipole)]
    mu_prime: Annotated[float, _parsed(lab.dipole)]


SECTIONS: dict[str, type[Section]] = {
    "cloud": Cloud,
    "interaction": Interaction,
    "sweep": Sweep,
    "run": Run,
    "spectrum": Spectrum,
    "localization": Localization,
    "lab": Lab,
}
