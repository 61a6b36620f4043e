"""What `frozengas show` prints."""

import json
import math
from pathlib import Path

import numpy as np

from frozengas.analysis import summary
from frozengas.analysis.description import describe_job
from frozengas.api import load
from frozengas.cli.commands import ShowCommand
from frozengas.engine.phrases import counted, duration
from frozengas.engine.store.hdf5 import FORMAT_VERSION
from frozengas.result import Result

_MOST_ROWS, _MOST_COLUMNS = 9, 5


def carry_out(request: ShowCommand) -> None:
    result = load(request.result)
    print(as_json(result) if request.as_json else as_text(result, request.result))


def as_json(result: Result) -> str:
    error = summary.largest_error(result)
    document = {
        "format_version": FORMAT_VERSION,
        **result.attributes,
        "complete": result.complete,
        "job": result.job.to_dict(),
        "largest_signal_error": error if math.isfinite(error) else None,
        "arrays": {
            name: dict(zip(result.axes(name), result[name].shape, strict=True))
            for name in result.keys()  # noqa: SIM118
        },
        "notes": summary.cautions(result),
    }
    return json.dumps(document, indent=2, allow_nan=False)


def as_text(result: Result, path: Path) -> str:
    attributes = result.attributes
    status = f"complete, {counted(result.realizations, 'realization')}"
    if not result.complete:
        status = f"partial, {result.realizations:,} of {result.job.run.realizations:,} realizations"
    averages = [name for name in result.keys() if f"{name}_error" in result]  # noqa: SIM118
    lines = [
        f"{path}: {status}, seed {attributes['seeds']}",
        describe_job(result.job),
        f"Holds {', '.join(averages)}, each with its error.",
        *summary.facts(result),
        f"Started {attributes['started']}; took {duration(attributes['wall_seconds'])}, last on "
        f"{counted(attributes['ranks'], 'rank')}; frozengas {attributes['frozengas_version']}.",
        *(f"Note: {line}" for line in summary.cautions(result)),
    ]
    return "\n".join(lines + (["", *_final_signal(result)] if result.realizations else []))


def _final_signal(result: Result) -> list[str]:
    last = int(result.time.argmax())
    rows, columns = _spread(len(result.detuning), _MOST_ROWS), _spread(len(result.u), _MOST_COLUMNS)
    scales = result.job.scales
    title = f"Signal at vt = {result.time[last]:.4g}"
    title += f" ({result.time[last] * scales.time:.4g} µs)" if scales else ""
    is_all = len(rows) * len(columns) == result.signal[..., 0].size
    header = f"{'Δ/v':>8}" + f"{'MHz':>9}" * bool(scales) + f"{'V/cm':>9}" * ("field" in result)
    lines = [
        title + (":" if is_all else ', for some points ("frozengas export" gives all):'),
        header + "".join(f"{f'u = {result.u[column]:.4g}':>18}" for column in columns),
    ]
    for row in rows:
        line = f"{result.detuning[row]:8.4g}"
        line += f"{result.detuning[row] * scales.frequency:9.4g}" if scales else ""
        line += f"{result.field[row]:9.5g}" if "field" in result else ""
        for column in columns:
            at = column, row, last
            line += f"{result.signal[at]:9.4f} ± {result.signal_error[at]:6.4f}"
        lines.append(line)
    return lines


def _spread(size: int, most: int) -> list[int]:
    return [round(place) for place in np.linspace(0, size - 1, min(size, most))]
