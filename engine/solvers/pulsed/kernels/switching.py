"""a₀(t) under steps of the detuning, exactly, from levels and weights alone.

Each value Δ of the detuning has its levels λ and weights w. While it holds, a₀ = Σ c exp(−iλt).
Seen from another value Δ′ it is a perturbation on the s′ atom alone, so from t₀ to t₁ it adds

    −i w′ (Δ − Δ′) ∫ exp(iλ′t) a₀(t) dt

to each c′, which starts as w′. No eigenvector is needed, and the cost does not depend on ‖H‖.
"""

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import WIDE, WIDTH, Vector, fold, repeat, total, view
from frozengas.engine.solvers.sparse.kernels.phases import TURN, cos_sin

_BLUR = 1e-10  # levels closer than this over the last time exchange nothing; that errs by as much


def workspace(values: int, sites: int, times: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The `states`, `ends` and `sums` arguments of `switch`, for so many values of Δ in a pulse."""
    sites = padded(sites, WIDE)
    return aligned(values, 4, sites), aligned(4, sites), aligned(2, times, WIDTH)


@kernel
def load(line: FloatArray, sites: int, state: FloatArray) -> None:
    """Rows 0 to 3 of `state` become λ, w, Re c and Im c at t = 0. Weightless levels pad them."""
    for m in range(sites):
        state[0, m] = line[0, m]
        state[1, m] = state[2, m] = line[1, m]
        state[3, m] = 0.0
    for m in range(sites, sites + -sites % WIDE):
        state[0, m] = state[1, m] = state[2, m] = state[3, m] = 0.0


@kernel
def turned(real: Vector, imag: Vector, turns: Vector) -> tuple[Vector, Vector]:
    """(real + i imag) exp(2πi turns)."""
    cos, sin = cos_sin(turns)
    return real * cos - imag * sin, real * sin + imag * cos


@kernel
def _observe(
    state: FloatArray, sites: int, time: FloatArray, step: float, sums: FloatArray
) -> None:
    """Leave a₀ at each time in `sums`, spread over lanes. `step` is that of an even grid, or 0."""
    level, real, imag = view(state[0], WIDE), view(state[2], WIDE), view(state[3], WIDE)
    sum_real, sum_imag = view(sums[0], WIDTH), view(sums[1], WIDTH)
    for j in range(len(time)):
        sum_real[j] = sum_imag[j] = 0.0
    for i in range((sites + WIDE - 1) // WIDE):
        rate = -TURN * level[i]
        if step == 0 or len(time) < 3:
            for j in range(len(time)):
                x, y = turned(real[i], imag[i], rate * time[j])
                sum_real[j] += fold(x, WIDTH)
                sum_imag[j] += fold(y, WIDTH)
            continue
        cos, sin = cos_sin(rate * step)
        x, y = turned(real[i], imag[i], rate * time[0])
        for j in range(len(time)):
            sum_real[j] += fold(x, WIDTH)
            sum_imag[j] += fold(y, WIDTH)
            x, y = x * cos - y * sin, x * sin + y * cos


@kernel
def _at_ends(state: FloatArray, vectors: int, start: float, end: float, ends: FloatArray) -> None:
    """c exp(−iλt) at the start (rows 0 and 1) and at the end (rows 2 and 3) of a segment."""
    level, real, imag = view(state[0], WIDTH), view(state[2], WIDTH), view(state[3], WIDTH)
    for row, time in ((0, start), (2, end)):
        x, y = view(ends[row], WIDTH), view(ends[row + 1], WIDTH)
        for i in range(vectors):
            x[i], y[i] = turned(real[i], imag[i], -TURN * time * level[i])


@kernel
def _feed(
    source: FloatArray,
    ends: FloatArray,
    start: float,
    end: float,
    difference: float,
    blur: float,
    target: FloatArray,
) -> None:
    """Add to the c′ of `target` what a segment with the levels `source` gives them."""
    level, weight = view(target[0], WIDTH), view(target[1], WIDTH)
    real, imag = view(target[2], WIDTH), view(target[3], WIDTH)
    for i in range((len(source) + WIDTH - 1) // WIDTH):
        own = level[i]
        x0 = y0 = x1 = y1 = repeat(0.0, WIDTH)
        for m in range(len(source)):
            gap = own - source[m]
            inverse = gap / (gap * gap + blur * blur)
            x0 += inverse * ends[0, m]
            y0 += inverse * ends[1, m]
            x1 += inverse * ends[2, m]
            y1 += inverse * ends[3, m]
        x0, y0 = turned(x0, y0, TURN * start * own)
        x1, y1 = turned(x1, y1, TURN * end * own)
        real[i] += difference * weight[i] * (x0 - x1)
        imag[i] += difference * weight[i] * (y0 - y1)


@kernel
def switch(
    lines: FloatArray,
    sites: IntArray,
    detuning: FloatArray,
    which: IntArray,
    edges: FloatArray,
    firsts: IntArray,
    time: FloatArray,
    step: float,
    a0: FloatArray,
    states: FloatArray,
    ends: FloatArray,
    sums: FloatArray,
) -> None:
    """Fill a0[chain, swept detuning, time] with Re a₀ and Im a₀, along its last axis.

    lines[k, i] belongs to chain k, of sites[k] sites, at detuning[i]. The values that the pulse
    itself gives come first, and the swept ones after them. Segment s lasts from edges[s] to
    edges[s + 1], holds the times from firsts[s] on, and has the value which[s], where the number
    of the pulse's own values stands for the swept one.
    """
    own, real, imag = len(states) - 1, view(sums[0], WIDTH), view(sums[1], WIDTH)
    last_use = [-1] * len(states)
    for s, value in enumerate(which):
        last_use[value] = s
    for k in range(len(sites)):
        vectors = (sites[k] + WIDTH - 1) // WIDTH
        for j in range(a0.shape[1]):
            for value in range(own + 1):
                load(lines[k, value + j * (value == own)], sites[k], states[value])
            for s, value in enumerate(which):
                state, some = states[value], time[firsts[s] : firsts[s + 1]]
                _observe(state, sites[k], some, step, sums)
                for n in range(len(some)):
                    a0[k, j, firsts[s] + n, 0] = total(real[n])
                    a0[k, j, firsts[s] + n, 1] = total(imag[n])
                start, end = edges[s], edges[s + 1]
                _at_ends(state, vectors, start, end, ends)
                here = detuning[value + j * (value == own)]
                for other in range(own + 1):
                    difference = here - detuning[other + j * (other == own)]
                    if last_use[other] > s and difference != 0:
                        levels, blur = state[0, : sites[k]], _BLUR / edges[-1]
                        _feed(levels, ends, start, end, difference, blur, states[other])
