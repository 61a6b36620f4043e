"""The table of shapes: where the atoms are. Lengths are in n^(-1/3)."""

from frozengas.engine.clouds.box import Box
from frozengas.engine.clouds.fixed import Fixed
from frozengas.engine.clouds.gaussian import Gaussian
from frozengas.engine.clouds.lattice import Lattice
from frozengas.engine.clouds.shape import Shape
from frozengas.engine.clouds.sphere import Sphere

SHAPES: dict[str, type[Shape]] = {
    "sphere": Sphere,
    "gaussian": Gaussian,
    "box": Box,
    "fixed": Fixed,
    "lattice": Lattice,
}
