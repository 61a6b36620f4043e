"""Units as people spell them, and the factors between them.

The spellings are recognized here because Pint would take uS for a microsiemens and rad/s for Hz.
Pint supplies the factors, and the rarer units. It loads slowly, so only a conversion loads it.
"""

import functools
import math
import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from frozengas.engine.errors import RunError
from frozengas.engine.units.numerals import in_ascii, split_number

UnitKind: TypeAlias = Literal["time", "length", "frequency", "field", "voltage"]
Terms: TypeAlias = tuple[tuple[str, int], ...]

_PREFIXES = {"f": "f|femto", "p": "p|pico|piko|п", "n": "n|nano|н", "m": "m|milli|м"}
_PREFIXES |= {"u": "u|μ|mu|micro|mikro|мк|âμ|î1⁄4"}  # âμ is a UTF-8 µ read as Windows-1252.
_PREFIXES |= {"c": "c|centi|с", "k": "k|kilo|к", "M": "m|mega|м", "G": "g|giga|г", "T": "t|tera"}
# Pint's name, what it measures, the prefixes that it takes, and its spellings in lower case.
_UNITS = [
    ("s", "time", "fpnum", "s|secs?|seconds?|sek|sekunden?|secondes?|segundos?|с|сек"),
    ("us", "time", "", "微秒"),
    ("m", "length", "fpnumc", "m|meters?|metres?|м"),
    ("um", "length", "", "microns?"),
    ("bohr", "length", "", "a_?0|bohrs?"),
    ("angstrom", "length", "", "å|angstroms?|ångströms?"),
    ("Hz", "frequency", "kMGT", "hz|hertz|гц"),
    ("V", "voltage", "umk", "v|volts?|в"),
    ("rad", "angle", "kMG", "rad|radians?"),
    ("K", "temperature", "num", "k|kelvins?"),
    ("debye", "dipole", "", "debyes?"),
    ("degree", "angle", "", "°|degs?|degrees?"),
    ("degC", "temperature", "", "°c|celsius"),
    ("u", "mass", "", "amu"),
]
_SPELLINGS = [
    (prefix + name, measure, f"(?:{_PREFIXES.get(prefix, '')})(?:{spelled})")
    for name, measure, prefixes, spelled in _UNITS
    for prefix in ("", *prefixes)
]
_KINDS: dict[Terms, UnitKind] = {
    (("time", 1),): "time",
    (("length", 1),): "length",
    (("frequency", 1),): "frequency",
    (("angle", 1), ("time", -1)): "frequency",
    (("voltage", 1), ("length", -1)): "field",
    (("voltage", 1),): "voltage",
}
SLIPS = {"mHz": "MHz", "mrad": "Mrad", "MV": "mV", "MK": "mK", "Ms": "ms", "Mm": "mm", "Ps": "ps"}
"""Proper symbols that a slip of the shift key makes of likelier ones."""

TWO_PI = re.compile(r"(?<![\d.])\(?2 ?\*? ?(?:π|pi)\)? ?[x*]? ?", re.IGNORECASE)
_TERM = re.compile(r" ?([/*.]?) ?((?:[^\W\d]|[°⁄]|(?<=î)1|(?<=⁄)4)+0?)(?: ?\^ ?)?(-?[1-3](?!\d))?")


@dataclass(frozen=True)
class Unit:
    """`multiple` times a product of powers of the units that Pint knows by these names."""

    terms: Terms
    kind: UnitKind | None = None
    multiple: float = 1.0

    @property
    def name(self) -> str:
        powers = (f"{'*/'[n < 0]}{name}^{abs(n)}".removesuffix("^1") for name, n in self.terms)
        return ("1" + "".join(powers)).removeprefix("1*")

    @property
    def angular(self) -> bool:
        return self.kind == "frequency" and len(self.terms) == 2

    def __str__(self) -> str:
        name = re.sub(r"\bu(?=\w)", "µ", self.name)
        return name if self.multiple == 1 else f"{self.multiple:g} {name}"

    def size(self, target: str) -> float:
        """This unit in terms of `target`. Frequencies count cycles, so rad/µs is 1/2π MHz."""
        factor = 1.0 if self.name == target else registry().Quantity(1.0, self.name).m_as(target)
        # Rounded, because Pint's chain of prefixes leaves 999.9999999999999 for 1000.
        return self.multiple * float(f"{factor:.14g}") / (math.tau if self.angular else 1)


@functools.lru_cache(maxsize=4096)
def spelled_unit(text: str) -> Unit | None:
    """Any product of units, with names that are not in the table left for Pint to judge.

    >>> print(spelled_unit("atoms per CM3"), spelled_unit("e·a₀"), spelled_unit("neV"))
    1/cm^3 e*bohr neV
    """
    text = unicodedata.normalize("NFKC", in_ascii(text[:80])).replace("**", "^")
    text = re.sub(r"\\(?:mathrm|text|rm|,)|[${}]|\\(?!mu)", "", text)
    text = re.sub(r"(?:\\mu|μ) *", "μ", " ".join(text.split())).strip(" _").removesuffix(".")
    text = re.sub(r"(?i)(?:^|[ _])per[ _]", "/", re.sub(r"(?<=[/^*])\(([\w^-]+)\)", r"\1", text))
    text = re.sub(r"(?i)^(?:(?:atoms?|at\.?|1) ?(?=/)|atoms? |\* ?)", "", text)
    text = re.sub(r"^e[ _]?(?=a_?0$)", "e*", text)
    if text not in SLIPS and (whole := _symbol(re.sub(r"[ _]", "", text)))[1]:
        text = whole[0]  # as in "micro seconds"
    if not text or _TERM.sub("", text):
        return None
    found = [
        (*_symbol(symbol), int(power or 1) * (-1 if sign == "/" else 1))
        for sign, symbol, power in _TERM.findall(text)
    ]
    kind = _KINDS.get(tuple((measure, power) for _, measure, power in found))
    return Unit(tuple((name, power) for name, _, power in found), kind)


def parse_unit(text: str) -> Unit | None:
    r"""The unit of a column, in any letter case: one of a known `UnitKind`, or else None.

    >>> print(parse_unit(r"$\mu$Sec"), parse_unit("rad us^-1"), parse_unit("1/us"))
    µs rad/µs None
    """
    # "Time (Ms)" is only title case, but on mHz for MHz nine orders of magnitude would be bet.
    text, cycles = TWO_PI.subn("", in_ascii(text.lower() if text in ("Ms", "Mm", "Ps") else text))
    unit = spelled_unit(text)
    # An angular frequency in units of 2π × MHz is the same number as E/h in MHz.
    if not unit or not unit.kind or (cycles and (unit.kind != "frequency" or unit.angular)):
        return None
    return unit


def parse_option(text: str) -> Unit | None:
    """A unit that may come with a multiple, such as "40 ns" for a column of bin numbers."""
    if unit := parse_unit(text):
        return unit
    multiple, rest = split_number(text)
    unit = parse_unit(rest)
    return replace(unit, multiple=multiple) if unit and multiple and abs(multiple) < 1e30 else None


@functools.cache
def registry() -> Any:
    try:
        import pint

        return pint.UnitRegistry()
    except Exception as error:  # A broken install fails in any way, and is no fault of the input.
        raise RunError(
            f"the library Pint, which converts units, does not load ({type(error).__name__}: "
            f'{error}). Install it again: pip install --upgrade "pint>=0.24.4".'
        ) from error


def _symbol(symbol: str) -> tuple[str, str]:
    """Pint's name and what it measures, or else the symbol as it is and no measure."""
    folded = symbol.casefold()
    for name, measure, pattern in () if symbol in SLIPS else _SPELLINGS:
        if re.fullmatch(pattern, folded):
            return name, measure
    return symbol, ""
