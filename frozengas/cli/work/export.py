"""What `frozengas export` does."""

import sys
from collections.abc import Mapping
from pathlib import Path

from frozengas.analysis import catalog
from frozengas.analysis.choices import Choice
from frozengas.api import load
from frozengas.engine.errors import naming
from frozengas.engine.phrases import counted
from frozengas.output.console import say
from frozengas.output.csv import csv_pieces
from frozengas.output.files import check_output, write_output


def export_command(
    source: Path, name: str, output: Path | None, overwrite: bool, choices: Mapping[str, Choice]
) -> None:
    name = catalog.proper_name(name)
    output = None if output == Path("-") else output
    if output:
        check_output(output, overwrite)
    result = load(source)
    with naming(source):
        table = catalog.build(result, name, choices)
    for note in table.notes:
        say(f"Note: {note}")
    if output is None:
        sys.stdout.writelines(csv_pieces(table))
        return
    content = b"".join(piece.encode() for piece in csv_pieces(table))
    write_output(output, content, overwrite)
    rows = content.count(b"\n") - 1
    say(f"Saved {counted(rows, 'row')} in {output}.")
