"""The factors that take the columns of a measurement to µs, V/cm, MHz and absolute errors."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.table import Table
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import quoted
from frozengas.engine.units.numerals import is_number
from frozengas.engine.units.spelling import Unit, parse_option, ratio

_FREQUENCIES = "Hz, kHz, MHz or GHz for E/h, or rad/s or rad/us for an angular frequency"
_QUANTITIES = {
    "time": ("time", "s, ms, us, ns or ps"),
    "field": ("field", 'V/cm, mV/cm or V/m, or the field per volt, such as "0.42 V/cm"'),
    "detuning": ("frequency", _FREQUENCIES),
    "width": ("frequency", _FREQUENCIES),
}
_ONE_SIGMA = re.compile(r"|1?[ -]?(?:σ|sigma|sd|std|sem|s\.d\.|s\.e\.m\.)|stat\.?|abs\.?|±|\+/-")
_OTHER_SPREAD = re.compile(
    r"(?<![^\W_])[2-9][\s_*×-]*(?:σ|sigma|sd|std|sem)|9\d(?:\.\d+)?\s*%|variance"
    r"|(?:σ|sigma|std|err|error)(?:²|\^2|\*\*2|[\s_]squared)"
)


def given_unit(quantity: str, text: str, option: Callable[[str], str]) -> Unit:
    """The unit that an option states for a "time", "field", "detuning" or "width"."""
    kind, choices = _QUANTITIES[quantity]
    plain = re.sub(r"(?i)(?<=m)\)? *(?:/|per) *v(?:olt)? *$", "", text)
    unit = parse_option(f"{plain} V/cm" if kind == "field" and is_number(plain) else plain)
    if not unit or unit.kind != kind or (unit.multiple < 0 and quantity in ("time", "width")):
        place = f"{option(f'{quantity}_unit')} {quoted(text)}"
        raise InputError(f"{place}: not a known unit of {kind}. Use {choices}.")
    return unit


def column_unit(
    table: Table, column: int, quantity: str, given: Unit | None, notes: list[str]
) -> Unit:
    """The unit of a column: the `given` one, or else that of the header."""
    (kind, choices), option = _QUANTITIES[quantity], table.option(f"{quantity}_unit")
    heading = table.heading(column)
    unit, stated = heading.unit, quoted(heading.unit_text)
    volts = unit.size("V") if unit and unit.kind == "voltage" and kind == "field" else None
    if given and volts and (given.multiple != 1 or given.name == "V/cm"):
        notes.append(f"Each volt in {table.cite(column)} is taken as {given}.")
        return replace(given, multiple=given.multiple * volts)
    if given and heading.unit_text and unit != given:
        notes.append(f"{option} {given} overrides {stated} in the header.")
    if given:
        return given
    words = set(heading.words)
    if (
        kind == "frequency"
        and words & {"hwhm", "half", "halfwidth"}
        and not words & {"full", "fwhm"}
    ):
        cause = "looks like a half width, but full widths are needed"
        choices = '"2 MHz" to double a column in MHz, or "MHz" to take it as it is'
    elif unit and unit.kind == kind:
        return unit
    elif volts:
        cause = "is a voltage, and the field that it makes depends on the electrodes"
        choices = 'the factor, in V/cm per V, such as "0.42 V/cm"'
    elif heading.unit_text:
        cause = f"is in {stated}, which is not a clear unit of {kind}"
    else:
        cause = f"states no unit of {kind}"
    raise table.error(f"{table.cite(column)} {cause}. Give {option} with {choices}.")


def scaled(values: FloatArray, factor: float) -> FloatArray:
    """`values` times `factor`. Dividing by 1000 is exact where multiplying by 0.001 is not."""
    return values / (1 / factor) if abs(factor) < 1 else values * factor


def absolute_errors(
    table: Table, columns: list[int], values: FloatArray, errors: FloatArray, notes: list[str]
) -> FloatArray:
    """The `errors` in the unit of the `values`; `columns` are those of the value and the error."""
    value, error = (table.heading(column) for column in columns)
    cure = f"or leave it out with {table.option('columns')} X,VALUE."
    if _OTHER_SPREAD.search(error.text.casefold()):
        cause = "does not seem to hold standard errors (1σ). Convert and rename it"
        raise table.error(f"{table.cite(columns[1])} {cause}, {cure}")
    # Cells such as 5% have been read as 0.05, while 5 below the heading "(%)" is still 5.
    signs = [any(row.cell(column).endswith("%") for row in table.rows) for column in columns]
    stated, own = "%" if signs[1] else error.unit_text, "%" if signs[0] else value.unit_text
    errors = errors * 100 if signs[1] else errors
    is_relative = {"rel", "relative"} & {*error.words, error.unit_text.casefold().rstrip(".")}
    if is_relative or stated == "%" != own:
        share = "percent" if stated == "%" else "parts"
        notes.append(f"The errors are read as {share} of the value.")
        return np.abs(values) * errors / (100 if stated == "%" else 1)
    if signs[0] and stated == "%":
        return errors / 100
    # The brackets may also say what kind of error it is, or whose: "error (1σ)", "std(signal)".
    if stated in (own, value.name) or (_ONE_SIGMA.fullmatch(stated.casefold()) and not signs[0]):
        return errors
    if value.unit and error.unit and value.unit.kind == error.unit.kind == "frequency":
        return scaled(errors, error.unit.size("MHz") / value.unit.size("MHz"))
    if factor := ratio(stated, own):
        notes.append(f"The errors are converted from {stated} to {own}.")
        return scaled(errors, factor)
    if value.is_called(stated) or stated.casefold() == own.casefold():
        return errors
    raise table.error(
        f"{table.cite(columns[1])} cannot be converted to the unit of {table.cite(columns[0])}, "
        f"{quoted(own)}. State standard errors in that unit and name it in both headings, {cure}"
    )
