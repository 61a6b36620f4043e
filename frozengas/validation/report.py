"""The outcome of a validation, and its table."""

import math
import textwrap
from dataclasses import dataclass

FALSE_ALARM = 1e-3
"""A correct run fails with at most this probability, all statistical checks taken together."""

_WIDTH = 100


@dataclass(frozen=True)
class Verdict:
    """One check, at its worst point."""

    name: str
    points: int
    deviation: float
    """Result minus expectation."""
    limit: float
    """The size at which the deviation would fail. NaN marks a row that is only information."""
    place: str = ""
    error: float = 0.0
    """The standard error at that point, or 0 if only rounding is in play."""
    failed: bool = False
    theory: bool = False
    """Whether it compares with an exact result, and not only the result with itself."""

    @property
    def verdict(self) -> str:
        return "FAIL" if self.failed else "info" if math.isnan(self.limit) else "pass"

    def cells(self) -> tuple[str, ...]:
        unit = self.error if self.error > 0 else math.nan
        sigmas, most = self.deviation / unit, self.limit / unit
        if math.isfinite(most):
            limit = f"{most:.1f} σ" if most < 1000 else f"{self.limit:.1e}"
        else:
            limit = "none" if math.isinf(self.limit) else f"{self.limit:.1e}"
        in_sigmas = f"{sigmas:+.1f}" if abs(sigmas) < 1e4 else f"{sigmas:+.0e}"
        return (
            self.name,
            f"{self.points:,}",
            f"{self.deviation + 0.0:+.1e}",
            "" if math.isnan(sigmas) else in_sigmas,
            "" if math.isnan(self.limit) else limit,
            self.verdict,
            self.place,
        )


@dataclass(frozen=True)
class Validation:
    rows: list[Verdict]
    remarks: list[str]

    @property
    def failures(self) -> list[Verdict]:
        return [row for row in self.rows if row.failed]

    @property
    def passed(self) -> bool:
        return not self.failures

    def __str__(self) -> str:
        heading = ("Check", "Points", "Deviation", "in σ", "Limit", "Verdict", "Worst point")
        table = [heading, *(row.cells() for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join(map("{:{}{}}".format, cells, "<>>>><<", widths)).rstrip() for cells in table
        ]
        paragraphs = [*self.remarks, "", self._verdict()] if self.remarks else [self._verdict()]
        return "\n".join([*lines, "", *(textwrap.fill(text, _WIDTH) for text in paragraphs)])

    def _verdict(self) -> str:
        checks = [row for row in self.rows if row.verdict != "info"]
        if self.failures:
            names = "; ".join(row.name for row in self.failures)
            return (
                f"FAILED {len(self.failures)} of {len(checks)} checks: {names}. Chance does that "
                f"to fewer than 1 in {1 / FALSE_ALARM:.0f} correct runs. Do not use these numbers. "
                "If another seed fails too, please report it, with the job."
            )
        if any(row.theory for row in checks):
            return f"PASSED all {len(checks)} checks."
        return (
            "Nothing exact applies to this job, so its physics was not tested. It PASSED the "
            f"{len(checks)} checks of bounds and sum rules."
        )
