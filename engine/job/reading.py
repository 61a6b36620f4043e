"""Job files and changes to them, as plain tables."""

import contextlib
import copy
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from frozengas.engine.datafiles.decoding import read_text
from frozengas.engine.errors import InputError, naming
from frozengas.engine.phrases import counted
from frozengas.engine.units.values import shown

_DEEPEST = 20  # A job has three levels. Hundreds would exhaust the stack of whatever walks them.
_TOO_DEEP = f"not valid as a job: it is nested more than {_DEEPEST} levels deep. Check the keys."
_LONG_KEY = re.compile(rf"""^[ \t\[]*(?:[\w"' \t-]+\.){{{_DEEPEST},}}""", re.MULTILINE)


def parse_toml(text: str) -> dict[str, Any]:
    try:
        # The time and memory that tomllib needs grow with the square of the parts of a key.
        tables = None if _LONG_KEY.search(text) else tomllib.loads(text)
    except RecursionError:
        tables = None
    except ValueError as error:
        raise InputError(f"not valid TOML: {error}.{_hint(text, str(error))}") from None
    if tables is None:
        raise InputError(_TOO_DEEP)
    return copied(tables)


def copied(tables: Mapping[str, Any]) -> dict[str, Any]:
    """A copy that shares nothing with the tables, which may hold anything that a user gives."""
    level: Iterable[Any] = [tables]
    for _ in range(_DEEPEST):
        holders = {id(x): x for x in level if isinstance(x, Mapping | list | tuple)}.values()
        level = [y for x in holders for y in (x.values() if isinstance(x, Mapping) else x)]
    if level:
        raise InputError(_TOO_DEEP)
    try:
        return copy.deepcopy(dict(tables))
    except TypeError as error:
        raise InputError(f"a job holds numbers, text, lists and arrays only ({error}).") from None


def read_tables(path: Path) -> dict[str, Any]:
    """A job file's tables. A table of positions is looked for beside the file."""
    text = read_text(path)
    with naming(path):
        tables = parse_toml(text)
    if not tables:
        raise InputError(f'{path}: the job is empty. "frozengas example" lists jobs to start from.')
    cloud = tables.get("cloud")
    if isinstance(cloud, dict) and isinstance(cloud.get("positions"), str):
        # A name such as "~$atoms.csv" is no home folder.
        with contextlib.suppress(RuntimeError, ValueError):
            cloud["positions"] = Path(cloud["positions"]).expanduser()
        cloud["positions"] = str(path.parent / cloud["positions"])
    return tables


def _hint(text: str, error: str) -> str:
    match = re.search(r"at line (\d+)", error)
    if not match:
        return ""
    line = text.split("\n")[int(match[1]) - 1].strip()
    hint = f" The line is: {shown(line)[1:].removesuffix(chr(34))}"
    if re.search(r"[“”‘’−\xa0]", line):
        return hint + " (it has typographic quotes, dashes or spaces; type plain ones)"
    if re.search(r"=\s*\[?(?:[^\W\d]|[-\d.e]+\s*(?:[^\W\de_]|[×*^:%/]))", line):
        return hint + ' (text needs quotes, as in shape = "sphere" or time = "5 us")'
    return hint


def parse_settings(settings: Iterable[str], option: str = "setting") -> dict[str, Any]:
    """Options such as "run.seed=7". A value is TOML, but text needs no quotes."""
    changes = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(f"{option} {setting}: expected KEY=VALUE, as in {option} run.seed=7.")
        try:
            changes[key] = parse_toml(f"value = {text}")["value"]
        except InputError:
            changes[key] = text
    return changes


def changed(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the tables with dotted keys set. None removes a key."""
    result = copied(tables)
    for key, value in changes.items():
        *parents, last = str(key).split(".")
        table = result
        if parents[:1] == ["pulse"]:
            table, parents = _segment(result, parents[1:], str(key)), []
        for parent in parents:
            if not isinstance(table.get(parent), dict):
                table[parent] = {}
            table = table[parent]
        table[last] = value
        if value is None:
            del table[last]
        elif len(parents) > 1 and last in ("points", "step"):
            table.pop("step" if last == "points" else "points", None)  # A range has only one.
    return copied(result)


def _segment(tables: dict[str, Any], path: list[str], key: str) -> dict[str, Any]:
    """The table that a key such as "pulse.2.duration" lies in. Segments count from 1."""
    segments = list(tables["pulse"]) if isinstance(tables.get("pulse"), list | tuple) else []
    for i, segment in enumerate(segments):
        if path == [str(i + 1)] and isinstance(segment, Mapping):
            own = segments[i] = dict(segment)  # Both pulses of a Ramsey sequence may be one table.
            tables["pulse"] = segments
            return own
    raise InputError(
        f"{key}: name a segment by its number and then a key, as in pulse.1.duration. The job has "
        f"{counted(len(segments), 'segment')}."
    )
