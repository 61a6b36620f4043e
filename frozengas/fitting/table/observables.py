"""What a table can be fitted to: its signal at resonance, or the width of its line."""

from dataclasses import dataclass
from typing import ClassVar

from frozengas.engine.console import say
from frozengas.fitting.replicas import bias
from frozengas.fitting.table.curves import SignalCurves, TableCurves, WidthCurves
from frozengas.fitting.table.grids import Lines, WidthKind, signal_grid, width_grid
from frozengas.fitting.table.lineshapes import SCAN
from frozengas.result import Result


@dataclass(frozen=True)
class Signal:
    name: ClassVar[str] = "signal"
    kind: ClassVar[type[TableCurves]] = SignalCurves
    label: ClassVar[str] = ""
    """For a plot, in place of the heading in the file."""

    def curves(self, table: Result) -> TableCurves:
        return SignalCurves(signal_grid(Lines.of(table)), bias=bias(table))

    def remarks(self) -> list[str]:
        return []


@dataclass(frozen=True)
class Width:
    """`broadening` is the FWHM of a Lorentzian, in MHz."""

    name: ClassVar[str] = "width"
    kind: ClassVar[type[TableCurves]] = WidthCurves
    measure: WidthKind = "fwhm"
    broadening: float = 0.0

    def curves(self, table: Result) -> TableCurves:
        grid, notes = width_grid(Lines.of(table), self.measure, self.broadening > 0)
        for note in notes:
            say(note)
        return WidthCurves(grid, self.broadening, bias(table) / float(table.signal.max()))

    @property
    def label(self) -> str:
        return f"{'Lorentzian ' * (self.measure == 'lorentzian')}FWHM (MHz)"

    def remarks(self) -> list[str]:
        width = (
            "the true FWHM of the line (--width-kind lorentzian is for fitted Lorentzians)"
            if self.measure == "fwhm"
            else f"the FWHM of a Lorentzian with a baseline, fitted over ±{SCAN:g} FWHM"
        )
        extra = f"convolved with a Lorentzian of FWHM {self.broadening:g} MHz"
        return [
            f"The width is {width}. The line is {extra if self.broadening else 'not broadened'}."
        ]


Measurand = Signal | Width
