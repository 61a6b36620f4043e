"""What a user must know before quoting a fit."""

import numpy as np

from frozengas.engine.phrases import listed
from frozengas.fitting.curves import Curves
from frozengas.fitting.estimate import Estimate, Fit
from frozengas.fitting.surface import U_KNEE

_LOOSE, _LOOSE_IF_CUT = 4.0, 2.0  # ratio of the ends of an interval
_AT_EDGE = 0.01  # in the logarithm
_LARGE_SHARE = 0.5
_GRID_SHARE = 0.2
_OUTLYING, _MEDIAN_MISS = 6.0, 0.6745  # in standard deviations
_FEWEST_FOR_MEDIAN = 20


def doubts(fit: Fit, curves: Curves) -> list[str]:
    """Warnings about the noise, the reach of the table, and what the data leave open."""
    grid, estimates = curves.grid, fit.estimates
    warnings = list(fit.warnings)
    if "v" in fit.free:
        others = [name for name in fit.free if name != "v"]
        cure = "Measure over a wider range of times"
        cure += f", or give --fix for what is known of {listed(others)}" if others else ""
        warnings += _reach("v", estimates["v"], curves.v_range(fit.data.time), 0.0, cure)
    if "u" in fit.free:
        cure = "Fix u with --fix u=VALUE if it is known"
        warnings += _reach("u", estimates["u"], curves.u_range, U_KNEE, cure)
    if "scale" in fit.free and estimates["scale"].low < 0 < estimates["scale"].high:
        warnings.append("The interval of the scale includes 0: the data show no clear signal.")
    warnings += _outlier(fit, curves)
    fitted = [estimates[name] for name in ("v", "u") if name in fit.free]
    if any(estimate.noise_share > _LARGE_SHARE for estimate in fitted):
        warnings.append(
            "The table's Monte Carlo error exceeds that of the data. The intervals include it; a "
            "--result with more realizations would narrow them."
        )
    is_straight = len(grid.u) == 2 and estimates["u"].value not in grid.u
    if is_straight or any(estimate.u_grid_share > _GRID_SHARE for estimate in fitted):
        warnings.append(
            "The table has too few values of u to interpolate well. Give a --result with steps "
            "of a factor 1.5 or less, or fix u at one of its values."
        )
    if any(estimate.time_grid_share > _GRID_SHARE for estimate in fitted):
        warnings.append(
            "The table has too few times to interpolate well. Give a --result with a finer grid, "
            "above all at short times."
        )
    return warnings


def _outlier(fit: Fit, curves: Curves) -> list[str]:
    """A typing slip or a line cut short. The median keeps it from hiding in its own χ²."""
    data = fit.data
    misses = np.abs(data.value - fit.curve(curves, data.time)) * np.sqrt(data.weight)
    usual, worst = np.median(misses) / _MEDIAN_MISS, np.argmax(misses)
    if fit.dof < _FEWEST_FOR_MEDIAN or misses[worst] <= _OUTLYING * max(usual, fit.has_errors):
        return []
    return [
        f"The point at {data.time[worst]:.4g} µs, {data.value[worst]:.6g}, is much farther from "
        "the fit than most. If it is a mistake, start its line with #."
    ]


def _reach(
    name: str, estimate: Estimate, limits: tuple[float, float], knee: float, cure: str
) -> list[str]:
    def is_edge(value: float) -> bool:
        # No table goes below u = 0, so that end is nature's and not the table's.
        edges = np.array([limit for limit in limits if limit > 0])
        return bool(np.any(np.abs(np.log((value + knee) / (edges + knee))) < _AT_EDGE))

    unit = " rad/µs" if name == "v" else ""
    covered = f"for these data it covers {name} from {limits[0]:.3g} to {limits[1]:.3g}{unit}"
    is_cut = is_edge(estimate.low) or is_edge(estimate.high)
    warnings = []
    if is_edge(estimate.value):
        warnings.append(
            f"The best fit is at the table's edge: {covered}. The true {name} may lie beyond, so "
            "do not quote these values. Check the units, or give a larger table with --result."
        )
    elif is_cut:
        warnings.append(
            f"The interval of {name} is cut off at the table's edge ({covered}), so it may "
            "reach farther, and the other intervals may be too narrow. A larger --result "
            "would tell."
        )
    if estimate.high > (_LOOSE_IF_CUT if is_cut else _LOOSE) * estimate.low:
        warnings.append(
            f"The data do not constrain {name} well: anything from {estimate.low:.3g} to "
            f"{estimate.high:.3g}{unit} fits. {cure}."
        )
    return warnings
