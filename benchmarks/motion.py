"""Moving atoms, on one core: python benchmarks/motion.py [PART ...]

The parts give the tables of docs/methods/motion.md:

peers     SciPy and QuTiP on the product's own clouds. On each, a peer gets the loosest tolerance
          that keeps the signal right to 1e-5. QuTiP needs the extra `benchmark`.
slowest   the CPU time of each of 1,000 realizations
passes    the cost of one ever closer pass
accuracy  random jobs against the dense method
rate      how fast the infinite gas and a box approach 1 − exp(−Γt)
sizes     what the infinite gas gains from spheres with four times the volume
"""

import importlib.util
import itertools
import sys
from functools import partial

import numpy as np
from measuring import duration, main, timed
from scipy.integrate import solve_ivp

import frozengas
from frozengas import Job, analytic
from frozengas.engine.solvers.moving import tube
from frozengas.engine.solvers.moving.dynamics import Pairs
from frozengas.engine.solvers.moving.passes import close_passes
from frozengas.engine.solvers.moving.realizations import Flights
from frozengas.validation.collisions import allowance

ACCURACY = 1e-5
U, TIME = 4, np.linspace(0, 15, 301)
JOB = Job(
    cloud={"atoms": 100, "speed": 0.3}, sweep={"u": U, "detuning": 0, "time": TIME}, run={"seed": 1}
)


def own(job):
    """A function from the number of a realization to its signal, with no spot checks."""
    solver = Flights(job, is_checked=False)
    return lambda index: solver.solve(range(index, index + 1)).values["signal"][0]


def difference(job, index):
    return np.abs(own(job)(index) - own(job.updated({"run.solver": "syevr"}))(index)).max()


def hamiltonian(flight):
    """H(t) in NumPy, written with care: r² and z² of every pair are parabolas in t."""
    apart, velocity = (x[:, None] - x for x in (flight.positions, flight.velocities))
    square = [(apart**2).sum(axis=2), 2 * (apart * velocity).sum(axis=2), (velocity**2).sum(axis=2)]
    z, rise = apart[..., 2].copy(), velocity[..., 2].copy()
    weights = np.full(z.shape, U / analytic.coupling_scale())
    weights[0] = weights[:, 0] = 1 / analytic.coupling_scale()
    np.fill_diagonal(weights, 0)
    np.fill_diagonal(square[0], 1)

    def at(t):
        r2, height = (square[2] * t + square[1]) * t + square[0], z + rise * t
        return weights * (r2 - 3 * height * height) / (r2 * r2 * np.sqrt(r2))

    return at


def with_scipy(method, at, tolerance):
    def slope(t, state):
        return -1j * (at(t) @ state.view(float).reshape(-1, 2)).view(complex).ravel()

    start = np.eye(len(at(0)), dtype=complex)[0]
    found = solve_ivp(slope, TIME[[0, -1]], start, method, TIME, rtol=tolerance, atol=tolerance)
    return 1 - np.abs(found.y[0]) ** 2


def with_qutip(method, at, tolerance):
    import qutip

    options = {"method": method, "rtol": tolerance, "atol": tolerance, "nsteps": 10**8}
    start = qutip.basis(len(at(0)), 0)
    found = qutip.sesolve(lambda t: qutip.Qobj(at(t)), start, TIME, options=options)
    return 1 - np.abs([state.full()[0, 0] for state in found.states]) ** 2


def closest(flight, stop):
    """The largest phase that a pair gathers in one pass."""
    first, second = np.triu_indices(len(flight.positions), 1)
    pairs = Pairs(first, second, np.full(len(first), 2 * U / analytic.coupling_scale()))
    return close_passes(flight, pairs, stop, 0).phase.max()


def peers(count=6, most=1e4):
    """A peer follows every turn of a close pass, for minutes. It is spared the worst clouds."""
    phases = {i: closest(Flights(JOB).flights(i)[0][1], TIME[-1]) for i in range(1, 101)}
    clouds = [index for index, phase in phases.items() if phase < most]
    print(f"{len(clouds)} of {len(phases)} clouds have no pass beyond {most:g} radians.")
    others = {"`solve_ivp`, DOP853": partial(with_scipy, "DOP853")}
    if importlib.util.find_spec("qutip"):
        others |= {f"`sesolve`, {x}": partial(with_qutip, x) for x in ("adams", "vern7")}
    solve, rows = own(JOB), {name: [] for name in ("`auto`", *others)}
    for index in clouds[:count]:
        ((_, flight),) = Flights(JOB).flights(index)
        at = hamiltonian(flight)
        exact = with_scipy("DOP853", at, 1e-9)
        signal, seconds = timed(solve, index)
        rows["`auto`"].append((np.abs(signal - exact).max(), seconds))
        for name, peer in others.items():
            for digits in itertools.count(5):
                signal, seconds = timed(peer, at, 10.0**-digits)
                if (error := np.abs(signal - exact).max()) <= ACCURACY:
                    break
            rows[name].append((error, seconds))
            print(f"cloud {index}, {name}: 1e-{digits}, {seconds:.2f} s", file=sys.stderr)
    print("| Method | Largest error | CPU time of each cloud | Ratio |\n|---|---|---|---|")
    for name, row in rows.items():
        errors, seconds = np.transpose(row)
        ratio = seconds.sum() / np.sum(rows["`auto`"], axis=0)[1]
        print(
            f"| {name} | {errors.max():.0e} | {', '.join(map(duration, seconds))} | {ratio:.0f} |"
        )


def slowest(count=1000):
    print("| Job | Median | Mean | Slowest | Slowest over median |\n|---|---|---|---|---|")
    cloud, sweep = {"atoms": 3, "primed": 2, "speed": 0.3}, {"u": U, "time": np.linspace(0, 2, 21)}
    many = Job(model="rubidium", cloud=cloud, sweep=sweep)
    for name, job in ("`sparse`, N = 100, vt ≤ 15", JOB), ("`rubidium`, 3 + 2, vt ≤ 2", many):
        solve = own(job)
        seconds = np.array([timed(solve, index)[1] for index in range(1, count + 1)])
        figures = np.median(seconds), seconds.mean(), seconds.max()
        cells = " | ".join(map(duration, figures))
        print(f"| {name} | {cells} | {figures[2] / figures[0]:.1f} |", flush=True)


def passes():
    misses = 0.1, 1e-2, 1e-3, 1e-4, 1e-5
    print(f"| Miss | {' | '.join(f'{miss:g}' for miss in misses)} |\n" + "|---" * 6 + "|")
    for model, atoms in ("sparse", 100), ("rubidium", 7), ("cesium", 5), ("spin", 3):
        generator, cells = np.random.default_rng(1), []
        places = atoms ** (1 / 3) * generator.random((atoms + 1, 3))
        velocities = 0.3 * generator.standard_normal(places.shape)
        across = np.cross(velocities[1] - velocities[2], generator.standard_normal(3))
        for miss in misses:
            places[2] = places[1] + miss * across / np.linalg.norm(across)
            cloud = {"shape": "fixed", "positions": places - velocities, "velocities": velocities}
            cloud |= {"primed": 4} if model == "rubidium" else {}
            solve = own(Job(model=model, cloud=cloud, sweep={"u": U, "time": [1, 5]}))
            cells.append(duration(timed(solve, 1)[1]))
        print(f"| `{model}`, {atoms + 1} atoms | {' | '.join(cells)} |", flush=True)


def accuracy(count=40):
    generator, errors = np.random.default_rng(0), {}
    sizes = {"sparse": (1, 4, 12), "rubidium": (2, 3), "cesium": (3, 4), "spin": (1, 2)}
    for index in range(1, count + 1):

        def pick(*values):
            return values[generator.integers(len(values))]

        model, speed = pick("sparse", "sparse", *sizes), pick(1e-4, 0.03, 0.3, 3)
        cloud = {"shape": pick("box", "sphere"), "atoms": pick(*sizes[model]), "speed": speed}
        cloud |= {"primed": 2} if model == "rubidium" else {}
        last = pick(1, 5, 15) / max(1, 5 * speed)
        sweep = {"u": pick(0, 1, 4), "detuning": pick(0, 2, -20)}
        sweep["time"] = np.linspace(0, last, pick(2, 31))
        ramp = {"duration": last / 3, "detuning": [-20, 10]}
        rf = {"duration": last / 3, "rf_amplitude": 10, "rf_frequency": pick(3, 30)}
        sections = {"interaction": {"tilt": pick(0, 35)}, **pick({}, {"pulse": [ramp, rf]})}
        job = Job(model=model, cloud=cloud, sweep=sweep, **sections)
        errors.setdefault(model, []).append(difference(job, index))
    print("| Model | Jobs | Median difference | Largest |\n|---|---|---|---|")
    for model, found in errors.items():
        print(f"| `{model}` | {len(found)} | {np.median(found):.0e} | {max(found):.0e} |")


def rate(count=2000):
    print("| Cloud | Form | Speed | Largest deviation | Allowed |\n" + "|---" * 5 + "|")
    gas, box = {"atoms": "infinite"}, {"shape": "box", "atoms": 20}
    for name, cloud, form, speed in (
        ("infinite", gas, "aligned", 1),
        ("infinite", gas, "aligned", 4),
        ("infinite", gas, "isotropic", 1),
        ("infinite", gas, "isotropic", 2.5),
        ("infinite", gas, "isotropic", 4),
        ("infinite", gas, "isotropic", 12),
        ("box of 20", box, "aligned", 4),
        ("box of 60, exclusion 0.7", box | {"atoms": 60, "exclusion": 0.7}, "isotropic", 2),
    ):
        job = Job(
            cloud=cloud | {"speed": speed},
            interaction={"form": form},
            sweep={"u": 0, "detuning": 0, "time": [0.03, 0.1, 0.2, 0.4, 1, 2, 3]},
            run={"realizations": count},
        )
        result = frozengas.run(job)
        off = result.signal.ravel() + np.expm1(-analytic.collision_rate(form) * result.time)
        k = np.abs(off).argmax()
        found = f"{off[k]:+.3f} ± {result.signal_error.flat[k]:.3f}"
        print(f"| {name} | {form} | {speed} | {found} | {allowance(job):.3f} |", flush=True)


def sizes(
    rows=((0, 0.3, 4, 300), (0, 1, 4, 300), (0, 4, 2, 300), (1, 0.3, 2, 30), (4, 0.3, 2, 30)),
):
    """Each change is a mean over the second half of the time, which evens out its noise."""
    print("| u | Speed | Last vt | Atoms | Change at Δ = 0 | At Δ = 4 |\n" + "|---" * 6 + "|")
    for u, speed, last, count in rows:
        sweep = {"u": u, "detuning": [0, 4], "time": np.linspace(last / 2, last, 8)}
        gas, changes = tube.Tube(Job(cloud={"atoms": "infinite", "speed": speed}, sweep=sweep)), []
        for index in range(count):
            signals = []
            for flight in gas.nested(index, (tube.RATIO, 1, 1 / tube.RATIO)):
                cloud = {"positions": flight.positions, "velocities": flight.velocities}
                signals.append(own(Job(cloud=cloud | {"shape": "fixed"}, sweep=sweep))(0)[0])
            changes.append(tube.WEIGHTS @ -np.diff(np.mean(signals, axis=2), axis=0))
        errors = np.std(changes, axis=0, ddof=1) / np.sqrt(count)
        cells = (f"{x:+.4f} ± {e:.4f}" for x, e in zip(np.mean(changes, 0), errors, strict=True))
        atoms = tube.mean_atoms(u, last, speed)
        print(f"| {u} | {speed} | {last} | {atoms:.0f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    own(JOB)(2)  # loads the kernels, also those of a close pass
    main(__doc__, peers, slowest, passes, accuracy, rate, sizes)
