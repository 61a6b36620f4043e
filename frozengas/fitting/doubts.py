"""What a user must know before quoting a fit."""

import numpy as np

from frozengas.fitting.curves import NOISE, Parameter
from frozengas.fitting.data import line_names
from frozengas.fitting.estimate import Estimate, Fit, misses

_LOOSE, _LOOSE_IF_CUT = 4.0, 2.0  # ratio of the ends of an interval
_AT_EDGE = 0.01  # in the logarithm
_NOISE_SHARE, _OTHER_SHARE = 0.5, 0.2
_OUTLYING, _MEDIAN_MISS = 6.0, 0.6745  # in standard deviations
_FEWEST_FOR_MEDIAN = 20


def doubts(fit: Fit) -> list[str]:
    """Warnings about the noise, the reach of the curves, and what the data leave open."""
    curves, estimates = fit.curves, fit.estimates
    warnings, limits = list(fit.warnings), curves.limits(fit.data)
    free = [parameter for parameter in curves.parameters if parameter.name in fit.free]
    for parameter in free:
        name = parameter.name
        warnings += _reach(parameter, estimates[name], limits[name], curves.wider)
    for file in range(len(fit.data)):
        if estimates[name := line_names(file)[1]].low < 0 < estimates[name].high:
            warnings.append(
                f"The interval of the {name} includes 0: the data show no clear signal."
            )
    warnings += _outliers(fit)
    for source, advice in curves.advice.items():
        shares = [estimates[p.name].shares.get(source, 0.0) for p in free if p.cure]
        if max(shares, default=0.0) > (_NOISE_SHARE if source == NOISE else _OTHER_SHARE):
            warnings.append(advice)
    return warnings


def _outliers(fit: Fit) -> list[str]:
    """A typing slip or a line cut short. The median keeps it from hiding in its own χ²."""
    warnings = []
    for file, signed in enumerate(misses(fit.curves, fit.values, fit.data)):
        data, miss = fit.data[file], np.abs(signed)
        usual, worst = max(np.median(miss) / _MEDIAN_MISS, fit.has_errors), np.argmax(miss)
        if len(miss) - len(fit.free) >= _FEWEST_FOR_MEDIAN and miss[worst] > _OUTLYING * usual:
            place = fit.curves.abscissas[file].shown(data.x[worst])
            place += f" in file {file + 1}" * (len(fit.data) > 1)
            warnings.append(
                f"The point at {place}, {data.value[worst]:.6g}, is much farther from the fit "
                "than most. If it is a mistake, start its line with #."
            )
    return warnings


def _reach(
    parameter: Parameter, estimate: Estimate, limits: tuple[float, float], wider: str
) -> list[str]:
    def is_edge(value: float) -> bool:
        # A range that ends at 0 is ended by nature, and not by the table.
        ends = np.arcsinh(np.array([value, *filter(None, limits)]) / parameter.knee)
        return bool(np.any(np.abs(ends[1:] - ends[0]) < _AT_EDGE))

    name, unit = parameter.name, f" {parameter.unit}".rstrip()
    covered = f"for these data it covers {name} from {limits[0]:.3g} to {limits[1]:.3g}{unit}"
    is_cut = is_edge(estimate.low) or is_edge(estimate.high)
    warnings = []
    if is_edge(estimate.value):
        warnings.append(
            f"The best fit is at the table's edge: {covered}. The true {name} may lie beyond, so "
            f"do not quote these values. Check the units, or {wider}."
        )
    elif is_cut:
        warnings.append(
            f"The interval of {name} is cut off at the table's edge ({covered}), so it may "
            f"reach farther, and the other intervals may be too narrow. To find out, {wider}."
        )
    if parameter.cure and estimate.high > (_LOOSE_IF_CUT if is_cut else _LOOSE) * estimate.low:
        warnings.append(
            f"The data do not constrain {name} well: anything from {estimate.low:.3g} to "
            f"{estimate.high:.3g}{unit} fits. {parameter.cure}."
        )
    return warnings
