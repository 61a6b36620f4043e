"""Every computed figure of the thesis's Chapters 2, 3, 4 and 7, by its number there."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from frozengas.analysis import summary
from frozengas.analysis.choices import Choice
from frozengas.engine.console import say
from frozengas.engine.phrases import counted
from frozengas.figures import simulations, theory
from frozengas.plots import style
from frozengas.plots.drawing import Look, draw
from frozengas.result import Result


@dataclass(frozen=True)
class Entry:
    number: str
    name: str
    caption: str
    make: Callable[..., Figure]
    """Given the result of `job`, if there is one."""
    job: str | None = None

    def figure(self, results: dict[str, Result]) -> Figure:
        title = f"Figure {self.number}: {self.caption}"
        if self.job is None:
            figure = self.make()
        else:
            result = results[self.job]
            figure = self.make(result)
            title += f" ({counted(result.realizations, 'realization')})"
        style.entitle(figure, title)
        return figure


def _plot(kind: str, against: str | None = None, **choices: Choice) -> Callable[[Result], Figure]:
    def make(result: Result) -> Figure:
        figure, notes = draw(result, kind, choices, Look(against, title=""))
        for note in notes:
            if note and not isinstance(note, summary.Caution):  # those are said once for the job
                say(f"Note on a plot of {kind}: {note}")
        return figure

    return make


def _entries() -> Iterator[Entry]:
    yield Entry("2.1", "signal", "the exact signal at u = 0", theory.signal)
    yield Entry("2.2", "width", "the width at u = 0", theory.width)
    yield Entry("2.3", "saturation", "the saturation lineshape at u = 0", theory.saturation)

    yield Entry("3.1", "distribution", "where the p excitation ends up", theory.distribution)
    for first, name in (2, "moment"), (5, "length"):
        for number, delta in enumerate(theory.DETUNINGS, first):
            caption, job = f"{name}s at u = 0, Δ/v = {delta}", "figure-localization"
            make = partial(simulations.localization, detuning=delta, name=name)
            yield Entry(f"3.{number}", f"{name}s-detuning-{delta}", caption, make, job)

    yield Entry("4.1", "hubbard", "the signal of the Hubbard band at u = v, Δ = 0", theory.hubbard)
    exchanges = (0, 0.25, 1, 4)
    for number, u in enumerate(exchanges, 2):
        caption = f"the spectrum in theory, at u/v = {u}"
        yield Entry(f"4.{number}", f"theory-u-{u}", caption, partial(theory.approximations, u))
    for number, name in enumerate(("a0_real", "a0_imag"), 6):
        amplitude = partial(simulations.amplitude, name=name)
        yield Entry(f"4.{number}", name.replace("_", "-"), "the amplitude", amplitude, "thesis")
    for number, u in enumerate(exchanges, 8):
        caption, spectra = f"the spectrum at u/v = {u}", partial(simulations.spectra, u=u)
        yield Entry(f"4.{number}", f"spectrum-u-{u}", caption, spectra, "figure-spectrum")

    for number, u in enumerate((0, 0.25, 1, 2, 4), 1):
        yield Entry(f"7.{number}", f"signal-u-{u}", "the signal", _plot("signal", u=u), "thesis")
    yield Entry("7.6", "width-time", "the width", _plot("widths"), "figure-width-time")
    yield Entry("7.7", "width-u", "the width", _plot("widths", against="u"), "figure-width-u")
    # The measured points of these three are not available, and are left out.
    for place, name, density, kind, job in (
        ("7.8", "rubidium-dense", "2.25×10⁹", "signal", "rubidium-signal"),
        ("7.9", "rubidium-dilute", "6.70×10⁸", "signal", "figure-rubidium-dilute"),
        ("7.10", "rubidium-width", "2×10⁹", "widths", "figure-rubidium-width"),
    ):
        caption = f"rubidium at {density} cm⁻³"
        yield Entry(place, name, caption, _plot(kind), job)


FIGURES = tuple(_entries())
