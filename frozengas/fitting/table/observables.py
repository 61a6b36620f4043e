"""What a table can be fitted to: its signal at resonance, or the width of its line."""

from dataclasses import dataclass
from typing import ClassVar

from frozengas.engine.datafiles.measurement import Measurement
from frozengas.fitting.replicas import Replicas, bias
from frozengas.fitting.table.curves import SignalCurves, TableCurves, WidthCurves
from frozengas.fitting.table.grids import Lines, WidthKind, signal_grid, width_grid
from frozengas.fitting.table.lineshapes import SCAN
from frozengas.output.console import say
from frozengas.result import Result


@dataclass(frozen=True)
class Signal:
    name: ClassVar[str] = "signal"
    kind: ClassVar[type[TableCurves]] = SignalCurves

    def curves(self, table: Result) -> TableCurves:
        return SignalCurves(signal_grid(_lines(table)), bias=bias(table))

    def label(self, measurement: Measurement) -> str:
        return measurement.label or self.name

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
        grid, notes = width_grid(_lines(table), self.measure, self.broadening > 0)
        for note in notes:
            say(note)
        return WidthCurves(grid, self.broadening, bias(table) / float(table.signal.max()))

    def label(self, measurement: Measurement) -> str:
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


Observable = Signal | Width


def _lines(table: Result) -> Lines:
    return Lines(table.u, table.detuning, table.time, Replicas.of(table))
