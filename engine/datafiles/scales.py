"""The factors that take the columns of a measurement to µs, to MHz and to absolute errors."""

import re
from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.table import Table
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import quoted
from frozengas.engine.units.spelling import Kind, Unit, parse_option, ratio

_ONE_SIGMA = re.compile(r"|1?[ -]?(?:σ|sigma|sd|std|sem|s\.d\.|s\.e\.m\.)|stat\.?|abs\.?|±|\+/-")
_OTHER_SPREAD = re.compile(
    r"(?<![^\W_])[2-9][\s_*×-]*(?:σ|sigma|sd|std|sem)|9\d(?:\.\d+)?\s*%|variance"
    r"|(?:σ|sigma|std|err|error)(?:²|\^2|\*\*2|[\s_]squared)"
)
_RELATIVE = {"rel", "relative"}


@dataclass(frozen=True)
class UnitOption:
    """A command-line option that states the unit of a column."""

    flag: str
    kind: Kind
    choices: str

    def parse(self, text: str | None) -> Unit | None:
        if text is None:
            return None
        unit = parse_option(text)
        if unit is None or unit.kind != self.kind:
            raise InputError(
                f"{self.flag} {quoted(text)}: not a known unit of {self.kind}. Use {self.choices}."
            )
        return unit

    def resolve(self, table: Table, column: int, given: Unit | None, notes: list[str]) -> Unit:
        """The unit of a column: the `given` one, or else that of the header."""
        heading = table.heading(column)
        if given:
            if heading.unit_text and heading.unit != given:
                notes.append(
                    f"{self.flag} {given} overrides {quoted(heading.unit_text)} in the header."
                )
            return given
        if heading.unit and heading.unit.kind == self.kind:
            return heading.unit
        cause = (
            f"is in {quoted(heading.unit_text)}, which is not a clear unit of {self.kind}"
            if heading.unit_text
            else f"states no unit of {self.kind}"
        )
        raise table.error(f"{table.cite(column)} {cause}. Give {self.flag} with {self.choices}.")


TIME_UNIT = UnitOption("--time-unit", "time", "s, ms, us, ns or ps")
WIDTH_UNIT = UnitOption(
    "--width-unit",
    "frequency",
    "Hz, kHz, MHz or GHz for E/h, or rad/s or rad/us for an angular frequency",
)


def scaled(values: FloatArray, factor: float) -> FloatArray:
    """`values` times `factor`. Dividing by 1000 is exact where multiplying by 0.001 is not."""
    with np.errstate(over="ignore"):
        return values / (1 / factor) if factor < 1 else values * factor


def absolute_errors(
    table: Table, columns: tuple[int, int], values: FloatArray, errors: FloatArray, notes: list[str]
) -> FloatArray:
    """The `errors` in the unit of the `values`; `columns` are those of the value and the error."""
    value, error = (table.heading(column) for column in columns)
    if _OTHER_SPREAD.search(error.text.casefold()):
        raise table.error(
            f"{table.cite(columns[1])} does not seem to hold standard errors (1σ). Convert and "
            "rename it, or leave it out with --columns TIME,VALUE."
        )
    stated = error.unit_text
    is_relative = bool(_RELATIVE & {*error.words, stated.casefold().rstrip(".")})
    if is_relative or (stated == "%" and value.unit_text != "%"):
        notes.append(
            f"The errors are read as {'percent' if stated == '%' else 'parts'} of the value."
        )
        return np.abs(values) * errors / (100 if stated == "%" else 1)
    # The brackets may also say what kind of error it is, or whose: "error (1σ)", "std(signal)".
    if stated in (value.unit_text, value.name) or _ONE_SIGMA.fullmatch(stated.casefold()):
        return errors
    if value.unit and error.unit and value.unit.kind == error.unit.kind == "frequency":
        return scaled(errors, error.unit.size("MHz") / value.unit.size("MHz"))
    if factor := ratio(stated, value.unit_text):
        notes.append(f"The errors are converted from {stated} to {value.unit_text}.")
        return scaled(errors, factor)
    if value.is_called(stated) or stated.casefold() == value.unit_text.casefold():
        return errors
    raise table.error(
        f"{table.cite(columns[1])} is in {quoted(stated)}, which cannot be converted to the unit "
        f"of {table.cite(columns[0])}. State standard errors with the same unit in both headings, "
        "or leave them out with --columns TIME,VALUE."
    )
