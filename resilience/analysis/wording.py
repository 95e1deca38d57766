"""How pairs and amounts read in a finding."""

import math

import numpy as np

from resilience.arrays import Index
from resilience.labels import node_labels
from resilience.network.network import Network
from resilience.tables.units import parse_unit
from resilience.words import percent, rounded

EXACT, SHARE = "exact", "%"
"""Units of figures and columns: never rounded, and shown in percent."""
_LADDERS = (
    ("time", (("s", 1, 0), ("min", 60, 120), ("h", 3600, 7200))),
    ("length", (("m", 1, 0), ("km", 1e3, 1e3))),
    ("rate", (("bit/s", 1, 0), *((f"{prefix}bit/s", 1e3**at, 1e3**at) for at, prefix in enumerate("kMGT", 1)))),
)
"""For each kind, its units: the name, the size, and the amount from which it is used."""
_SPELLED = {"s": "seconds", "min": "minutes", "h": "hours"}


def fitting(unit: str, amount: float) -> tuple[float, str]:
    """The factor to the unit in which an amount reads best, and that unit. `vehicle-s` is vehicles times seconds.

    >>> fitting("s", 300), fitting("vehicle-min", 900), fitting("Mbps", 5e4), fitting("miles", 2)
    ((0.016666666666666666, 'min'), (0.016666666666666666, 'vehicle-hours'), (0.001, 'Gbit/s'), (1.0, 'miles'))
    """
    who, dash, base = unit.rpartition("-")
    own = parse_unit(base)
    if own is None or not 0 < abs(amount) < math.inf or own.name in ("ms", "us", "days", "miles", "ft", "yd", "nmi"):
        return 1.0, who + dash + _SPELLED.get(base, base) if who else "" if unit == EXACT else unit
    steps = [
        (name, size)
        for kind, ladder in _LADDERS
        if kind == own.kind
        for name, size, least in ladder
        if abs(amount) * own.size >= least
    ]
    name, size = steps[-1] if steps else (base, own.size)
    return own.size / size, who + dash + _SPELLED.get(name, name) if who else name


def quantity_text(value: float, unit: str) -> str:
    """An amount as it reads in a sentence.

    >>> quantity_text(912_588_398, "vehicle-s"), quantity_text(1, "hops"), quantity_text(0.5, "%")
    ('253,000 vehicle-hours', '1 hop', '50%')
    """
    if unit in (SHARE, EXACT) and math.isfinite(value):
        return percent(value) if unit == SHARE else f"{value:,.12g}"
    factor, name = fitting(unit, value)
    text, name = rounded(value * factor), name if value else ""
    return f"{text} {name.removesuffix('s') if text == '1' and name in ('hops', 'miles') else name}".strip(" %")


def describe_pair(network: Network, source: Index, target: Index) -> str:
    """`from a to b`, by their streets where nodes are mere numbers."""
    return "from {} to {}".format(*node_labels(network, np.array([source, target])))


def amount_text(network: Network, distance: float) -> str:
    """A distance as it reads in a sentence, with its unit if that is known."""
    return quantity_text(distance, network.unit)


def total_unit(network: Network, who: str) -> str:
    """Of demand times distance. `who` travels, as a `vehicle` or a `person`."""
    unit = parse_unit(network.unit)
    return f"{who}-{unit.name}" if who and unit and unit.kind == "time" and unit.size >= 1 else network.unit


def total_text(network: Network, total: float, who: str = "vehicle") -> str:
    return quantity_text(total, total_unit(network, who))


def titled(network: Network, title: str) -> str:
    """The title of a scale of distances, with their unit if that is known."""
    return f"{title} ({network.unit})" if network.unit else title
