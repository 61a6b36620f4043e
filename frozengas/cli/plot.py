"""What `frozengas plot` does."""

from pathlib import Path

from frozengas.analysis.catalog import proper_name
from frozengas.api import load
from frozengas.cli.commands import PlotCommand
from frozengas.engine.console import say
from frozengas.engine.errors import naming
from frozengas.output.files import check_image
from frozengas.plots import style
from frozengas.plots.drawing import Look, draw
from frozengas.predictions.theory import Theory


def carry_out(request: PlotCommand) -> None:
    source, kind = request.result, proper_name(request.kind)
    result, look = load(source), Look(request.against, request.title, request.theory)
    output = request.output or Path(source.stem + f"-{kind}" * (kind != "signal") + ".png")
    check_image(output, request.overwrite)
    with naming(source):
        figure, notes = draw(result, kind, request.choices, look)
    style.save(figure, output, request.overwrite)
    for note in notes:
        say(f"Note: {note}")
    if look.theory and kind != "sequence" and (obstacle := Theory(result.job).obstacle):
        say(f"Note: no theory is known for {obstacle}, so none is drawn.")
    say(f"Saved in {output}.")
