"""From the tables of a job file to checked sections, in units of v and n^(-1/3)."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from frozengas.engine import solvers
from frozengas.engine.axes import AXES
from frozengas.engine.clouds import SHAPES
from frozengas.engine.errors import InputError, naming
from frozengas.engine.job import laboratory
from frozengas.engine.job.keys import FOLLOWS, misfit
from frozengas.engine.models import DEFAULT, DEFAULT_FOR_NAMED_STATES, MODELS
from frozengas.engine.resonance.section import complete
from frozengas.engine.sections import SECTIONS, Section
from frozengas.engine.spec import Spec, changed, has_close_pairs, is_random, shape_of, transfer_of
from frozengas.engine.units import lab, values

_ALWAYS = ("cloud", "interaction", "sweep", "run")
_REPEATED = "pulse"  # a list of sections, which are called "pulse 1", "pulse 2" and so on here
_MOST_FIELDS = 10**6

_Tables = dict[str, dict[str, Any]]


def as_given(table: Any) -> Any:
    """The keys of a section, which may be that of another job."""
    if not isinstance(table, Section):
        return table
    return {key: getattr(table, key) for key in table.model_fields_set}


def parse(source: Mapping[str, Any]) -> Spec:
    """`cloud.positions` must be rows by now: see `with_positions_read`."""
    tables = _tables(source)
    given = [f"{name}.{key}" for name, table in tables.items() for key in table]
    model = source.get("model", DEFAULT_FOR_NAMED_STATES if "resonance" in tables else DEFAULT)
    with naming("model", ValueError):
        model = values.choice(model, MODELS)
    for name, key, choices in (("cloud", "shape", SHAPES), ("run", "solver", solvers.names())):
        if key in tables[name]:
            _convert(tables, name, key, partial(values.choice, choices=choices))
    fields = _convert_fields(tables)
    if "resonance" in tables:
        tables["resonance"] = complete(tables["resonance"], fields)

    # What has no laboratory unit is enough to say which keys apply, and what those units are.
    plain = {
        name: {key: value for key, value in table.items() if not laboratory.kind_of(key)}
        for name, table in tables.items()
        if name in (*_ALWAYS, "lab", "resonance")
    }
    draft = _spec(model, plain)
    laboratory.check_kind(draft)
    _check_keys(draft, [*tables, *given])
    if MODELS[model].has_doublets:
        tables["interaction"]["form"] = "isotropic"  # its c is the one in v = c n μμ′
    for key, value in laboratory.exchanges(draft).items():
        name = "sweep" if key == "u" else "interaction"
        if not misfit(f"{name}.{key}", draft):
            tables[name].setdefault(key, value)
    if "lab" in tables:
        tables["lab"]["density"] = _density(draft, tables["cloud"])
    draft = _spec(model, plain | {x: tables[x] for x in ("interaction", "lab") if x in tables})
    if (scales := draft.scales) is None and fields:
        raise InputError("a field needs lab.density, to turn it into a detuning Δ/v. Add that.")
    for name, table in tables.items():
        for key in table:
            if kind := laboratory.kind_of(key):
                _convert(tables, name, key, partial(laboratory.reduced, kind=kind, scales=scales))

    spec = _filled_in(_spec(model, tables), tables)
    _check(spec)
    return spec


def with_positions_read(source: dict[str, Any]) -> dict[str, Any]:
    """The tables with the rows of a file of positions in place of its name."""
    cloud = source.get("cloud")
    if not isinstance(cloud, Mapping) or not isinstance(cloud.get("positions"), str | os.PathLike):
        return source
    from frozengas.engine.datafiles.positions import read_positions

    with naming("cloud.positions"):
        places, unit = read_positions(Path(cloud["positions"]))
    rows = [[f"{x!r} {unit}" if unit else x for x in row] for row in places.tolist()]
    return source | {"cloud": {**cloud, "positions": rows}}


def _spec(model: str, tables: _Tables) -> Spec:
    sections = {name: _section(name, table) for name, table in tables.items()}
    pulse = tuple(sections.pop(name) for name in tables if name not in SECTIONS)
    return Spec(model=model, pulse=pulse, **sections)


def _convert(tables: _Tables, name: str, key: str, convert: Callable[[Any], Any]) -> None:
    with naming(f"{name}.{key}", ValueError):
        tables[name][key] = convert(tables[name][key])


def _convert_fields(tables: _Tables) -> dict[float, str]:
    """Turn every field into V/cm. Returns the extremes of each, with its key."""
    fields: dict[float, str] = {}
    in_volts = partial(lab.convert, unit=AXES["field"].unit)
    for name in [name for name, table in tables.items() if "field" in table]:
        if "resonance" not in tables:
            raise InputError(f"{name}.field: needs a [resonance], which says what a field does.")
        _convert(tables, name, "field", partial(laboratory.converted, convert=in_volts))
        least = {} if name in SECTIONS else {"duration": 1.0}  # what a segment cannot do without
        field = _section(name, {"field": tables[name]["field"]} | least).field
        ends = values.ends((field,) if isinstance(field, float) else field)
        fields |= dict.fromkeys(ends, f"{name}.field")
    return fields


def _check_keys(draft: Spec, given: list[str]) -> None:
    for key in given:
        if cause := misfit(key, draft):
            raise InputError(f"{key}: {cause}" if "." in key else f"[{key}]: {cause}")
    rivals = list(FOLLOWS.items())
    rivals += [("cloud.velocities", x) for x in ("cloud.speed", "lab.temperature")]
    rivals += [(f"{name}.detuning", f"{name}.field") for name in given]
    for one, other in rivals:
        if one in given and other in given:
            raise InputError(
                f"{one}: cannot stand beside {other}, as each sets the same. Give one."
            )


def _density(draft: Spec, cloud: Mapping[str, Any]) -> float:
    assert draft.lab is not None
    if draft.lab.spacing is not None:
        spacing = shape_of(_counted(draft, cloud)).spacing
        assert spacing is not None
        return float((1e4 * spacing / draft.lab.spacing) ** 3)
    if draft.lab.density is None:
        raise InputError("lab.density: is missing, and [lab] needs it.")
    return draft.lab.density


def _counted(spec: Spec, cloud: Mapping[str, Any]) -> Spec:
    shape = shape_of(spec)
    if spec.cloud.is_infinite and not shape.has_limit:
        fitting = ", ".join(f'"{name}"' for name, one in SHAPES.items() if one.has_limit)
        raise InputError(f'cloud.atoms: "infinite" is offered only for the shapes {fitting}.')
    atoms = shape.counted(cloud)
    return spec if atoms is None else changed(spec, cloud={"atoms": atoms})


def _filled_in(spec: Spec, tables: _Tables) -> Spec:
    """With the keys that follow from others."""
    spec = _counted(spec, tables["cloud"])
    shape_of(spec).check()
    if spec.lab and spec.lab.temperature is not None:
        if not (speed := laboratory.thermal_speed(spec)) <= values.LARGEST:
            raise InputError(f"lab.temperature: gives a speed of {speed:.2g} v·n^(-1/3).")
        spec = changed(spec, cloud={"speed": speed})
    if spec.sweep.field and (transfer := transfer_of(spec)) and (scales := spec.scales):
        if len(spec.sweep.field) > _MOST_FIELDS:
            raise InputError(f"sweep.field: has over {_MOST_FIELDS:,} points. Give fewer.")
        detuning = transfer.detuning(values.expand(spec.sweep.field)) / scales.frequency
        spec = changed(spec, sweep={"detuning": tuple(detuning.tolist())})
    if not is_random(spec) and "realizations" not in tables["run"]:
        spec = changed(spec, run={"realizations": 1})
    settings = solvers.solver_of(spec).settings
    unset = {key: default(spec) for key, default in settings.items() if key not in tables["run"]}
    return changed(spec, run=unset)


def _check(spec: Spec) -> None:
    """What no single key shows."""
    for number, pulse in enumerate(spec.pulse, 1):
        if bool(pulse.rf_amplitude) and not pulse.rf_frequency:
            raise InputError(f"pulse {number}.rf_frequency: is missing, and rf_amplitude needs it.")
        if pulse.rf_frequency and pulse.rf_amplitude is None:
            raise InputError(f"pulse {number}.rf_amplitude: is missing, and rf_frequency needs it.")
    if spec.localization is None:
        return
    power = spec.localization.power
    if power is None and spec.localization.radius is None:
        raise InputError("[localization] is empty. Give power, radius or both.")
    if power is not None and has_close_pairs(spec) and values.ends(power)[0] <= -3:
        raise InputError(
            f"localization.power: the moment for {values.ends(power)[0]:g} has no mean, as close "
            "neighbors make it diverge for p ≤ -3. Give higher powers, or set cloud.exclusion."
        )


def _tables(source: Mapping[str, Any]) -> _Tables:
    tables: _Tables = {name: {} for name in _ALWAYS}
    for name, table in source.items():
        if name == "model" or (name in SECTIONS and table is None):
            continue
        if name not in SECTIONS:
            what = f"section [{name}]" if isinstance(table, Mapping) else f'key "{name}"'
            raise InputError(f"unknown {what}. {_cure(name, ['model', *SECTIONS])}")
        if name != _REPEATED:
            tables[name] = _known_keys(name, table)
        elif (several := values.sequence(table)) is None:
            raise InputError(
                f"{name}: must be a list of segments. In a job file, head each with [[{name}]]."
            )
        else:
            for number, one in enumerate(several, 1):
                tables[f"{name} {number}"] = _known_keys(f"{name} {number}", one)
    return tables


def _known_keys(name: str, table: Any) -> dict[str, Any]:
    if not isinstance(table := as_given(table), Mapping):
        raise InputError(f"[{name}] must be a section of keys, not {values.shown(table)}.")
    known = list(SECTIONS[name.split()[0]].model_fields)
    for key in table:
        if key not in known:
            raise InputError(f'unknown key "{key}" in [{name}]. {_cure(str(key), known)}')
    return {key: value for key, value in table.items() if value is not None}


def _cure(key: str, known: list[str]) -> str:
    if key == "model":
        return "It belongs at the top, above every section."
    for name, section in SECTIONS.items():
        if key in section.model_fields:
            return f"It belongs in [{name}]."
    return values.suggestion(key, known)


def _section(name: str, table: Mapping[str, Any]) -> Any:
    try:
        return SECTIONS[name.split()[0]].model_validate(table)
    except ValidationError as error:
        first = error.errors()[0]
        cause = first.get("ctx", {}).get("error", f"is missing, and [{name}] needs it.")
        raise InputError(f"{name}.{first['loc'][0]}: {cause}") from None
