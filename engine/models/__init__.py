"""The models: each turns a job and its clouds into the values that are averaged."""

from frozengas.engine.models.cesium import Cesium
from frozengas.engine.models.model import Model
from frozengas.engine.models.rubidium import Rubidium
from frozengas.engine.models.sparse import Sparse
from frozengas.engine.models.spin import Spin

MODELS: dict[str, type[Model]] = {
    "sparse": Sparse,
    "rubidium": Rubidium,
    "cesium": Cesium,
    "spin": Spin,
}
