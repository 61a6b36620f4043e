"""Arrays that are reached by name."""

from frozengas.engine.arrays import FloatArray


class NamedArrays:
    """Each array is an item and an attribute."""

    _arrays: dict[str, FloatArray]

    def keys(self) -> list[str]:
        return list(self._arrays)

    def __getitem__(self, name: str) -> FloatArray:
        if name not in self._arrays:
            noun = type(self).__name__.lower()
            raise KeyError(f"this {noun} has no {name}. It has {', '.join(self._arrays)}.")
        return self._arrays[name]

    def __contains__(self, name: object) -> bool:
        return name in self._arrays

    def __getattr__(self, name: str) -> FloatArray:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(error.args[0]) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._arrays]
