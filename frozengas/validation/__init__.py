"""Check a result against everything exact that is known for its job."""

from collections.abc import Callable, Iterator

from frozengas.engine.errors import InputError
from frozengas.engine.spec import is_exact
from frozengas.result import Result
from frozengas.validation import (
    approximation,
    collisions,
    cpa,
    fixed,
    gas,
    identities,
    rise,
    spectra,
)
from frozengas.validation.comparison import Comparison
from frozengas.validation.report import FALSE_ALARM, Validation, Verdict

Finding = Verdict | Comparison | str
"""A finished line of the table, one that awaits its share of the false alarms, or a remark."""

_CHECKS: tuple[Callable[[Result], Iterator[Finding]], ...] = (
    gas.check,
    rise.check,
    collisions.check,
    fixed.check,
    identities.check,
    spectra.check,
    cpa.check,
)
# An approximation may miss an exact curve. What it must get right is the start.
_OF_APPROXIMATIONS = rise.check, identities.check, approximation.check


def validate(result: Result) -> Validation:
    """Apply every check that fits the job of `result`."""
    if not result.realizations:
        raise InputError("the result holds no realizations yet. Let its run go on, and try again.")
    if broken := identities.not_finite(result):
        return Validation([broken], [])
    checks = _CHECKS if is_exact(result.job) else _OF_APPROXIMATIONS
    findings = [finding for check in checks for finding in check(result)]
    comparisons = [finding for finding in findings if isinstance(finding, Comparison)]
    level = FALSE_ALARM / max(len(comparisons), 1)
    rows = [
        finding.judge(level) if isinstance(finding, Comparison) else finding
        for finding in findings
        if not isinstance(finding, str)
    ]
    remarks = [finding for finding in findings if isinstance(finding, str)]
    if resolved := [one.resolution(level) for one in comparisons if one.focus]:
        remarks.insert(0, _resolution(min(resolved)))
    return Validation(rows, remarks)


def _resolution(fraction: float) -> str:
    if fraction < 0.3:
        return (
            f"This result is precise enough to expose an error of {fraction:.1%} in the coupling."
        )
    return (
        "This result could hide an error of 30% in the coupling. A sharper test needs more "
        "realizations, and times near 1/v on resonance."
    )
