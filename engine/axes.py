"""Every axis of a result or a table, and every quantity that has a laboratory unit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dimension:
    name: str
    """Also the attribute of `Scales` that converts it."""
    unit: str
    """In a job without a laboratory."""
    suffix: str
    """The laboratory's unit, as the name of an array or a column spells it."""
    lab_unit: str


TIME = Dimension("time", "1/v", "us", "µs")
FREQUENCY = Dimension("frequency", "v", "MHz", "MHz")
LENGTH = Dimension("length", "n^(-1/3)", "um", "µm")


@dataclass(frozen=True)
class Axis:
    words: str
    symbol: str
    dimension: Dimension | None = None
    own_unit: str = "1"
    """Of an axis that no laboratory changes."""

    @property
    def unit(self) -> str:
        return self.dimension.unit if self.dimension else self.own_unit

    @property
    def suffix(self) -> str:
        return self.dimension.suffix if self.dimension else self.own_unit

    @property
    def lab_unit(self) -> str:
        return self.dimension.lab_unit if self.dimension else self.own_unit


AXES = {
    "u": Axis("exchange", "u", own_unit="v"),
    "detuning": Axis("detuning", "Δ", FREQUENCY),
    "applied_detuning": Axis("applied detuning", "Δ", FREQUENCY),
    "field": Axis("field", "F", own_unit="V/cm"),
    "time": Axis("time", "t", TIME),
    "frequency": Axis("frequency", "ω", FREQUENCY),
    "broadening": Axis("broadening", "ε", FREQUENCY),
    "power": Axis("power", "p"),
    **dict.fromkeys(
        ("radius", "radius_edges", "radius_inner", "radius_outer"), Axis("distance", "r", LENGTH)
    ),
    "ratio": Axis("", "N′/N"),
    **dict.fromkeys(
        ("fwhm", "half_width_above", "half_width_below"), Axis("half width", "", FREQUENCY)
    ),
    "length": Axis("localization length", "lₚ", LENGTH),
}


def dimension(name: str) -> Dimension | None:
    """None for an array or a column that has no laboratory unit."""
    return AXES[name].dimension if name in AXES else None
