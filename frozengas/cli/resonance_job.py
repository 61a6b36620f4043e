"""The job that `frozengas resonance --job` prints: a quick scan of the line."""

import math

from frozengas.engine.resonance.names import state_name
from frozengas.engine.resonance.transfer import Transfer

_V = 2.5  # rad/µs, for which the line takes shape within a few µs
_TIME = 4.0  # in 1/v
_HOPS = 15.0  # the most u·t: the infinite gas costs more, the farther the exchange carries

_TEMPLATE = """\
# {transfer}
# A scan across the resonance at {transfer.field:#.4g} V/cm, which takes about a minute:
#
#   frozengas run job.toml -n all -o line.h5
#   frozengas plot line.h5

{model}

[resonance]
atom = "{transfer.atom}"
initial = ["{a}", "{b}"]
final = ["{c}", "{d}"]

[lab]
density = "{density} cm^-3"  # of the {a} atoms. Put in your own; the line widens in proportion.
# temperature = "300 uK"  # lets the atoms move, which takes much longer

[cloud]
atoms = "infinite"  # a uniform gas
# For the whole of a Gaussian cloud, whose peak density is the one above, add:
# shape = "gaussian"{probe}

[sweep]
field = {{ start = "{start} V/cm", stop = "{stop} V/cm", points = {points} }}
time = "{time:.2g} us"  # from the excitation to the detection

[run]
{run}"""

_UNLIKE = {
    "model": """\
# One {b} atom among many {a} atoms, without m_j but with the right early rise.
# To make it more faithful:
# - If the {b} atoms are not rare, write model = "rubidium", and add their number over
#   that of the {a} atoms as cloud.ratio, and run.solver = "wigner", which is approximate.
# - For the real m_j levels, do the same with model = "spin". That is good only for ratios near 1.
model = "sparse\"""",
    "probe": '\n# probe = "random"',
    "points": 41,
    "run": "realizations = 2000  # Four times as many halve the error bars.",
}
_ALIKE = {
    "model": """\
# A gas of {a} atoms, without m_j but with the right early rise.
# To make it more faithful, write model = "spin", which has the real m_j levels and is slower.
model = "cesium\"""",
    "probe": "",
    "points": 21,
    "run": """\
solver = "wigner"  # approximate: the exact solvers hold only about a dozen atoms
realizations = 100  # Four times as many halve the error bars.""",
}


def first_job(transfer: Transfer) -> str:
    """With a density, a time and a range of fields that suit the resonance."""
    density = f"{_V / transfer.v(1.0):.0e}".replace("e+0", "e").replace("e+", "e")
    v = transfer.v(float(density))
    exchange = max(transfer.exchange) if transfer.is_alike else transfer.exchange[0]
    time = min(_TIME, _HOPS / exchange)
    # Some half widths of the line, which grows with the exchange and narrows with time.
    detuning = (8 + 2 * exchange + 16 / time) * v / math.tau
    span = min(detuning / abs(transfer.slope), transfer.reach[1])
    digits = max(0, 1 - math.floor(math.log10(span)))
    start = max(round(transfer.field - span, digits), 0)
    stop = min(round(transfer.field + span, digits), transfer.reach[1])
    names = dict(zip("abcd", map(state_name, transfer.states), strict=True))
    parts = _ALIKE if transfer.is_alike else _UNLIKE
    return _TEMPLATE.format(
        transfer=transfer,
        density=density,
        start=f"{start:.10g}",
        stop=f"{stop:.10g}",
        time=time / v,
        **names,
        **{key: str(text).format(**names) for key, text in parts.items()},
    )
