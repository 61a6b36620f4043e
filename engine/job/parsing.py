"""From the tables of a job file to checked sections, in units of v and n^(-1/3)."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from frozengas.engine.clouds import SHAPES
from frozengas.engine.errors import InputError
from frozengas.engine.models import MODELS
from frozengas.engine.sections import SECTIONS
from frozengas.engine.units import lab, values

_DIMENSIONS = {
    "sweep": {"time": "time", "detuning": "frequency"},
    "spectrum": {"frequency": "frequency", "broadening": "frequency"},
    "cloud": {"exclusion": "length", "positions": "length"},
    "localization": {"radius": "length"},
}
_OPTIONAL = ("spectrum", "localization", "lab")


def key_error(key: str, cause: object) -> InputError:
    return InputError(f"{key}: {cause}")


def misfit(key: str, model: str, shape: str) -> str | None:
    """Why a key such as "cloud.aspect" does not apply to a model and a shape, if it does not."""
    tables: list[tuple[str, str, Mapping[str, Any]]] = [
        ("model", model, MODELS),
        ("shape", shape, SHAPES),
    ]
    for kind, chosen, table in tables:
        takers = [f'"{name}"' for name, entry in table.items() if key in entry.keys]
        if takers and key not in table[chosen].keys:
            return f'does not apply to {kind} "{chosen}", only to {", ".join(takers)}. Remove it.'
    return None


def parse(source: Mapping[str, Any]) -> dict[str, Any]:
    """The model's name and every section that a job has."""
    tables = _tables(source)
    model = _choice("model", source.get("model", "sparse"), MODELS)
    shape = _choice("cloud.shape", tables["cloud"].get("shape", "sphere"), SHAPES)
    for name, table in tables.items():
        for key in (name, *(f"{name}.{key}" for key in table)):
            if cause := misfit(key, model, shape):
                raise key_error(key if "." in key else f"[{key}]", cause)
    tables["interaction"].setdefault("form", MODELS[model].form)
    if isinstance(tables["cloud"].get("positions"), str | os.PathLike):
        tables["cloud"]["positions"] = _position_table(Path(tables["cloud"]["positions"]))

    scales = None
    if "lab" in tables:
        given = _section("lab", tables["lab"])
        form = _section("interaction", tables["interaction"]).form
        scales = lab.Scales.of(given.density, given.mu, given.mu_prime, form)
        tables["sweep"].setdefault("u", MODELS[model].dipole_ratio(given.mu, given.mu_prime))
    for name, dimensions in _DIMENSIONS.items():
        for key in dimensions.keys() & tables.get(name, {}).keys():
            try:
                tables[name][key] = _reduced(tables[name][key], dimensions[key], scales)
            except ValueError as error:
                raise key_error(f"{name}.{key}", error) from None

    sections = {name: _section(name, table) for name, table in tables.items()}
    if shape == "fixed":
        sections["cloud"] = _counted(sections["cloud"], model)
        if not MODELS[model].draws_states and "realizations" not in tables["run"]:
            sections["run"] = sections["run"].model_copy(update={"realizations": 1})
    return {"model": model, **sections}


def _tables(source: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    tables: dict[str, dict[str, Any]] = {name: {} for name in SECTIONS if name not in _OPTIONAL}
    for name, table in source.items():
        if name == "model" or (name in SECTIONS and table is None):
            continue
        if name not in SECTIONS:
            what = f"section [{name}]" if isinstance(table, Mapping) else f'key "{name}"'
            raise InputError(f"unknown {what}. {_cure(name, ['model', *SECTIONS])}")
        if not isinstance(table, Mapping):
            raise InputError(f"[{name}] must be a section of keys, not {values.shown(table)}.")
        known = list(SECTIONS[name].model_fields)
        for key in table:
            if key not in known:
                raise InputError(f'unknown key "{key}" in [{name}]. {_cure(str(key), known)}')
        tables[name] = {key: value for key, value in table.items() if value is not None}
    return tables


def _cure(key: str, known: list[str]) -> str:
    if key == "model":
        return "It belongs at the top, above every section."
    for name, section in SECTIONS.items():
        if key in section.model_fields:
            return f"It belongs in [{name}]."
    return values.suggestion(key, known)


def _choice(key: str, value: Any, table: Mapping[str, Any]) -> str:
    try:
        return values.choice(value, table)
    except ValueError as error:
        raise key_error(key, error) from None


def _section(name: str, table: Mapping[str, Any]) -> Any:
    try:
        return SECTIONS[name].model_validate(table)
    except ValidationError as error:
        first = error.errors()[0]
        cause = first.get("ctx", {}).get("error", f"is missing, and [{name}] needs it.")
        raise key_error(f"{name}.{first['loc'][0]}", cause) from None


def _position_table(path: Path) -> list[list[Any]]:
    from frozengas.engine.datafiles.positions import read_positions

    try:
        table = read_positions(path)
    except InputError as error:
        raise key_error("cloud.positions", error) from None
    rows: list[list[float]] = table.values.tolist()
    return [[f"{x!r} {table.unit}" if table.unit else x for x in row] for row in rows]


def _reduced(value: Any, kind: str, scales: lab.Scales | None) -> Any:
    """The value with every quantity in it turned into a number in the job's own units."""
    leaves: list[Any] = []

    def walk(item: Any) -> Any:
        if isinstance(item, Mapping):
            return {key: part if key == "points" else walk(part) for key, part in item.items()}
        if (parts := values.sequence(item)) is not None:
            return [walk(part) for part in parts]
        leaves.append(item)
        if not lab.has_unit(item):
            return item
        if scales is None:
            raise ValueError(
                f"{values.shown(item)} has a unit, which needs a [lab] section with density, mu "
                "and mu_prime. Add one, or give a plain number."
            )
        return scales.reduce(item, kind)

    result = walk(value)
    bare = [leaf for leaf in leaves if not lab.has_unit(leaf) and leaf not in (0, "0")]
    if bare and any(map(lab.has_unit, leaves)):
        raise ValueError(f"{values.shown(bare[0])} has no unit, but others do. Give each a unit.")
    return result


def _counted(cloud: Any, model: str) -> Any:
    """A fixed cloud, with `atoms` counted from its positions."""
    if cloud.positions is None:
        raise key_error("cloud.positions", 'is missing, and shape "fixed" needs it.')
    primed = MODELS[model].primed(cloud)
    needed = max(primed + 1, 2)
    if len(cloud.positions) < needed:
        raise key_error(
            "cloud.positions",
            f"holds {len(cloud.positions)} atoms, but this job needs at least {needed}"
            + (f": {primed} primed, listed first, and one more." if primed else "."),
        )
    return cloud.model_copy(update={"atoms": len(cloud.positions) - primed})
