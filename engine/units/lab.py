"""Laboratory units: v from density and dipoles, and quantities written with a unit.

Frequencies in Hz are E/h. Angular frequencies, E/ħ, are always written with rad.
"""

import functools
import math
import re
from dataclasses import dataclass
from typing import Any

from frozengas.engine.units import values

COUPLING_CONSTANTS: dict[str, float] = {
    "aligned": 16 * math.pi**1.5 / (9 * math.sqrt(3)),
    "isotropic": 4 * math.pi**1.5 / 3,
}
"""c in v = c n μμ′, for each form of the coupling."""

# (e·a₀)²/(4πε₀ħ) = a₀³·E_h/ħ in cm³·rad/µs (CODATA 2018). It is written out so that a job's
# time grid, and with it the right to resume, does not change with a library's constants.
_DIPOLE_SQUARED = 5.29177210903e-9**3 / 2.4188843265857e-11
_QUANTITY = re.compile(r"\s*([+-]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*")
_UNIT = re.compile(
    r"(?:1\s*(?=/))?(?:[^\W\d]|[\s*/·]|_?0|(?<!\d)(?:\^|\*\*)?-?[1-3](?![\^*\d])|⁻)+"
)


def v_from_density(density: float, mu: float, mu_prime: float, form: str = "aligned") -> float:
    """v = c n μμ′ in rad/µs, for n in cm⁻³ and dipoles in e·a₀."""
    return COUPLING_CONSTANTS[form] * density * mu * mu_prime * _DIPOLE_SQUARED


def density_from_v(v: float, mu: float, mu_prime: float, form: str = "aligned") -> float:
    """n in cm⁻³, for v in rad/µs and dipoles in e·a₀."""
    return v / v_from_density(1.0, mu, mu_prime, form)


@dataclass(frozen=True)
class Scales:
    """The units of a job, in the laboratory's: `v` in rad/µs, and `length` = n^(-1/3) in µm."""

    v: float
    length: float

    @classmethod
    def of(cls, density: float, mu: float, mu_prime: float, form: str) -> "Scales":
        return cls(v_from_density(density, mu, mu_prime, form), 1e4 / density ** (1 / 3))

    @property
    def time(self) -> float:
        """1/v in µs."""
        return 1 / self.v

    @property
    def frequency(self) -> float:
        """v/2π in MHz."""
        return self.v / (2 * math.pi)

    def reduce(self, text: str, kind: str) -> float:
        """A "time", "frequency" or "length" with its unit, as a number in the job's units."""
        if kind == "time":
            return convert(text, "us", 'a time such as "5 us"') / self.time
        if kind == "length":
            return convert(text, "um", 'a length such as "2 um"') / self.length
        return _megahertz(text) / self.frequency


def has_unit(value: Any) -> bool:
    match = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    return bool(match and match[2])


def density(value: Any) -> float:
    """In cm⁻³, which is also the unit of a bare number."""
    if isinstance(value, str) and not has_unit(bare := value.removesuffix("cm^-3")):
        value = bare  # the form in results, read without the second that Pint takes to load
    if has_unit(value):
        value = convert(value, "cm^-3", 'a density such as "2e9 cm^-3"')
    return values.positive(value, most=1e30)


def dipole(value: Any) -> float:
    """In e·a₀, which is also the unit of a bare number."""
    if has_unit(value):
        value = convert(value, "e*bohr", 'a dipole such as 492 (in e·a₀) or "1250 debye"')
    return values.positive(value)


def convert(text: str, unit: str, expected: str) -> float:
    quantity = _parse(text, expected)
    if not quantity.is_compatible_with(unit):
        raise ValueError(f"expected {expected}, not {values.shown(text)}.")
    return float(quantity.to(unit).magnitude)


def _megahertz(text: str) -> float:
    expected = 'a frequency such as "2 MHz" (E/h) or "12.6 rad/us" (E/ħ)'
    quantity = _parse(text, expected)
    if quantity.is_compatible_with("J"):
        return float((quantity / _registry().planck_constant).to("MHz").magnitude)
    # Pint takes Hz, rad/s and 1/s for one unit, so the factor of 2π is decided here.
    cycles, radians = ("hertz" in str(quantity.units)), ("radian" in str(quantity.units))
    amount = convert(text, "MHz", expected)
    if cycles == radians:
        raise ValueError(f"{values.shown(text)} leaves a factor of 2π open. Give {expected}.")
    return amount if cycles else amount / (2 * math.pi)


def _parse(text: str, expected: str) -> Any:
    match = _QUANTITY.fullmatch(text)
    try:
        if not match or len(match[2]) > 40 or not _UNIT.fullmatch(match[2]):
            raise ValueError
        unit = re.sub(r"(?<=[a-z])(-[1-3])", r"^\1", match[2].replace("a₀", "bohr"))
        unit = "1" + unit if unit.startswith("/") else unit
        return _registry().Quantity(float(match[1]), _registry().parse_units(unit))
    except Exception:  # Pint's parser raises a dozen unrelated types
        raise ValueError(
            f"cannot read the unit in {values.shown(text)}. Give {expected}."
        ) from None


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
