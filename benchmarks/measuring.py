"""What the benchmarks share: CPU times, kept runs, errors of derived values, and Markdown."""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import frozengas
from frozengas.analysis.jackknife import deviations, replicas

options = argparse.Namespace()
GRAY = {"color": "#666666", "lw": 1}


def main(description, *parts, **more):
    """Run the parts that the command line names. One that returns a figure is saved as an image."""
    from frozengas.plots.style import save

    known = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default, all")
    parser.add_argument("--folder", type=Path, default=Path("results/benchmarks"), help="for runs")
    parser.add_argument("--images", type=Path, default=Path("docs/images"))
    parser.add_argument("-n", dest="ranks", type=int, default=1, help="for runs that are not timed")
    for name, text in more.items():
        parser.add_argument(f"--{name}", type=Path, help=text)
    parser.parse_args(namespace=options)
    if unknown := set(options.parts) - set(known):
        parser.error(f"no part is called {min(unknown)}")
    options.folder.mkdir(parents=True, exist_ok=True)
    script = Path(parser.prog).stem.replace("_", "-")
    with threadpool_limits(1), warnings.catch_warnings(action="ignore", category=UserWarning):
        for name in options.parts or known:
            if figure := known[name]():
                save(figure, options.images / f"{script}-{name}.png", overwrite=True)


def kept(name, job, realizations, seed=1):
    """The result of a job. It is kept, so that a study can be stopped and started again."""
    job = job if isinstance(job, frozengas.Job) else frozengas.Job(**job)
    job = job.updated({"run.realizations": realizations, "run.seed": seed})
    return frozengas.run(job, options.folder / f"{name}.h5", ranks=options.ranks)


def estimate(function, *results):
    """A function of the signals of results with equally many realizations, and its error."""
    counts = results[0].groups()[0]
    values = np.array(list(map(function, *(replicas(x.signal, *x.groups()) for x in results))))
    return values[0], np.linalg.norm(deviations(counts, values), axis=0)


def timed(function, *arguments):
    """Its value, and the CPU time."""
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def duration(seconds):
    scale, unit = next((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (0, "µs")) if seconds >= s)
    return f"{seconds / (scale or 1e-6):.3g} {unit}"


def measured(value, error, sign=""):
    """Such as 0.528(4), with the standard error in the last digits."""
    digits = max(0, -int(np.floor(np.log10(error / 3)))) if error > 0 else 3
    text = f"{value:{sign}z.{digits}f}".replace("-", "−")
    return f"{text}({error * 10**digits:.0f})" if error > 0 else text


def table(*headings):
    print()
    row(*headings)
    print("|---" * len(headings) + "|")


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)
