"""What `frozengas plot` does."""

from collections.abc import Mapping
from pathlib import Path

from frozengas.analysis.catalog import proper_name
from frozengas.analysis.choices import Choice
from frozengas.api import load
from frozengas.engine.errors import naming
from frozengas.output.console import say
from frozengas.plots import style
from frozengas.plots.drawing import Look, draw
from frozengas.predictions.theory import Theory


def plot_command(
    source: Path,
    kind: str,
    output: Path | None,
    overwrite: bool,
    look: Look,
    choices: Mapping[str, Choice],
) -> None:
    kind = proper_name(kind)
    result = load(source)
    output = output or Path(source.stem + f"-{kind}" * (kind != "signal") + ".png")
    style.check_image(output, overwrite)
    with naming(source):
        figure, notes = draw(result, kind, choices, look)
    style.save(figure, output, overwrite)
    for note in notes:
        say(f"Note: {note}")
    if look.theory and kind != "sequence" and (obstacle := Theory(result.job).obstacle):
        say(f"Note: no theory is known for {obstacle}, so none is drawn.")
    say(f"Saved in {output}.")
