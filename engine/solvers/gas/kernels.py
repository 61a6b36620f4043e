"""Vector code for the many probes of one box."""

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.couplings import CouplingLaw, coupling
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import WIDE, WIDTH, repeat, view, where


@kernel
def fill_couplings(axes: FloatArray, law: CouplingLaw, matrix: FloatArray, row: FloatArray) -> None:
    """The upper triangle of K. `axes` holds x, y and z as rows, padded like `row`."""
    x, y, z = view(axes[0], WIDTH), view(axes[1], WIDTH), view(axes[2], WIDTH)
    out = view(row, WIDTH)
    for i in range(len(matrix)):
        for j in range(i // WIDTH, len(row) // WIDTH):
            out[j] = coupling(x[j] - axes[0, i], y[j] - axes[1, i], z[j] - axes[2, i], law)
        matrix[i, i] = 0.0
        for j in range(i + 1, len(matrix)):
            matrix[i, j] = row[j]


@kernel
def build_chains(levels: FloatArray, weights: FloatArray, chains: FloatArray) -> None:
    """The first sites of the chains that have these levels, with weights[level, lane].

    Each level in turn joins the chain, and rotations restore its form (Gragg and Harrod, 1984).
    chains[site, 0] is the diagonal, and chains[site, 1] the square of the bond before it.
    """
    sites, weight = view(chains, WIDE), view(weights, WIDE)
    for k in range(len(chains)):
        sites[2 * k], sites[2 * k + 1] = levels[k], 0.0
    for n, level in enumerate(levels):
        bulge, shift = weight[n], repeat(0.0, WIDE)
        cos2, sin2 = repeat(1.0, WIDE), repeat(0.0, WIDE)
        for k in range(min(n + 1, len(chains))):
            diagonal, bond = sites[2 * k], sites[2 * k + 1]
            total, unturned = bond + bulge, sin2 * bond
            sites[2 * k + 1] = cos2 * total
            turns, inverse = total > 1e-290, 1 / total
            cos2, sin2 = where(turns, bond * inverse, 1.0), where(turns, bulge * inverse, 0.0)
            previous, shift = shift, sin2 * (diagonal - level) - cos2 * shift
            sites[2 * k] = diagonal - (shift - previous)
            bulge = where(sin2 > 1e-290, shift * shift / sin2, unturned)


@kernel
def fill_poles(levels: FloatArray, omega: FloatArray, height: float, poles: FloatArray) -> None:
    """poles[m, 0] + i poles[m, 1] = 1/(ω + i height − levels[m])."""
    frequency = view(omega, WIDTH)
    for m, level in enumerate(levels):
        real, imag = view(poles[m, 0], WIDTH), view(poles[m, 1], WIDTH)
        for j in range(len(omega) // WIDTH):
            offset = frequency[j] - level
            inverse = 1 / (offset * offset + height * height)
            real[j], imag[j] = offset * inverse, -height * inverse


@kernel
def dress(sums: FloatArray, omega: FloatArray, height: float, u: float) -> None:
    """Turn each h = sums[probe] into z − Σ(z), where Σ = z h/(z + u² h) and z = ω + i height."""
    frequency = view(omega, WIDTH)
    for p in range(len(sums)):
        real, imag = view(sums[p, 0], WIDTH), view(sums[p, 1], WIDTH)
        for j in range(len(omega) // WIDTH):
            x, a, b = frequency[j], real[j], imag[j]
            top_real, top_imag = x * a - height * b, x * b + height * a
            c, d = x + u * u * a, height + u * u * b
            inverse = 1 / (c * c + d * d)
            real[j] = x - (top_real * c + top_imag * d) * inverse
            imag[j] = height - (top_imag * c - top_real * d) * inverse


@kernel
def fill_terms(
    inverse: FloatArray, detuning: FloatArray, factor: FloatArray, first: int, terms: FloatArray
) -> None:
    """terms[probe, Δ] = factor/(inverse[probe] − Δ), each a real and an imaginary row.

    The terms go into their rows from column `first` on, wrap around at the end, and add up.
    """
    c, d = view(factor[0], WIDTH), view(factor[1], WIDTH)
    columns = terms.shape[3] // WIDTH
    for p in range(len(inverse)):
        a, b = view(inverse[p, 0], WIDTH), view(inverse[p, 1], WIDTH)
        for i, delta in enumerate(detuning):
            real, imag = view(terms[p, i, 0], WIDTH), view(terms[p, i, 1], WIDTH)
            k = first // WIDTH
            for j in range(factor.shape[1] // WIDTH):
                x, y = a[j] - delta, b[j]
                scale = 1 / (x * x + y * y)
                x, y = (c[j] * x + d[j] * y) * scale, (d[j] * x - c[j] * y) * scale
                if j >= columns:
                    x, y = x + real[k], y + imag[k]
                real[k], imag[k] = x, y
                k = k + 1 if k + 1 < columns else 0
