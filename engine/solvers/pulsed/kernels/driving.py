"""a₀(t) under any detuning, from the levels λ and weights w at the swept detuning.

With δ(t) the detuning minus the swept one, a₀ = Σ c and i dc/dt = λc + wδa₀. A step integrates
that exactly for a polynomial δa₀, and takes the polynomial that is nearest to the resulting a₀
(Galerkin's method). So the steps must resolve a₀, but not the levels that a₀ hardly holds, such
as those of a close pair of s atoms. The error is about r² ∫|δ| dt, where r is what the polynomial
misses of a₀. Each step measures r at its ends, and is done again with less length if need be.
"""

import cmath
import math

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import WIDE, WIDTH, anywhere, magnitude, repeat, total, view
from frozengas.engine.solvers.pulsed.kernels import tables
from frozengas.engine.solvers.pulsed.kernels.switching import load, turned
from frozengas.engine.solvers.pulsed.kernels.tables import NODES, ORDERS, POINTS
from frozengas.engine.solvers.sparse.kernels.phases import TURN, cos_sin

START, END, SWEPT, LOW, HIGH, AMPLITUDE, FREQUENCY, POLYNOMIAL = range(8)
"""The columns of a segment's row. LOW and HIGH bound its detuning, less any swept part."""

_ERROR = 3e-7  # of r² ∫|δ| dt
_LARGEST_MISS = 3e-4
_ANGLE = 3.0  # the most that δ, or the rf, may turn in one step
_SHORTER = 0.75
_SETTLED = 1e-11
_ITERATIONS = 60  # twice what _ANGLE needs
_SLACK = 2.0**-50  # times that differ by this share are the same

Scratch = tuple[FloatArray, FloatArray, FloatArray, FloatArray]


def workspace(sites: int) -> Scratch:
    """The `work` argument of `drive`: the state, the tables of a step, and values at its nodes."""
    sites = padded(sites, WIDE)
    state, table = aligned(6, sites), aligned(ORDERS + 2, sites)
    return state, table, aligned(NODES, 2, NODES), aligned(7, NODES)


@kernel
def _add_product(matrix: FloatArray, small: FloatArray, source: int, base: int, to: int) -> None:
    """small[to] = small[base] + matrix small[source], where each takes two rows; base −1 is 0."""
    columns, rows = view(matrix, NODES), view(small, NODES)
    x = y = crossed_x = crossed_y = repeat(0.0, NODES)
    if base >= 0:
        x, y = rows[base], rows[base + 1]
    for j in range(NODES):
        real, imag = small[source, j], small[source + 1, j]
        x += columns[2 * j] * real
        y += columns[2 * j] * imag
        crossed_x += columns[2 * j + 1] * imag
        crossed_y += columns[2 * j + 1] * real
    rows[to], rows[to + 1] = x - crossed_x, y + crossed_y


@kernel
def _excess(segment: FloatArray, swept: float, now: float, length: float, row: FloatArray) -> None:
    """δ at the nodes of a step."""
    time = (now - segment[START]) + length * view(POINTS, NODES)[0]
    value = repeat(0.0, NODES)
    for column in range(len(segment) - 1, POLYNOMIAL - 1, -1):
        value = value * time + segment[column]
    _, sin = cos_sin(TURN * segment[FREQUENCY] * time)
    view(row, NODES)[0] = value + segment[AMPLITUDE] * sin + (segment[SWEPT] - 1) * swept


@kernel
def _step(work: Scratch, vectors: int, length: float, before: complex) -> tuple[complex, float]:
    """From c in rows 2 and 3 of the state to rows 4 and 5. Returns the new Σ c, and r."""
    state, table, memory, small = work
    weight, real, imag = view(state[1], WIDTH), view(state[4], WIDTH), view(state[5], WIDTH)
    old_real, old_imag = view(state[2], WIDTH), view(state[3], WIDTH)
    cos, sin = view(table[ORDERS], WIDTH), view(table[ORDERS + 1], WIDTH)
    bessel, stride, rows = view(table, WIDTH), table.shape[1] // WIDTH, view(small, NODES)
    for i in range(vectors):  # to the middle of the step
        real[i] = old_real[i] * cos[i] + old_imag[i] * sin[i]
        imag[i] = old_imag[i] * cos[i] - old_real[i] * sin[i]
    for k in range(NODES):
        x = y = repeat(0.0, WIDTH)
        for i in range(vectors):
            x += real[i] * bessel[k * stride + i]
            y += imag[i] * bessel[k * stride + i]
        small[4, k], small[5, k] = total(x), total(y)

    # Rows of `small`: 0, a₀ without δ; 2, a₀; 4, δa₀; 6, δ.
    _add_product(tables.TO_NODES, small, 4, -1, 0)
    rows[2], rows[3] = rows[0], rows[1]
    for _ in range(_ITERATIONS):
        last_real, last_imag = rows[2], rows[3]
        rows[4], rows[5] = rows[6] * last_real, rows[6] * last_imag
        _add_product(memory, small, 4, 0, 2)
        if not anywhere(magnitude(rows[2] - last_real) + magnitude(rows[3] - last_imag) > _SETTLED):
            break
    _add_product(tables.TO_KICKS, small, 4, -1, 0)

    sum_real = sum_imag = repeat(0.0, WIDTH)
    for i in range(vectors):
        x = y = repeat(0.0, WIDTH)
        for k in range(NODES):
            x += small[0, k] * bessel[k * stride + i]
            y += small[1, k] * bessel[k * stride + i]
        x, y = real[i] + length * weight[i] * x, imag[i] + length * weight[i] * y
        real[i], imag[i] = x * cos[i] + y * sin[i], y * cos[i] - x * sin[i]
        sum_real += real[i]
        sum_imag += imag[i]
    after, miss = complex(total(sum_real), total(sum_imag)), 0.0
    for end, value in enumerate((before, after)):
        shares = view(tables.TO_ENDS, NODES)[end]
        off_real, off_imag = (
            total(shares * rows[2]) - value.real,
            total(shares * rows[3]) - value.imag,
        )
        miss = max(miss, off_real * off_real + off_imag * off_imag)
    return after, math.sqrt(miss)


@kernel
def _coast(state: FloatArray, vectors: int, length: float) -> complex:
    """A step of any length with δ = 0. Returns the new Σ c."""
    level, real, imag = view(state[0], WIDTH), view(state[2], WIDTH), view(state[3], WIDTH)
    x = y = repeat(0.0, WIDTH)
    for i in range(vectors):
        real[i], imag[i] = turned(real[i], imag[i], -TURN * length * level[i])
        x += real[i]
        y += imag[i]
    return complex(total(x), total(y))


@kernel
def _extent(segment: FloatArray, swept: float) -> float:
    """The largest |δ|."""
    shift = (segment[SWEPT] - 1) * swept
    return float(max(abs(segment[LOW] + shift), abs(segment[HIGH] + shift)))


@kernel
def _follow(
    segments: FloatArray,
    firsts: IntArray,
    time: FloatArray,
    swept: float,
    vectors: int,
    most_steps: float,
    a0: FloatArray,
    work: Scratch,
) -> bool:
    """One point. False if a₀ is so fast that it would take more than `most_steps` steps."""
    state, table, memory, small = work
    area = 1e-300
    for segment in segments:
        area += _extent(segment, swept) * (segment[END] - segment[START])
    allowed = min(math.sqrt(_ERROR / area), _LARGEST_MISS)
    # c is kept in a frame that has turned by `angle`, in which a₀ is slow.
    now, angle, value = 0.0, 0.0, 1.0 + 0.0j
    for s, segment in enumerate(segments):
        extent = _extent(segment, swept)
        center = (segment[LOW] + segment[HIGH]) / 2 + segment[SWEPT] * swept
        longest, length = _ANGLE / max(extent, abs(segment[FREQUENCY]), 1e-300), 0.0
        shortest = min(longest / 20, segments[-1, END] / most_steps)
        for j in range(firsts[s], firsts[s + 1] + 1):
            goal = time[j] if j < firsts[s + 1] else segment[END]
            if extent == 0:
                now, value = goal, _coast(state, vectors, goal - now)
            while goal - now > 2 * _SLACK * goal:
                base, count = now, math.ceil((goal - now) / longest)
                if abs(count * length - (goal - now)) > _SLACK * goal:
                    length = (goal - now) / count
                    tables.tabulate(state, vectors, center, length, table, memory)
                for n in range(count):
                    _excess(segment, swept, now, length, small[6])
                    after, miss = _step(work, vectors, length, value)
                    if not miss <= allowed:
                        longest = _SHORTER * length
                        if longest < shortest:
                            return False
                        break
                    now, value = base + (n + 1) * length, after
                    for i in range(vectors):
                        view(state[2], WIDTH)[i] = view(state[4], WIDTH)[i]
                        view(state[3], WIDTH)[i] = view(state[5], WIDTH)[i]
                angle += center * (now - base)
            if j < firsts[s + 1]:
                amplitude = value * cmath.rect(1.0, -angle)
                a0[j, 0], a0[j, 1] = amplitude.real, amplitude.imag
    return True


@kernel
def drive(
    lines: FloatArray,
    sites: IntArray,
    detuning: FloatArray,
    segments: FloatArray,
    firsts: IntArray,
    time: FloatArray,
    steps_per_site: float,
    a0: FloatArray,
    work: Scratch,
) -> None:
    """Fill a0[chain, detuning, time] with Re a₀ and Im a₀, along its last axis.

    lines[k, j] belongs to chain k, of sites[k] sites, at detuning[j]. Segment s holds the times
    from firsts[s] on. A point that would take too many steps gets NaN as its first value.
    """
    for k in range(len(sites)):
        vectors, most = (sites[k] + WIDTH - 1) // WIDTH, steps_per_site * (sites[k] + 30)
        for j, swept in enumerate(detuning):
            load(lines[k, j], sites[k], work[0])
            if not _follow(segments, firsts, time, swept, vectors, most, a0[k, j], work):
                a0[k, j, 0, 0] = math.nan
