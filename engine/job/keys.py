"""Which keys apply to a job, and which of them its result stores."""

from typing import Any

from frozengas.engine.clouds import SHAPES
from frozengas.engine.models import MODELS
from frozengas.engine.sections import SECTIONS, Section
from frozengas.engine.solvers import SOLVERS
from frozengas.engine.spec import Spec, has_probe, model_of
from frozengas.engine.units import values

# The keys that every release knows. Any other is stored only where it differs from its default, so
# that an older install opens every result that uses nothing new.
_KNOWN_TO_ALL = {
    "cloud": {"shape", "atoms", "primed", "aspect", "probe", "exclusion"},
    "interaction": {"form", "w", "mj"},
    "sweep": {"u", "detuning", "time"},
    "run": {"realizations", "seed", "solver", "checkpoint_interval"},
}
# Each key on the left is worked out from the one on the right, if the job has that.
FOLLOWS = {
    "sweep.detuning": "sweep.field",
    "cloud.speed": "lab.temperature",
    "lab.density": "lab.spacing",
}
_STORED_UNITS = {"density": "cm^-3", "temperature": "K", "spacing": "um"}


def misfit(key: str, spec: Spec) -> str | None:
    """Why a key such as "cloud.aspect" does not apply to a job, if it does not."""
    name, shape, solver = spec.model, spec.cloud.shape, spec.run.solver
    solvers = {one.names[0]: {f"run.{key}" for key in one.settings} for one in SOLVERS}
    for kind, chosen, table in (
        ("model", name, {x: model.keys for x, model in MODELS.items()}),
        ("shape", shape, {x: one.keys for x, one in SHAPES.items()}),
        ("solver", solver, solvers),
    ):
        takers = [f'"{x}"' for x, keys in table.items() if key in keys]
        if takers and key not in table.get(chosen, ()):
            return f'does not apply to {kind} "{chosen}", only to {", ".join(takers)}. Remove it.'
    model, is_infinite = model_of(spec), spec.cloud.is_infinite
    if key in MODELS[name].keys - model.keys:
        return "does not apply, as [resonance] names the states. Remove it."
    if key == "cloud.probe" and not has_probe(spec):
        return "applies only to a single primed atom. Remove it: all atoms are drawn at random."
    if key == "cloud.primed" and is_infinite:
        return "does not apply to the infinite gas. Give cloud.ratio = N′/N, or leave it out."
    if key == "cloud.ratio" and "cloud.primed" not in model.keys:
        return f'needs a model with many primed atoms, which this "{name}" is not. Remove it.'
    if key == "cloud.ratio" and not is_infinite:
        return 'applies only to cloud.atoms = "infinite". Give cloud.primed in its place.'
    if key in ("lab.mu", "lab.mu_prime") and spec.resonance:
        return "follows from [resonance]. Remove it, or give resonance.radial."
    return None


def stored(spec: Spec) -> dict[str, Any]:
    """The tables of a job file that gives the same job, and needs nothing else."""
    tables: dict[str, Any] = {"model": spec.model}
    for name in SECTIONS:
        section = getattr(spec, name)
        if isinstance(section, Section):
            tables[name] = {k: _plain(x) for k, x in section if _is_stored(spec, name, k, x)}
        elif section:
            tables[name] = [{k: _plain(x) for k, x in one if x is not None} for one in section]
    for key in _STORED_UNITS.keys() & tables.get("lab", {}).keys():
        tables["lab"][key] = f"{tables['lab'][key]!r} {_STORED_UNITS[key]}"
    return tables


def _is_stored(spec: Spec, name: str, key: str, value: Any) -> bool:
    dotted = f"{name}.{key}"
    if value is None or misfit(dotted, spec):
        return False
    if dotted in FOLLOWS:
        section, source = FOLLOWS[dotted].split(".")
        if getattr(getattr(spec, section), source, None) is not None:
            return False
    if key in _KNOWN_TO_ALL.get(name, ()) and dotted not in MODELS[spec.model].later_keys:
        return True
    return bool(value != SECTIONS[name].model_fields[key].default)


def _plain(value: Any) -> Any:
    if isinstance(value, values.Range):
        return dict(vars(value))
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
