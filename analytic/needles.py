"""A finite cloud, seen from the s′ atom, as a sum of uniform needles.

A needle is a narrow cone of uniform density that runs from the s′ atom to some length. Along any
direction, n(r) = ∫ −n′(R) [r < R] dR, so every cloud is a sum of needles, some with negative
weight. The couplings within one needle follow a known law, which is what makes this useful.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import roots_legendre

from frozengas.analytic.arguments import FloatArray
from frozengas.analytic.potentials import coupling_scale
from frozengas.analytic.spin import channel_couplings

_GAUSSIAN_REACH = 6.5  # in widths; 4e-9 of the atoms are farther out


def _gauss(count: float, low: float, high: float) -> tuple[FloatArray, FloatArray]:
    x, w = roots_legendre(max(1, round(count)))
    return low + (high - low) * (x + 1) / 2, w * (high - low) / 2


def _unit_vectors(cosine: FloatArray, azimuth: FloatArray) -> FloatArray:
    c, phi = (grid.ravel() for grid in np.broadcast_arrays(cosine, azimuth))
    return np.stack([np.sqrt(1 - c**2) * np.cos(phi), np.sqrt(1 - c**2) * np.sin(phi), c], axis=-1)


@dataclass(frozen=True)
class Directions:
    """Unit vectors (D, 3), their solid angles (D,), and K² r⁶ in each spin channel (D, C)."""

    unit: FloatArray
    solid_angle: FloatArray
    strength: FloatArray


@dataclass(frozen=True)
class Geometry:
    """The cloud, and the quadrature rules over it, whose sizes grow with `resolution`."""

    shape: str
    volume: float
    aspect: tuple[float, float, float]
    centered: bool
    resolution: float

    @property
    def widths(self) -> FloatArray:
        """Of the Gaussian, whose peak density is 1."""
        ratios = np.array(self.aspect, dtype=np.float64)
        return np.asarray(ratios * (self.volume / ratios.prod()) ** (1 / 3) / np.sqrt(2 * np.pi))

    @property
    def radius(self) -> float:
        """Of the sphere."""
        return float((3 * self.volume / (4 * np.pi)) ** (1 / 3))

    def probes(self) -> tuple[FloatArray, FloatArray]:
        """Positions of the s′ atom in one octant, and their probabilities."""
        if self.centered:
            return np.zeros((1, 3)), np.ones(1)
        if self.shape == "sphere":
            # The nodes crowd toward the surface, where the surroundings change fastest.
            depth, radial = _gauss(24 * self.resolution, 0, 1)
            r, axes = 1 - depth**2, np.full(3, self.radius)
            radial = radial * depth * r**2
        else:
            r, radial = _gauss(32 * self.resolution, 0, 6.0)
            radial, axes = radial * r**2 * np.exp(-(r**2) / 2), self.widths
        cosine, polar = _gauss(8 * self.resolution, 0, 1)
        azimuth, around = _gauss(1 if axes[0] == axes[1] else 4 * self.resolution, 0, np.pi / 2)
        positions = r[:, None, None] * _unit_vectors(cosine[:, None], azimuth) * axes
        weights = np.einsum("r,c,a->rca", radial, polar, around).ravel()
        return positions.reshape(-1, 3), weights / weights.sum()

    def directions(self, form: str) -> Directions:
        """A rule over the sphere, split where the aligned coupling changes sign."""
        count = (64 if self.centered else 14) * self.resolution
        if not self.centered:
            turns, arc = round(2 * count), 2 * np.pi
        elif self.shape != "box" and self.aspect[0] == self.aspect[1]:
            turns, arc = 1, np.pi / 2
        else:  # one octant stands for all
            turns, arc = 2 * int(np.ceil(count / 2)), np.pi / 2
        azimuth = (np.arange(turns) + 0.5) * arc / turns
        # Near atoms lie in all directions and far ones along the cloud, so the rule is stretched
        # halfway to the shape of the cloud.
        stretch = np.sqrt(self.aspect) if self.shape == "gaussian" else np.ones(3)
        across = np.hypot(stretch[0] * np.cos(azimuth), stretch[1] * np.sin(azimuth))
        magic = across / np.hypot(across, np.sqrt(2) * stretch[2])
        s, w = (column[:, None] for column in _gauss(count, 0, 1))
        cosine = np.vstack([s * magic, magic + s * (1 - magic)])
        weight = np.vstack([w * magic, w * (1 - magic)]) * 4 * np.pi / turns
        if not self.centered:
            cosine, weight = np.vstack([cosine, -cosine]), np.vstack([weight, weight]) / 2
        stretched = _unit_vectors(cosine, azimuth) * stretch
        norm = np.linalg.norm(stretched, axis=1)
        unit, solid_angle = stretched / norm[:, None], weight.ravel() * stretch.prod() / norm**3
        if form == "aligned":
            factor = (1 - 3 * unit[:, 2:] ** 2) / coupling_scale("aligned")
        elif form == "isotropic":
            factor = np.ones((len(unit), 1)) / coupling_scale("isotropic")
        else:
            factor = channel_couplings(form, np.arccos(unit[:, 2])) / coupling_scale("isotropic")
        return Directions(unit, solid_angle, factor**2)

    def needles(
        self, probe: FloatArray, unit: FloatArray, limit: float
    ) -> tuple[FloatArray, FloatArray]:
        """Lengths and densities (D, needles) of the part of the cloud within `limit` of `probe`."""
        if self.shape == "gaussian":
            return self._gaussian_needles(probe / self.widths, unit / self.widths, limit)
        if self.shape == "box":
            length = self.volume ** (1 / 3) / 2 / np.abs(unit).max(axis=1)
        else:
            along = unit @ probe
            length = np.sqrt(along**2 + self.radius**2 - probe @ probe) - along
        return np.minimum(length, limit)[:, None], np.ones((len(unit), 1))

    def _gaussian_needles(
        self, start: FloatArray, pace: FloatArray, limit: float
    ) -> tuple[FloatArray, FloatArray]:
        # Along a direction, n(r) = exp(−(ar² + 2br + c)/2).
        a, b, c = (pace**2).sum(axis=1)[:, None], (pace @ start)[:, None], start @ start
        end = np.minimum((np.sqrt(b**2 + a * (_GAUSSIAN_REACH**2 - c)) - b) / a, limit)
        s, w = _gauss((256 if self.centered else 32) * self.resolution, 0, 1)
        length = end * np.append(s**1.5, 1.0)
        density = np.exp(-((a * length + 2 * b) * length + c) / 2)
        density[:, :-1] *= (a * length[:, :-1] + b) * end * 1.5 * np.sqrt(s) * w
        return length, density
