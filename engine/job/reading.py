"""Job files and `--set` options, as plain tables."""

import copy
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from frozengas.engine.datafiles.decoding import read_text
from frozengas.engine.errors import InputError
from frozengas.engine.units.values import shown


def read_tables(path: Path) -> dict[str, Any]:
    """A job file's tables. A table of positions is looked for beside the file."""
    text = read_text(path)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}.{_hint(text, str(error))}") from None
    if not tables:
        raise InputError(f'{path}: the job is empty. "frozengas example" lists jobs to start from.')
    cloud = tables.get("cloud")
    if isinstance(cloud, dict) and isinstance(cloud.get("positions"), str):
        cloud["positions"] = str(path.parent / Path(cloud["positions"]).expanduser())
    return tables


def _hint(text: str, error: str) -> str:
    match = re.search(r"at line (\d+)", error)
    if not match:
        return ""
    line = text.split("\n")[int(match[1]) - 1].strip()
    hint = f" The line is: {shown(line)[1:].removesuffix(chr(34))}"
    if re.search(r"[“”‘’−\xa0]", line):
        return hint + " (it has typographic quotes, dashes or spaces; type plain ones)"
    if re.search(r"=\s*(?:[^\W\d]|[\d.]+\s*[^\W\de_])", line):
        return hint + ' (text needs quotes, as in shape = "sphere")'
    return hint


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Options such as "run.seed=7". A value is TOML, but text needs no quotes."""
    changes = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(f"--set {setting}: expected KEY=VALUE, as in --set run.seed=7.")
        try:
            changes[key] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            changes[key] = text
    return changes


def changed(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the tables with dotted keys set. None removes a key."""
    result = copy.deepcopy(dict(tables))
    for key, value in changes.items():
        *parents, last = key.split(".")
        table = result
        for parent in parents:
            if not isinstance(table.get(parent), dict):
                table[parent] = {}
            table = table[parent]
        table[last] = value
        if value is None:
            del table[last]
    return result
