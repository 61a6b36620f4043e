"""The figures and tables of docs/guide/many-body.md: three questions that the thesis left open.

    python benchmarks/open_questions.py FOLDER [--images docs/images] [-n RANKS]

The results are kept in FOLDER, so the script can be stopped and started again.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import frozengas
from frozengas import analytic
from frozengas.analysis.crossings import crossings
from frozengas.engine.arrays import FloatArray
from frozengas.plots.style import COLORS

U = 4.0
RUBIDIUM_TIME = np.linspace(0, 6, 31)
RUBIDIUM_DETUNING = np.array([-12, -8, -6, -4, -2, 0, 2, 4, 6, 8, 12.0])
SPIN_TIME = np.linspace(0, 10, 31)
SPIN_DETUNING = {
    0.0: np.array([-3, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3]),
    U: np.array([-5, -3, -2, -1, 0, 1, 2, 3, 5.0]),
}
# Realizations for each (N, N′), and for each N.
RUBIDIUM_SIZES = {(8, 2): 1600, (12, 3): 640, (16, 4): 480, (3, 3): 1600, (5, 5): 640, (7, 7): 480}
SPIN_SIZES = {4: 960, 6: 512, 8: 384}
RESONANCE_ONLY = {(16, 4), (7, 7), 8}  # a whole line costs over ten times as much
SPARSE_REALIZATIONS = 8000
LARGE = 400  # atoms of the sparse cloud that shows how far the small ones are from a gas
MEASURES = ("Early", "Height", "FWHM", "Asymmetry")
BLUE, ORANGE, GRAY = *COLORS[:2], "#666666"

Grids = tuple[FloatArray, FloatArray]  # time and detuning


@dataclass(frozen=True)
class Estimate:
    """A quantity and its jackknife replicas. Runs with one seed and size share their clouds."""

    value: FloatArray
    replicas: FloatArray

    def map(self, function: Callable[[FloatArray], FloatArray]) -> "Estimate":
        return Estimate(function(self.value), function(self.replicas))

    def __sub__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, self.replicas - other.replicas)

    @property
    def error(self) -> FloatArray:
        return np.asarray(np.sqrt(len(self.replicas) - 1) * self.replicas.std(axis=0))

    def __str__(self) -> str:
        places = max(0, 1 - int(np.floor(np.log10(3 * self.error))))
        return f"{self.value:z.{places}f}({self.error * 10**places:.0f})".replace("-", "−")


@dataclass(frozen=True)
class Runner:
    folder: Path
    ranks: int | None

    def __call__(self, name: str, realizations: int, seed: int, **job: Any) -> Estimate:
        """The signal, with axes (detuning, time)."""
        run = {"realizations": realizations, "seed": seed}
        result = frozengas.run(
            frozengas.Job(**job, run=run), self.folder / f"{name}.h5", self.ranks
        )
        counts, means = result.groups("signal")
        sums = counts[:, None, None] * means[:, 0]
        rest = (counts.sum() - counts)[:, None, None]
        return Estimate(result.signal[0], (sums.sum(axis=0) - sums) / rest)


def late(signal: Estimate) -> Estimate:
    """The line, averaged over the second half of the times."""
    return signal.map(lambda s: s[..., s.shape[-1] // 2 :].mean(axis=-1))


def resonant(signal: Estimate) -> Estimate:
    return signal.map(lambda s: s[..., s.shape[-2] // 2, :])


def measures(signal: Estimate, grids: Grids) -> list[Estimate]:
    """Those of `MEASURES`. The asymmetry is the half width above minus that below."""
    (time, detuning), line = grids, late(signal)
    early = resonant(signal).map(lambda s: s[..., np.abs(time - 1).argmin()])
    height = line.map(lambda s: s[..., s.shape[-1] // 2])
    if len(line.value) == 1:
        return [early, height]
    halves = line.map(lambda s: np.concatenate(crossings(detuning, s[..., None]), axis=-1))
    return [early, height, halves.map(lambda h: h @ [1, 1]), halves.map(lambda h: h @ [1, -1])]


def compared(first: Estimate, second: Estimate, grids: Grids) -> list[Estimate]:
    """Each measure of the first signal, followed by how much larger it is for the second."""
    pairs = zip(measures(first, grids), measures(second, grids), strict=False)
    return [cell for one, other in pairs for cell in (one, other - one)]


def table(first: str, beside: str) -> None:
    print()
    row(first, *(heading for measure in MEASURES for heading in (measure, beside)))
    print("|---" * (1 + 2 * len(MEASURES)) + "|")


def row(*cells: object) -> None:
    blanks = [""] * (1 + 2 * len(MEASURES) - len(cells))
    print("|", " | ".join(map(str, [*cells, *blanks])), "|", flush=True)


def draw(axes: tuple[Axes, Axes], signal: Estimate, grids: Grids, **style: Any) -> None:
    """The resonant signal with a band of one standard error, and the late line with bars."""
    curve, line = resonant(signal), late(signal)
    axes[0].plot(grids[0], curve.value, linewidth=1, **style)
    band = curve.value - curve.error, curve.value + curve.error
    axes[0].fill_between(grids[0], *band, color=style["color"], alpha=0.3, linewidth=0)
    axes[1].errorbar(grids[1], line.value, line.error, capsize=2.5, linewidth=1, **style)


def panels(titles: list[str], time: FloatArray) -> tuple[Figure, Any]:
    figure = Figure(figsize=(8, 2.8 * len(titles)), layout="constrained")
    rows = figure.subplots(len(titles), 2, sharey=True, squeeze=False)
    for (left, right), title in zip(rows, titles, strict=True):
        left.set(xlabel="vt", ylabel="signal", title=f"{title}: Δ = 0")
        right.set(xlabel="Δ/v", title=f"mean over vt = {time[-1] / 2:g} to {time[-1]:g}")
    return figure, rows


def save(figure: Figure, path: Path) -> None:
    for axes in figure.axes[::2]:
        axes.legend(frameon=False, loc="lower right")
    figure.savefig(path, dpi=90)


def scaled_sparse(run: Runner, ratio: float, atoms: int, realizations: int) -> Estimate:
    """The scaling rule, from a sparse cloud whose `atoms` stand for both kinds together."""
    u, detuning, time = analytic.scaled_arguments(ratio, U, RUBIDIUM_DETUNING, RUBIDIUM_TIME)
    sweep = {"u": float(u), "detuning": detuning, "time": time}
    cloud = {"shape": "box", "atoms": atoms}
    sparse = run(f"rule-{ratio:g}-{atoms}", realizations, 2, cloud=cloud, sweep=sweep)
    return sparse.map(lambda s: s / (1 + ratio))


def scaling_rule(run: Runner, images: Path, drawn: list[tuple[int, int]]) -> None:
    grids = RUBIDIUM_TIME, RUBIDIUM_DETUNING
    figure, rows = panels(["N′/N = 1/4", "N′/N = 1"], RUBIDIUM_TIME)
    table("N + N′", "rule")
    for axes, ratio in zip(rows, (0.25, 1.0), strict=True):
        for atoms, primed in (size for size in RUBIDIUM_SIZES if size[1] == ratio * size[0]):
            detuning = 0 if (atoms, primed) in RESONANCE_ONLY else RUBIDIUM_DETUNING
            exact = run(
                f"rubidium-{atoms}-{primed}",
                RUBIDIUM_SIZES[atoms, primed],
                1,
                model="rubidium",
                cloud={"shape": "box", "atoms": atoms, "primed": primed},
                interaction={"w": 1 / U},
                sweep={"u": U, "detuning": detuning, "time": RUBIDIUM_TIME},
            )
            rule = scaled_sparse(run, ratio, atoms + primed, SPARSE_REALIZATIONS)
            pairs = zip(*(measures(s, grids) for s in (exact, rule)), strict=False)
            row(f"{atoms} + {primed}", *(cell for pair in pairs for cell in pair))
            if (atoms, primed) in drawn:
                draw(axes, exact, grids, color=BLUE, label=f"rubidium, {atoms} + {primed} atoms")
                draw(axes, rule, grids, color=ORANGE, label=f"rule, {atoms + primed} atoms")
        large = scaled_sparse(run, ratio, LARGE, SPARSE_REALIZATIONS // 4)
        cells = [cell for measure in measures(large, grids) for cell in ("", measure)]
        row(" + ".join(f"{LARGE * share / (1 + ratio):g}" for share in (1, ratio)), *cells)
        draw(axes, large, grids, color=GRAY, linestyle="--", label=f"rule, {LARGE} atoms")
    save(figure, images / "many-body-scaling.png")


def spin(run: Runner, mj: str, u: float, atoms: int) -> Estimate:
    """At u = 0 the line of every cloud is even in Δ, so only its upper half is computed."""
    detuning = SPIN_DETUNING[u] if u else np.unique(np.abs(SPIN_DETUNING[u]))
    signal = run(
        f"spin-{mj[0]}-{u:g}-{atoms}",
        SPIN_SIZES[atoms],
        3,
        model="spin",
        cloud={"atoms": atoms},
        interaction={"mj": mj},
        sweep={"u": u, "detuning": 0 if atoms in RESONANCE_ONLY else detuning, "time": SPIN_TIME},
    )
    return signal if u else signal.map(lambda s: np.concatenate([s[..., :0:-1, :], s], axis=-2))


def resonances(run: Runner, images: Path, drawn: int) -> None:
    figure, rows = panels([f"u = {u:g}, N = {drawn}" for u in (0, U)], SPIN_TIME)
    table("u, N", "change")
    for axes, u in zip(rows, (0, U), strict=True):
        grids = SPIN_TIME, SPIN_DETUNING[u]
        for atoms in SPIN_SIZES:
            signals = {mj: spin(run, mj, u, atoms) for mj in ("3/2", "1/2")}
            cells = compared(signals["3/2"], signals["1/2"], grids)
            row(f"{u:g}, {atoms}", *cells[: None if u else 6])
            if atoms == drawn:
                for (mj, signal), color in zip(signals.items(), (BLUE, ORANGE), strict=True):
                    label = f"$|m_j|$ = {mj}"
                    draw(axes, signal, grids, color=color, label=label)
    v = analytic.v_spin("3/2")
    detuning = np.linspace(-3, 3, 81)
    gas = analytic.signal(detuning[:, None] / v, v * SPIN_TIME)
    style: dict[str, Any] = {"color": GRAY, "linestyle": "--", "label": "3/2, infinite gas"}
    rows[0][0].plot(SPIN_TIME, gas[len(detuning) // 2], **style)
    rows[0][1].plot(detuning, gas[:, len(SPIN_TIME) // 2 :].mean(axis=1), **style)
    save(figure, images / "many-body-resonances.png")


def stand_in(run: Runner, images: Path, drawn: int) -> None:
    """`sparse` with the pair averages of `spin`, on the same clouds."""
    v, exchange = analytic.v_spin("3/2"), analytic.v_spin("exchange")
    print(f"\nv_spin = {v:.6f}, exchange = {exchange:.6f}, matched u = {U * exchange / v:.4f}")
    grids = time, detuning = SPIN_TIME, SPIN_DETUNING[U]
    sweep = {"u": U * exchange / v, "detuning": detuning / v, "time": time * v}
    figure, (axes,) = panels([f"u = {U:g}"], SPIN_TIME)
    table("N", "change")
    for atoms, count in SPIN_SIZES.items():
        exact = spin(run, "3/2", U, atoms)
        aligned = run(f"aligned-{atoms}", count, 3, cloud={"atoms": atoms}, sweep=sweep)
        row(atoms, *compared(exact, aligned, grids))
        if atoms == drawn:
            draw(axes, exact, grids, color=BLUE, label=f"spin 3/2, N = {atoms}")
            draw(axes, aligned, grids, color=ORANGE, label=f"aligned, N = {atoms}")
    count = SPARSE_REALIZATIONS // 4
    large = run(f"aligned-{LARGE}", count, 3, cloud={"atoms": LARGE}, sweep=sweep)
    row(
        f"{LARGE}, aligned", *(cell for measure in measures(large, grids) for cell in (measure, ""))
    )
    draw(axes, large, grids, color=GRAY, linestyle="--", label=f"aligned, N = {LARGE}")
    save(figure, images / "many-body-stand-in.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--images", type=Path, default=Path("docs/images"))
    parser.add_argument("-n", "--ranks", type=int)
    options = parser.parse_args()
    for folder in (options.folder, options.images):
        folder.mkdir(parents=True, exist_ok=True)
    runner = Runner(options.folder, options.ranks)
    scaling_rule(runner, options.images, drawn=[(12, 3), (5, 5)])
    resonances(runner, options.images, drawn=6)
    stand_in(runner, options.images, drawn=6)
