"""Every table that a result gives, by name. Each is also a kind of plot."""

from collections.abc import Callable, Mapping

from frozengas.analysis import lengths, lineshape, scaling, stored, summary, widths
from frozengas.analysis.choices import Choice, Choices
from frozengas.analysis.table import Table
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import quoted
from frozengas.engine.units.values import suggestion
from frozengas.result import Result

TABLES: dict[str, Callable[[Result, Choices], Table]] = {
    "signal": stored.signal,
    "amplitude": stored.amplitude,
    "lineshape": lineshape.lineshape,
    "widths": widths.widths,
    "spectrum": stored.spectrum,
    "radial": stored.radial,
    "moments": stored.moments,
    "lengths": lengths.lengths,
    "scaling": scaling.scaling,
}

# A user may well ask by the name of an array or a method.
_SYNONYMS = {
    **dict.fromkeys(("a0", "a0_real", "a0_imag", "survival"), "amplitude"),
    **dict.fromkeys(("width", "fwhm", "half_widths"), "widths"),
    **dict.fromkeys(("length", "localization", "localization_lengths"), "lengths"),
    "moment": "moments",
    "radial_signal": "radial",
    "scaling_rule": "scaling",
}


def proper_name(name: str) -> str:
    key = name.strip().lower().replace("-", "_")
    key = _SYNONYMS.get(key, key)
    if key not in TABLES:
        raise InputError(f"no table or plot is called {quoted(name)}. {suggestion(key, TABLES)}")
    return key


def build(result: Result, name: str, given: Mapping[str, Choice]) -> Table:
    name = proper_name(name)
    if not result.realizations:
        raise InputError("this result holds no realizations yet. Let its run go on first.")
    choices = Choices(given, result.job.scales)
    table = TABLES[name](result, choices)
    choices.refuse_the_rest(name)
    table.notes += tuple(_cautions(result, table))
    return table


def _cautions(result: Result, table: Table) -> list[str]:
    notes = [note for note in summary.cautions(result) if "power" in table or "rᵖ" not in note]
    if not result.complete:
        total = result.job.run.realizations
        notes.append(f"The result is partial: {result.realizations:,} of {total:,} realizations.")
    return notes
