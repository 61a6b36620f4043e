"""Every table that a result gives, by name. Each is also a kind of plot."""

from collections.abc import Callable, Mapping

import numpy as np

from frozengas.analysis import lengths, lineshape, scaling, sequence, stored, summary, widths
from frozengas.analysis.averages import Averages
from frozengas.analysis.choices import Choice, Choices
from frozengas.analysis.table import Table
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import quoted
from frozengas.engine.spec import is_exact
from frozengas.engine.units.values import suggestion

TABLES: dict[str, Callable[[Averages, Choices], Table]] = {
    "signal": stored.table("signal"),
    "amplitude": stored.table("a0_real", "a0_imag", "survival"),
    "lineshape": lineshape.lineshape,
    "widths": widths.widths,
    "spectrum": stored.table("spectrum"),
    "radial": stored.radial,
    "moments": stored.table("moment"),
    "lengths": lengths.lengths,
    "scaling": scaling.scaling,
    "sequence": sequence.sequence,
}

# A user may well ask by the name of an array or a method.
_SYNONYMS = {
    **dict.fromkeys(("a0", "a0_real", "a0_imag", "survival"), "amplitude"),
    **dict.fromkeys(("width", "fwhm", "half_widths"), "widths"),
    **dict.fromkeys(("length", "localization", "localization_lengths"), "lengths"),
    **dict.fromkeys(("pulse", "pulses"), "sequence"),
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


def build(result: Averages, name: str, given: Mapping[str, Choice]) -> Table:
    name = proper_name(name)
    if not result.realizations:
        raise InputError("this result holds no realizations yet. Let its run go on first.")
    job, field = result.job, result.field if "field" in result else None
    choices = Choices(given, job.scales, field)
    table = TABLES[name](result, choices)
    choices.refuse_the_rest(name)
    places = choices.places.get("detuning")
    # The scaling rule stretches the detunings, which then belong to other fields.
    if field is not None and places is not None and name != "scaling":
        table._add("field", "detuning", field[places])
    if not is_exact(job) and "u" in table:
        table._add("approximate", "u", np.ones(len(table.u)))
        table._add("signal_bias", "u", np.full(len(table.u), result.attributes.get("signal_bias")))
    table.notes += tuple(summary.cautions(result, with_moments="power" in table))
    if not result.complete:
        done = f"{result.realizations:,} of {job.run.realizations:,} realizations"
        table.notes += (f"The result is partial: {done}.",)
    return table
