"""A finished fit: as numbers, as text, and as a plot."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING, Any

from frozengas.engine.datafiles.measurement import Measurement
from frozengas.fitting.curves import NOISE
from frozengas.fitting.data import line_names
from frozengas.fitting.doubts import doubts
from frozengas.fitting.estimate import Estimate, Fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Report:
    """Made by `frozengas.fit`. `print` shows it as the command does.

    Each parameter is an item and an attribute, with `value` and its 95% `interval`:
    `report.density.value`, `report["scale 2"].interval`.
    """

    fit: Fit
    sources: Sequence[Measurement]
    remarks: Sequence[str] = ()
    """What was assumed."""
    cautions: Sequence[str] = ()
    """Warnings beyond the `doubts` that any fit may raise."""
    notes: Sequence[str] = ()
    derived: Mapping[str, Estimate | None] = field(default_factory=dict)
    """What follows from the parameters, by its name in `to_dict`."""
    extra_rows: Mapping[str, Estimate] = field(default_factory=dict)
    """The same for the text, by label."""

    def __getitem__(self, name: str) -> Estimate:
        return self.fit.estimates[name]

    def __getattr__(self, name: str) -> Estimate:
        if "fit" in vars(self) and name in self.fit.estimates:
            return self[name]
        raise AttributeError(f"this fit has no {name}")

    @property
    def warnings(self) -> list[str]:
        """What to know before quoting the values."""
        return [*doubts(self.fit), *self.cautions]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. The offset and scale at its top are those of the first file."""

        def entry(estimate: Estimate | None) -> dict[str, Any] | None:
            if estimate is None:
                return None
            return {"value": estimate.value, "interval": list(estimate.interval)}

        files = []
        for file, source in enumerate(self.sources):
            offset, scale = (entry(self[name]) for name in line_names(file))
            files.append(
                {"name": source.name, "points": len(source.x), "offset": offset, "scale": scale}
            )
        names = [*(parameter.name for parameter in self.fit.curves.parameters), *line_names(0)]
        return {
            "points": sum(len(source.x) for source in self.sources),
            **{name: entry(self[name]) for name in names},
            **{name: entry(estimate) for name, estimate in self.derived.items()},
            **({"files": files} if len(files) > 1 else {}),
        }

    def plot(self) -> Figure:
        """The data, the fitted curve and the residuals of each file."""
        from frozengas.fitting.plot import draw

        lines = []
        for parameter in self.fit.curves.parameters:
            value, interval = rounded(self[parameter.name])
            lines.append(f"{parameter.name} = {value} {parameter.unit}".rstrip() + f" ({interval})")
        return draw(self.fit, self.sources, "\n".join(lines))

    def __repr__(self) -> str:
        return "\n".join([*self._table(), "", *self._statistics(), *self.remarks])

    def _table(self) -> list[str]:
        curves = self.fit.curves
        units = {p.name: f" ({p.unit})" for p in curves.parameters if p.unit}
        rows = {n + units.get(n, ""): self[n] for n in curves.names if n not in curves.held}
        lines = [("", "value", "95% interval")]
        lines += [(label, *rounded(e)) for label, e in (rows | dict(self.extra_rows)).items()]
        column = max(len(value) for _, value, _ in lines)
        return [f"{label:<19}{value:<{column}}   {interval}" for label, value, interval in lines]

    def _statistics(self) -> list[str]:
        fit = self.fit
        text = [_goodness(fit)]
        for source, data in zip(self.sources, fit.data, strict=True):
            if len(data.x) < len(source.x):
                text.append(f"The {len(source.x)} rows were averaged in {len(data.x)} bins.")
        shared = [p.name for p in fit.curves.parameters if p.name in fit.free]
        shown = fit.free if len(fit.data) == 1 else shared
        if pairs := list(combinations(enumerate(shown), 2)):
            listed = (f"{a}–{b} {fit.correlation[i, j]:+.2f}" for (i, a), (j, b) in pairs)
            text.append(f"Correlations: {', '.join(listed)}.")
        for name in shared[:1]:
            share = self[name].shares.get(NOISE, 0.0)
            text.append(
                f"The table's Monte Carlo error makes {share:.0%} of the variance of {name}."
            )
        return text


def rounded(estimate: Estimate) -> tuple[str, str]:
    """The value and the interval, to two digits of the interval's half width.

    >>> rounded(Estimate(2.312e9, 2.04e9, 2.861e9))
    ('2.31e9', '2.04e9 to 2.86e9')
    """
    numbers = estimate.value, estimate.low, estimate.high
    if estimate.low == estimate.high:
        return f"{estimate.value:.6g}", "fixed"
    size = max(map(abs, numbers))
    half = min((estimate.high - estimate.low) / 2, abs(estimate.value) or size)
    power = 0 if 1e-3 < size < 1e6 else math.floor(math.log10(abs(estimate.value) or size))
    decimals = min(max(1 - math.floor(math.log10(half)) + power, 0), 9)
    value, low, high = (f"{x / 10**power:.{decimals}f}{f'e{power}' * bool(power)}" for x in numbers)
    return value, f"{low} to {high}"


def _goodness(fit: Fit) -> str:
    text = f"χ² = {fit.chi2:.1f} for {fit.dof} degrees of freedom"
    if fit.has_errors:
        return f"{text}, with the errors in the file{'s' * (len(fit.data) > 1)}."
    if len(fit.data) > 1:
        return f"{text}, by construction: the residuals tell the noise where a file does not."
    noise = f"{100 * fit.sigma:.3g}% of its value" if fit.curves.is_relative else f"{fit.sigma:.3g}"
    return f"{text}, by construction: the residuals put the noise of a row at {noise}."
