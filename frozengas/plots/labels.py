"""The names of the axes, in the job's units and in the laboratory's."""

from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from frozengas.engine.axes import AXES, LENGTH, TIME
from frozengas.engine.units.lab import Scales

_TEX = str.maketrans({"Δ": r"\Delta", "ω": r"\omega", "ε": r"\epsilon", "ₚ": "_p", "′": "'"})


@dataclass(frozen=True)
class Ruler:
    """One side of a plot. With a [lab] section, the job's own units go on the opposite side."""

    label: str
    factor: float = 1.0
    opposite: str | None = None

    @classmethod
    def of(cls, name: str, scales: Scales | None = None) -> "Ruler":
        axis = AXES[name]
        kind, symbol = axis.dimension, axis.symbol.translate(_TEX)
        named = f"{axis.words} ${symbol}$".strip() if symbol else axis.words
        if kind == TIME:
            own, named = f"{axis.words} $vt$", axis.words
        elif axis.unit == "v":
            own = f"{axis.words} ${symbol}/v$" if symbol else f"{named} ($v$)"
            over = r"2\pi" if axis.symbol == "ω" else "h"  # all others are energies
            named = f"{axis.words} ${symbol}/{over}$" if symbol else named
        else:
            own = named + f" ({'$n^{-1/3}$' if kind == LENGTH else axis.unit})" * (axis.unit != "1")
        if scales is None or kind is None:
            return cls(own)
        return cls(f"{named} ({kind.lab_unit})", getattr(scales, kind.name), own)

    def mark(self, ax: Axes, side: str, first: bool = True, second: bool = True) -> None:
        """Label the "x" or "y" axis (if `first`), and add the one opposite (if `second`)."""
        own = getattr(ax, f"{side}axis")
        low, high = own.get_view_interval()
        if is_log := own.get_scale() == "log":
            _tick_plainly(own, high / low)
        if first:
            getattr(ax, f"set_{side}label")(self.label)
        if second and self.opposite:
            functions = (lambda x: x / self.factor, lambda x: x * self.factor)
            place = "top" if side == "x" else "right"
            other = getattr(ax, f"secondary_{side}axis")(place, functions=functions)
            other.tick_params(which="both", direction="in")
            getattr(other, f"set_{side}label")(self.opposite)
            if is_log:
                _tick_plainly(getattr(other, f"{side}axis"), high / low)


def _tick_plainly(axis: Axis, span: float) -> None:
    """Put numbers such as 0.2 and 5 on a logarithmic axis, in place of powers of ten."""
    steps = (1,) if span > 100 else (1, 2, 5) if span > 5 else range(1, 10)
    axis.set_major_locator(LogLocator(subs=list(steps)))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def setting(axis: str, value: float, scales: Scales | None = None) -> str:
    """Such as "Δ = 2v (1.55 MHz)"."""
    kind, symbol = AXES[axis].dimension, AXES[axis].symbol.translate(_TEX)
    units = {"v": "$v$", "1": "", TIME.unit: "", LENGTH.unit: " $n^{-1/3}$"}
    unit = units.get(AXES[axis].unit, f" {AXES[axis].unit}")
    number = f"{value + 0.0:.4g}".replace("-", "−")
    amount = unit if (number, unit) == ("1", "$v$") else number + unit * bool(value)
    text = f"${'v' * (kind == TIME)}{symbol}$ = {amount}"
    if scales is None or kind is None or not value:
        return text
    lab = f"{value * getattr(scales, kind.name):.3g}".replace("-", "−")
    return f"{text} ({lab} {kind.lab_unit})"
