"""What the models leave out of a resonance, where it is large enough to matter."""

from collections.abc import Iterator

import numpy as np

from frozengas.engine.phrases import listed
from frozengas.engine.resonance.asking import cached_levels
from frozengas.engine.resonance.names import state_name
from frozengas.engine.resonance.section import crossed_share
from frozengas.engine.resonance.transfer import Transfer

_PURE_ENOUGH = 0.95
_NEGLIGIBLE = 0.1


def cautions(transfer: Transfer) -> Iterator[str]:
    """Whole sentences. ARC is not asked: those that rest on its answer need it to be cached."""
    if others := transfer.crossings[1:]:
        fields = listed([f"{field:.4g}" for field in others])
        yield f"The pairs cross at {transfer.field:.4g} V/cm, and again at {fields} V/cm."
    if not (levels := cached_levels(transfer.atom, transfer.states)):
        return
    weight, name = min(
        (float(np.interp(abs(transfer.field), levels.fields, weights)), name)
        for name, weights in levels.weights.items()
    )
    if weight < _PURE_ENOUGH:
        yield (
            f"At the resonance, the field has mixed {1 - weight:.0%} of other states into {name}. "
            "The dipoles are those of zero field, so v may be off by about as much."
        )
    if (share := crossed_share(levels, *transfer.states)) > _NEGLIGIBLE:
        a, b, c, d = map(state_name, transfer.states)
        yield (
            f"The steps {a} → {d} and {b} → {c} lead to the same final states, and their R·R′ is "
            f"{share:.0%} as large. The models leave that path out."
        )
