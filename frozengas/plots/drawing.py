"""From a result to a figure."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frozengas.analysis import catalog
from frozengas.analysis.averages import Averages
from frozengas.analysis.choices import Choice
from frozengas.analysis.description import describe_physics
from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.engine.job.job import Job
from frozengas.engine.phrases import counted
from frozengas.engine.spec import is_exact, is_random, transfer_of
from frozengas.plots import style
from frozengas.plots.chart import Chart, Guide, arrange
from frozengas.plots.kinds import CHARTS
from frozengas.plots.painter import Painter


@dataclass(frozen=True)
class Look:
    against: str | None = None
    title: str | None = None
    theory: bool = True


def draw(
    result: Averages,
    kind: str,
    choices: Mapping[str, Choice],
    look: Look,
    ax: Axes | Sequence[Axes] | np.ndarray | None = None,
) -> tuple[Figure, list[str]]:
    """The figure, and what its reader should be told."""
    kind = catalog.proper_name(kind)
    is_at_one_time = look.against == "u" or (kind == "radial" and look.against != "time")
    if is_at_one_time and kind not in ("spectrum", "scaling") and choices.get("time") is None:
        choices = {**choices, "time": result.time.max()}
    table = catalog.build(result, kind, choices)
    chart = CHARTS[kind](result.job, table)
    if "field" in table and look.against != "detuning":
        chart = _along_the_field(chart, table.field, result.job)
    if not is_exact(result.job):  # on the axis, as a title can be replaced
        size = f"signal ± {result.attributes.get('signal_bias', 0):g}"
        label = f"{chart.ruler.label}\n({result.job.run.solver} approximation, {size})"
        chart = replace(chart, ruler=replace(chart.ruler, label=label))
    given = None if ax is None else list(np.array(ax, object).flat)
    if given is not None and not (given and all(isinstance(one, Axes) for one in given)):
        raise InputError("ax: expected Matplotlib axes, or a list of them.")
    layout = arrange(chart, look.against, None if given is None else len(given))
    painter = Painter(chart, layout, result.job.scales, look.theory)
    if given is None:
        figure = _on_own_figure(painter, len(layout.panels), layout.columns)
        title = _title(result, kind) if look.title is None else look.title
        if title:
            style.entitle(figure, title)
    else:
        figure = cast(Figure, given[0].figure.figure)
        painter.paint(given)
        if legend := painter.legend:
            given[0].legend(legend.values(), legend.keys(), fontsize="small", edgecolor="none")
        if look.title:
            given[0].title.update(style.plain(look.title))
    return figure, [*table.notes, *layout.notes]


def _along_the_field(chart: Chart, field: FloatArray, job: Job) -> Chart:
    """The same chart, with the field in place of the detuning."""
    transfer, scales, overlay = transfer_of(job), job.scales, chart.theory

    def renamed(axes: Iterable[str]) -> tuple[str, ...]:
        return tuple("field" if axis == "detuning" else axis for axis in axes)

    def theory(at: dict[str, Any]) -> dict[Guide, FloatArray]:
        if not (transfer and scales and overlay):
            return {}
        return overlay(at | {"detuning": transfer.detuning(at["field"]) / scales.frequency})

    axes = dict(zip(renamed(chart.axes), chart.axes.values(), strict=True)) | {"field": field}
    against, colored = renamed(chart.against), renamed(chart.colored)
    if "field" in against and len(field) > len(axes.get("time", field)):  # it is a scan
        against = tuple(sorted(against, key="field".__ne__))
    return replace(chart, axes=axes, against=against, colored=colored, theory=theory)


def _on_own_figure(painter: Painter, count: int, columns: int | None) -> Figure:
    figure, axes = style.panels(count, columns, sharex=True, sharey=True)
    grid: Any = axes[0].get_gridspec()
    painter.paint(axes, grid.ncols)
    style.legend(figure, painter.legend)
    return figure


def _title(result: Averages, kind: str) -> str:
    title = describe_physics(result.job)
    if is_random(result.job):
        title += "; " + counted(result.realizations, "realization").replace(" ", "\xa0")
    title += " (partial)" * (not result.complete)
    return "Scaling rule, a conjecture. From: " * (kind == "scaling") + title
