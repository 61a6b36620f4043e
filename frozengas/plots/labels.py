"""The names of the axes, in the job's units and in the laboratory's."""

from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from frozengas.analysis.table import DIMENSIONS
from frozengas.engine.units.lab import Scales

# Each has its label in the job's units, that in the laboratory's, and its symbol and unit.
_AXES = {
    "time": ("time $vt$", "time (µs)", "", ""),
    "detuning": (r"detuning $\Delta/v$", r"detuning $\Delta/h$ (MHz)", r"$\Delta$", "$v$"),
    "frequency": (r"frequency $\omega/v$", r"frequency $\omega/2\pi$ (MHz)", r"$\omega$", "$v$"),
    "broadening": (r"broadening $\epsilon/v$", r"$\epsilon/h$ (MHz)", r"$\epsilon$", "$v$"),
    "radius": ("distance $r$ ($n^{-1/3}$)", "distance $r$ (µm)", "$r$", " $n^{-1/3}$"),
    "u": ("exchange $u/v$", "", "$u$", "$v$"),
    "power": ("power $p$", "", "$p$", ""),
    "ratio": ("$N'/N$", "", "$N'/N$", ""),
    "fwhm": ("half width ($v$)", "half width (MHz)", "", ""),
    "length": ("localization length $l_p$ ($n^{-1/3}$)", "localization length $l_p$ (µm)", "", ""),
}
_LAB_UNITS = {"time": "µs", "frequency": "MHz", "length": "µm"}


@dataclass(frozen=True)
class Ruler:
    """One side of a plot. With a [lab] section, the job's own units go on the opposite side."""

    label: str
    factor: float = 1.0
    opposite: str | None = None

    @classmethod
    def of(cls, name: str, scales: Scales | None = None) -> "Ruler":
        own, lab, _, _ = _AXES[name]
        if scales is None or name not in DIMENSIONS:
            return cls(own)
        return cls(lab, getattr(scales, DIMENSIONS[name]), own)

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
    _, _, symbol, unit = _AXES[axis]
    number = f"{value + 0.0:.4g}".replace("-", "−")
    amount = unit if (number, unit) == ("1", "$v$") else number + unit * bool(value)
    text = f"$vt$ = {number}" if axis == "time" else f"{symbol} = {amount}"
    if scales is None or axis not in DIMENSIONS or not value:
        return text
    lab = f"{value * getattr(scales, DIMENSIONS[axis]):.3g}".replace("-", "−")
    return f"{text} ({lab} {_LAB_UNITS[DIMENSIONS[axis]]})"
