"""The factors that take the columns of a measurement to µs, V/cm, MHz and absolute errors."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.datafiles.columns import Column
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import cited_lines, quoted
from frozengas.engine.units.lab import convert
from frozengas.engine.units.numerals import is_number
from frozengas.engine.units.spelling import Unit, parse_option

_FREQUENCY = ("frequency", "Hz, kHz, MHz or GHz for E/h, or rad/s or rad/us for E/ħ")
_QUANTITIES = {"time": ("time", "s, ms, us, ns or ps"), "detuning": _FREQUENCY, "width": _FREQUENCY}
_QUANTITIES["field"] = ("field", 'V/cm, mV/cm or V/m, or the field per volt, such as "0.42 V/cm"')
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


def column_unit(column: Column, quantity: str, given: Unit | None, notes: list[str]) -> Unit:
    """The unit of a column: the `given` one, or else that of the header."""
    (kind, choices), option = _QUANTITIES[quantity], column.table.option(f"{quantity}_unit")
    unit, stated, words = column.heading.unit, column.heading.unit_text, set(column.heading.words)
    volts = unit.size("V") if unit and unit.kind == "voltage" and kind == "field" else None
    if given and volts and (given.multiple != 1 or given.name == "V/cm"):
        notes.append(f"Each volt in {column} is taken as {given}.")
        return replace(given, multiple=given.multiple * volts)
    if given:
        if stated and unit != given:
            notes.append(f"{option} {given} overrides {quoted(stated)} in the header.")
        return given
    cause = f"is in {quoted(stated)}, which is not a clear unit" if stated else "states no unit"
    cause += f" of {kind}"
    if (
        quantity == "width"
        and words & {"hwhm", "half", "halfwidth"}
        and not words & {"full", "fwhm"}
    ):
        cause = "looks like a half width, but full widths are needed"
        choices = '"2 MHz" to double a column in MHz, or "MHz" to take it as it is'
    elif volts:
        cause = "is a voltage, and the field that it makes depends on the electrodes"
        choices = 'the factor, in V/cm per V, such as "0.42 V/cm"'
    elif unit and unit.kind == kind:
        return unit
    raise column.table.error(f"{column} {cause}. Give {option} with {choices}.")


def scaled(values: FloatArray, factor: float) -> FloatArray:
    """`values` times `factor`. Dividing by 1000 is exact where multiplying by 0.001 is not."""
    return values / (1 / factor) if abs(factor) < 1 else values * factor


def standard_errors(
    value: Column, error: Column, kept: IntArray, width: Unit | None, notes: list[str]
) -> FloatArray:
    """The errors of the `kept` rows, absolute, positive, and in the unit of the value's column."""
    table, values = value.table, value.values[kept]
    cure = f"or leave it out with {table.option('columns')} X,VALUE."
    if _OTHER_SPREAD.search(error.heading.text.casefold()):
        cause = "does not seem to hold standard errors (1σ). Convert and rename it"
        raise table.error(f"{error} {cause}, {cure}")
    # A cell such as 5% has been read as 0.05, while 5 below the heading "(%)" is still 5.
    signed = [any(cell.endswith("%") for cell in column.cells) for column in (value, error)]
    own = "%" if signed[0] else value.heading.unit_text
    stated = "%" if signed[1] else error.heading.unit_text
    errors, unit = error.values[kept] * (100 if signed[1] else 1), error.heading.unit
    is_relative = {"rel", "relative"} & {*error.heading.words, stated.casefold().rstrip(".")}
    # The brackets may also say what kind of error it is, or whose: "error (1σ)", "std(signal)".
    is_bare = value.heading.is_called(stated) or _ONE_SIGMA.fullmatch(stated.casefold())
    if is_relative or stated == "%" != own:
        share, size = ("percent", 100) if stated == "%" else ("parts", 1)
        notes.append(f"The errors are read as {share} of the value.")
        errors = np.abs(values) * errors / size
    elif stated.casefold() == own.casefold() or (is_bare and not signed[0]):
        errors = errors / (100 if signed[0] else 1)
    elif width and unit and unit.kind == "frequency":
        errors = scaled(errors, unit.size("MHz") / width.size("MHz"))
    else:
        try:
            errors = scaled(errors, float(f"{convert(f'1 {stated or None}', own):.14g}"))
        except ValueError:
            cause = f"cannot be converted to the unit of {value}. State one unit in both headings"
            raise table.error(f"{error} {cause}, {cure}") from None
        notes.append(f"The errors are converted from {stated} to {own}.")
    # No counts give an error of √0, and a few equal shots one of 0. Neither makes a value exact.
    if errors.min() < 0 or not errors.any() or np.mean(values * (errors == 0) != 0) >= 0.5:
        row = table.rows[kept[np.argmin(errors)]]
        raise table.error(f"the error in {error} is not positive. Correct it, {cure}", row)
    least = float(errors[errors > 0].min())
    if lines := [table.rows[index].line for index in kept[errors == 0]]:
        notes.append(
            f"The error of 0 on {cited_lines(lines)} is raised to the smallest, {least:g}."
        )
    return np.maximum(errors, least)
