"""What `frozengas converge` does."""

import numpy as np

from frozengas.analysis.choices import Choices
from frozengas.cli.commands import ConvergeCommand
from frozengas.convergence import report
from frozengas.convergence.extrapolation import extrapolate
from frozengas.convergence.ladder import read_ladder
from frozengas.engine.console import say
from frozengas.output.csv import csv_pieces
from frozengas.output.files import check_image, check_output, write_output
from frozengas.predictions.size_law import law, reach


def carry_out(request: ConvergeCommand) -> None:
    output, image, overwrite = request.output, request.plot, request.overwrite
    if output:
        check_output(output, overwrite)
    if image:
        check_image(image, overwrite)
    ladder = read_ladder(request.results)
    job = ladder.job
    times = np.array([job.time.argmax()])
    if request.time is not None:
        times = Choices({"time": request.time}, job.scales).indices("time", job.time)
    limit = extrapolate(law(job), ladder.atoms, ladder.signal, ladder.covariance(), reach(job))
    print(report.drift_table(ladder, limit, times), flush=True)
    for note in report.notes(ladder, limit, times):
        say(note)
    if output:
        table = report.LimitTable(ladder, limit)
        write_output(output, "".join(csv_pieces(table)).encode(), overwrite)
        say(f"Saved the limit at every point and time in {output}.")
    if image:
        from frozengas.convergence import plot
        from frozengas.plots.style import save

        save(plot.draw(ladder, limit, int(times[-1])), image, overwrite)
        say(f"Saved the plot in {image}.")
