"""What the mean field does to each atom, and what each atom adds to it."""

from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import Vector, singles
from frozengas.engine.solvers.wigner.kernels.layout import LANES, Dipoles, Singles, Tables


@kernel
def reduce(state: Singles, tables: Tables, densities: Singles) -> None:
    """Trace W over the rest of each atom's group. `densities` has the axes (atom, row, column)."""
    x, rho, size = singles(state, LANES), singles(densities, LANES), len(tables.fibers)
    fibers, zero = tables.fibers, _zero(x)
    for atom in range(len(tables.kinds)):
        columns, at = range(tables.columns[atom], tables.columns[atom + 1]), atom * size * size
        for i in range(size):
            a, b = zero, zero
            for column in columns:
                s = 4 * fibers[i, column]
                a, b = a + x[s] * x[s + 2], b + x[s + 1] * x[s + 3]
            rho[2 * (at + i * size + i)] = 2 * (a + b)
            for j in range(i):
                a, b, c, d = zero, zero, zero, zero
                for column in columns:
                    s, r = 4 * fibers[i, column], 4 * fibers[j, column]
                    a = a + x[s] * x[r + 2] + x[s + 1] * x[r + 3]
                    b = b + x[s + 2] * x[r] + x[s + 3] * x[r + 1]
                    c = c + x[s + 1] * x[r + 2] - x[s] * x[r + 3]
                    d = d + x[s + 3] * x[r] - x[s + 2] * x[r + 1]
                below, above = 2 * (at + i * size + j), 2 * (at + j * size + i)
                rho[below], rho[below + 1] = a + b, c + d
                rho[above], rho[above + 1] = a + b, zero - (c + d)


@kernel
def emit(
    densities: Singles,
    fields: Singles,
    tables: Tables,
    dipoles: Dipoles,
    ahead: float,
    scratch: Singles,
    sources: Singles,
) -> None:
    """The dipoles that the atoms will have after the time `ahead` in the given `fields`."""
    rho, f, h = singles(densities, LANES), singles(fields, LANES), singles(scratch, LANES)
    out, element = singles(sources, LANES), singles(dipoles.emit, 1)
    size, zero = len(tables.fibers), _zero(rho)
    _, steps, components, transitions, _ = dipoles.emit.shape
    later, rows = 2 * size * size, sources.shape[1]
    for k in range(later):
        h[k] = zero
    for atom in range(len(tables.kinds)):
        for t in range(transitions):
            real = ahead * f[2 * (atom * transitions + t)]
            imaginary = ahead * f[2 * (atom * transitions + t) + 1]
            # A field too strong for the step must not feed back into a still stronger one.
            damping = 1 / (1 + real * real + imaginary * imaginary)
            up = 2 * (dipoles.upper[t] * size + dipoles.lower[t])
            down = 2 * (dipoles.lower[t] * size + dipoles.upper[t])
            h[up], h[up + 1] = damping * real, damping * imaginary
            h[down], h[down + 1] = damping * real, zero - damping * imaginary
        at = atom * later
        for t in range(transitions):
            row, column = 2 * size * dipoles.upper[t], 2 * dipoles.lower[t]
            real, imaginary = rho[at + row + column], rho[at + row + column + 1]
            for k in range(size):  # ρ − i[h, ρ]
                left, right = row + 2 * k, 2 * size * k + column
                a, b = _times(h[left], h[left + 1], rho[at + right], rho[at + right + 1])
                c, d = _times(rho[at + left], rho[at + left + 1], h[right], h[right + 1])
                real, imaginary = real + (b - d), imaginary + (c - a)
            h[later + 2 * t], h[later + 2 * t + 1] = real, imaginary
        at = 2 * tables.kinds[atom] * steps * components * transitions
        for step in range(steps):
            for row in range(atom * components, (atom + 1) * components):
                real, imaginary = zero, zero
                for k in range(later, later + 2 * transitions, 2):
                    a, b = _times(h[k], h[k + 1], element[at], element[at + 1])
                    real, imaginary, at = real + a, imaginary + b, at + 2
                out[2 * (step * rows + row)], out[2 * (step * rows + row) + 1] = real, imaginary


@kernel
def absorb(
    felt: Singles, tables: Tables, dipoles: Dipoles, coupled: Singles, fields: Singles
) -> None:
    """The element ⟨upper|h|lower⟩ of each transition, from the electric field at its atom."""
    e, f, element = singles(felt, LANES), singles(fields, LANES), singles(dipoles.absorb, 1)
    _, steps, components, transitions, _ = dipoles.absorb.shape
    rows, zero = felt.shape[1], _zero(e)
    mask = singles(coupled, LANES)[0]
    for atom in range(len(tables.kinds)):
        for t in range(transitions):
            real, imaginary = zero, zero
            at = 2 * (tables.kinds[atom] * steps * components * transitions + t)
            for step in range(steps):
                for row in range(atom * components, (atom + 1) * components):
                    k = 2 * (step * rows + row)
                    a, b = _times(e[k], e[k + 1], element[at], element[at + 1])
                    real, imaginary, at = real + a, imaginary + b, at + 2 * transitions
            k = 2 * (atom * transitions + t)
            f[k], f[k + 1] = mask * real, mask * imaginary


@kernel
def rotate(
    state: Singles, tables: Tables, dipoles: Dipoles, fields: Singles, time: float, backward: bool
) -> None:
    """exp(−ih time) on every atom, as one unitary rotation for each transition.

    The rotations of an atom do not commute. Reversing their order at every call cancels that error.
    """
    x, f, fibers = singles(state, LANES), singles(fields, LANES), tables.fibers
    transitions = len(dipoles.lower)
    for atom in range(len(tables.kinds)):
        for turn in range(transitions):
            t = transitions - 1 - turn if backward else turn
            real = time * f[2 * (atom * transitions + t)]
            imaginary = time * f[2 * (atom * transitions + t) + 1]
            # Padé's form of exp(iθ) has modulus 1 and needs no root.
            square = real * real + imaginary * imaginary
            even = 1 - square * (1 / 12)
            scale = 1 / (even * even + 0.25 * square)
            cosine = 1 - 0.5 * square * scale
            real, imaginary = even * scale * real, even * scale * imaginary
            lower, upper = dipoles.lower[t], dipoles.upper[t]
            for column in range(tables.columns[atom], tables.columns[atom + 1]):
                i, j = 4 * fibers[lower, column], 4 * fibers[upper, column]
                _mix(x, i, j, cosine, real, imaginary)
                _mix(x, i + 2, j + 2, cosine, real, imaginary)


@kernel
def _mix(x: Vector, i: int, j: int, cosine: Vector, real: Vector, imaginary: Vector) -> None:
    a, b, c, d = x[i], x[i + 1], x[j], x[j + 1]
    x[i] = cosine * a + real * d - imaginary * c
    x[i + 1] = cosine * b - real * c - imaginary * d
    x[j] = cosine * c + real * b + imaginary * a
    x[j + 1] = cosine * d - real * a + imaginary * b


@kernel
def _times(a: Vector, b: Vector, c: Vector, d: Vector) -> tuple[Vector, Vector]:
    return a * c - b * d, a * d + b * c


@kernel
def _zero(x: Vector) -> Vector:
    return 0 * x[0]
