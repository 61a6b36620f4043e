"""Units as people spell them, and the factors between them.

The spellings are recognized here because Pint would take uS for a microsiemens and rad/s for Hz.
Pint supplies the factors.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["time", "length", "frequency"]

_PREFIXES = {
    "f": "f|femto",
    "p": "p|pico|piko|п",
    "n": "n|nano|н",
    # âμ is a UTF-8 µ that went through Windows-1252.
    "u": "u|μ|mu|micro|mikro|мк|âμ|î1⁄4",
    "m": "m|milli|м",
    "c": "c|centi",
    "": "",
}
_SECOND = "s|secs?|seconds?|sek|sekunden?|secondes?|segundos?|с|сек"
_METER = "m|meters?|metres?|м"
_SPELLINGS: list[tuple[str, str, Kind]] = [
    *((f"(?:{spelled})(?:{_SECOND})", f"{p}s", "time") for p, spelled in _PREFIXES.items()),
    *((f"(?:{spelled})(?:{_METER})", f"{p}m", "length") for p, spelled in _PREFIXES.items()),
    ("微秒", "us", "time"),
    ("microns?", "um", "length"),
    ("a0|bohrs?", "bohr", "length"),
    ("å|angstroms?|ångströms?", "angstrom", "length"),
    ("hz|hertz|гц", "Hz", "frequency"),
    ("khz|kilohertz|кгц", "kHz", "frequency"),
    ("mhz|megahertz|мгц", "MHz", "frequency"),
    ("ghz|gigahertz|ггц", "GHz", "frequency"),
]
_ANGULAR = re.compile(r"([kmg]?)rad(?:ians?)?(?:/|per|[*·⋅.]?)(.+?)(?:\^?\(?[-−]1\)?)?")
_TWO_PI = re.compile(r"2[*·⋅]?(?:π|pi)[x×*·⋅]?(.+)")
_MULTIPLE = re.compile(r"\s*([0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]+)?)[\s*]*(.+)")


@dataclass(frozen=True)
class Unit:
    """`multiple` times the unit that Pint knows as `name`. `angular` makes a time into rad/time."""

    name: str
    kind: Kind
    multiple: float = 1.0
    angular: bool = False

    def __str__(self) -> str:
        name = self.name.replace("u", "µ")
        name = f"rad/{name}" if self.angular else name
        return name if self.multiple == 1 else f"{self.multiple:g} {name}"

    def size(self, target: str) -> float:
        """This unit in terms of `target`. Frequencies count cycles, so rad/µs is 1/2π MHz."""
        if self.angular:
            return self.multiple * _factor(f"1/{self.name}", target) / (2 * math.pi)
        return self.multiple * _factor(self.name, target)


def parse_unit(text: str) -> Unit | None:
    r"""The time, length or frequency that `text` spells, in any letter case.

    >>> print(parse_unit(r"$\mu$Sec"), parse_unit("rad us^-1"), parse_unit("1/us"))
    µs rad/µs None
    """
    if "mHz" in text:
        return None  # A millihertz or a slip for MHz: nine orders of magnitude are too many to bet.
    plain = unicodedata.normalize("NFKC", text).casefold()
    plain = re.sub(r"\\(?:mathrm|text|rm|,)|[\s_${}\\]", "", plain).removesuffix(".")
    if cycles := _TWO_PI.fullmatch(plain):
        # An angular frequency in units of 2π × MHz is the same number as E/h in MHz.
        unit = _simple(cycles[1])
        return unit if unit and unit.kind == "frequency" else None
    if (angular := _ANGULAR.fullmatch(plain)) and "mrad" not in text:
        unit = _simple(angular[2])
        if unit and unit.kind == "time":
            multiple = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}[angular[1]]
            return Unit(unit.name, "frequency", multiple, angular=True)
    return _simple(plain)


def parse_option(text: str) -> Unit | None:
    """A unit that may come with a multiple, such as "40 ns" for a column of bin numbers."""
    if unit := parse_unit(text):
        return unit
    match = _MULTIPLE.fullmatch(text)
    if match and (unit := parse_unit(match[2])) and 0 < float(match[1]) < math.inf:
        return Unit(unit.name, unit.kind, unit.multiple * float(match[1]), unit.angular)
    return None


def ratio(source: str, target: str) -> float | None:
    """The size of any unit in terms of another, such as mV in V; None if Pint cannot tell."""
    if not re.fullmatch(r"[A-Za-zµμ]{1,20}/[A-Za-zµμ]{1,20}", f"{source}/{target}"):
        return None

    import pint

    try:
        return _factor(source, target)
    except (pint.PintError, ValueError):
        return None


def _simple(plain: str) -> Unit | None:
    for pattern, name, kind in _SPELLINGS:
        if re.fullmatch(pattern, plain):
            return Unit(name, kind)
    return None


def _factor(source: str, target: str) -> float:
    if source == target:
        return 1.0  # The usual case, which then does not wait for Pint to load.

    import pint

    # Rounded, because Pint's chain of prefixes leaves 999.9999999999999 for 1000.
    return float(f"{pint.Quantity(1.0, source).m_as(target):.14g}")
