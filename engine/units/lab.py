"""Laboratory units: v from density and dipoles, and quantities written with a unit.

Frequencies in Hz are E/h. Angular frequencies, E/ħ, are always written with rad.
"""

import contextlib
import math
import re
import warnings
from dataclasses import dataclass
from typing import Any

from frozengas.engine.axes import AXES, FREQUENCY, LENGTH, TIME
from frozengas.engine.units import values
from frozengas.engine.units.numerals import in_ascii, split_number
from frozengas.engine.units.spelling import SLIPS, TWO_PI, Unit, registry, spelled_unit

COUPLING_CONSTANTS: dict[str, float] = {
    "aligned": 16 * math.pi**1.5 / (9 * math.sqrt(3)),
    "isotropic": 4 * math.pi**1.5 / 3,
}
"""c in v = c n μμ′, for each form of the coupling."""

ABSCISSAE = {name: AXES[name].suffix for name in ("time", "field", "detuning")}
"""What a measurement may be taken against, and the unit that it is held in."""

# (e·a₀)²/(4πε₀ħ) = a₀³·E_h/ħ in cm³·rad/µs (CODATA 2018). It is written out so that a job's
# time grid, and with it the right to resume, does not change with a library's constants.
_DIPOLE_SQUARED = 5.29177210903e-9**3 / 2.4188843265857e-11
# For each unit that values are held in: what a message asks for, and what "a.u." stands for.
_FREQUENCY = 'a frequency such as "2 MHz" (E/h) or "12.6 rad/us" (E/ħ)'
_WANTED = {
    "us": ('a time such as "5 us"', "atomic_unit_of_time"),
    "um": ('a length such as "2 um"', "bohr"),
    "MHz": (_FREQUENCY, "hartree"),
    "rad/us": (_FREQUENCY, "hartree"),
    "cm^-3": ('a density such as "2e9 cm^-3"', "bohr^-3"),
    "e*bohr": ('a dipole such as 492 (in e·a₀) or "1250 debye"', "e*bohr"),
    "V/cm": ('an electric field such as "3.4 V/cm"', "atomic_unit_of_electric_field"),
    "K": ('a temperature such as "300 uK"', ""),
    "u": ('a mass such as "85 u"', ""),
    "um/us": ('a speed such as "0.2 m/s"', ""),
    "deg": ('an angle such as "30 deg"', ""),
}


class UnitWarning(UserWarning):
    """A unit is read as it is written, but another was probably meant."""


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

    def reduce(self, value: Any, kind: str) -> float:
        """A "time", "frequency", "length" or "speed" with its unit, in the job's units."""
        if kind == "speed":
            return convert(value, "um/us") / (self.length * self.v)
        units = {one.name: one.suffix for one in (TIME, FREQUENCY, LENGTH)}
        return convert(value, units[kind]) / float(getattr(self, kind))


def has_unit(value: Any) -> bool:
    """Whether this is text such as "5 us", or one quantity of Pint that has a unit."""
    text = values.spelled(value)
    amount, rest = split_number(text) if isinstance(text, str) else (None, "")
    return amount is not None and bool(re.match(r"(?:1 ?)?/|[*(] ?\D|[^\W\d_]|[°$\\]", rest))


def density(value: Any) -> float:
    """In cm⁻³, which is also the unit of a bare number."""
    return values.positive(convert(value, "cm^-3") if has_unit(value) else value, most=1e30)


def dipole(value: Any) -> float:
    """Its size in e·a₀, which is also the unit of a bare number. The sign has no effect."""
    return values.positive(abs(convert(value, "e*bohr")))


def convert(value: Any, unit: str) -> float:
    """Text, a quantity of Pint or a bare number as a number in `unit`, or else a ValueError.

    A bare number is in `unit` already. Pint is loaded only if the units differ.

    >>> convert("3400 mV/cm", "V/cm"), convert(85, "u"), convert("2π × 5 mhz", "MHz")
    (3.4, 85.0, 5.0)
    """
    if not has_unit(value):
        return values.number(value, -math.inf, math.inf)
    expected, atomic = _WANTED.get(unit, (f"a quantity in {unit}", ""))
    text, target = values.spelled(value), spelled_unit(unit)
    plain, cycles = TWO_PI.subn("", in_ascii(text))
    amount, rest = split_number(plain)
    given = spelled_unit(atomic if re.fullmatch(r"(?i)a\.? ?u\.?|atomic units?", rest) else rest)
    if amount is None or not given or not target:
        raise _unreadable(text, expected)
    if cycles and (given.kind != "frequency" or given.angular):
        raise _unreadable(text, expected)
    result = amount if given == target else _converted(amount, given, target, text, expected)
    if not math.isfinite(result):
        raise ValueError(f"expected a finite number, not {values.shown(text)}.")
    for name, _ in given.terms:
        if name in SLIPS and unit != "deg":
            caution = f"{values.shown(text)} is read as written, but {SLIPS[name]} may be meant"
            warnings.warn(f"{caution}: letter case matters in {name}.", UnitWarning, stacklevel=2)
    return result


def abscissa(value: Any) -> tuple[str, float]:
    """What a value with a unit is: ("time", µs), ("field", V/cm) or ("detuning", MHz)."""
    for name, unit in ABSCISSAE.items() if has_unit(value) else ():
        with contextlib.suppress(ValueError):
            return name, convert(value, unit)
    raise ValueError(
        'expected a time, field or detuning with its unit, such as "1.5 us", "3.4 V/cm" or '
        f'"2 MHz", not {values.shown(value)}.'
    )


def _converted(amount: float, given: Unit, target: Unit, text: str, expected: str) -> float:
    units = registry()
    try:
        source = units.Quantity(amount, units.parse_units(given.name))
        roots = [str(units.get_root_units(unit.name)[1]) for unit in (given, target)]
    except (ImportError, MemoryError):
        raise
    except Exception:  # Pint's parser raises a dozen unrelated types
        raise _unreadable(text, expected) from None
    is_frequency = target.kind == "frequency"
    if is_frequency and given.name == "1/cm":
        source = source * units.speed_of_light * units.planck_constant
    is_energy = is_frequency and source.is_compatible_with("J")
    if is_energy:
        source = source / units.planck_constant
    # To Pint an angle is a plain number, and so is a count or a bit.
    is_no_angle = roots[1] == "radian" != roots[0]
    if is_no_angle or not source.is_compatible_with(target.name):
        raise ValueError(f"expected {expected}, not {values.shown(text)}.")
    result = float(source.m_as(target.name))
    if not is_frequency:
        return result
    # Pint takes Hz, rad/s and 1/s for one unit, so the factor of 2π is decided here.
    radians = "radian" in str(source.units)
    if radians == (is_energy or "hertz" in str(source.units)):
        raise ValueError(f"{values.shown(text)} leaves a factor of 2π open. Give {expected}.")
    if radians == target.angular:
        return result
    return result / math.tau if radians else result * math.tau


def _unreadable(text: str, expected: str) -> ValueError:
    return ValueError(f"cannot read the unit in {values.shown(text)}. Give {expected}.")
