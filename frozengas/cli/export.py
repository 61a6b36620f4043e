"""What `frozengas export` does."""

import sys
from pathlib import Path

from frozengas.analysis import catalog
from frozengas.api import load
from frozengas.cli.commands import ExportCommand
from frozengas.engine.console import say
from frozengas.engine.errors import naming
from frozengas.engine.phrases import counted
from frozengas.output.csv import csv_pieces
from frozengas.output.files import check_output, write_output


def carry_out(request: ExportCommand) -> None:
    name = catalog.proper_name(request.table)
    output = None if request.output == Path("-") else request.output
    if output:
        check_output(output, request.overwrite)
    result = load(request.result)
    with naming(request.result):
        table = catalog.build(result, name, request.choices)
    for note in table.notes:
        say(f"Note: {note}")
    if output is None:
        sys.stdout.writelines(csv_pieces(table))
        return
    content = b"".join(piece.encode() for piece in csv_pieces(table))
    write_output(output, content, request.overwrite)
    rows = content.count(b"\n") - 1
    say(f"Saved {counted(rows, 'row')} in {output}.")
