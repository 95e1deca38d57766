"""How pairs and amounts read in a finding."""

from resilience.arrays import Index
from resilience.labels import describe_node
from resilience.network.network import Network
from resilience.words import number, volume


def describe_pair(network: Network, source: Index, target: Index) -> str:
    """`from a to b`, with the streets at each."""
    return "from {} to {}".format(*(describe_node(network, node).removeprefix("node ") for node in (source, target)))


def amount_text(network: Network, distance: float) -> str:
    """A distance as it reads in a sentence, with its unit if that is known."""
    unit = network.unit.removesuffix("s") if distance == 1 and network.unit in ("hops", "miles") else network.unit
    return f"{number(distance)} {unit}".strip()


def total_text(network: Network, total: float, who: str = "trip") -> str:
    """Demand times distance, as it reads in a sentence."""
    return amount_text(network, total)


def titled(network: Network, title: str) -> str:
    """The title of a scale of distances, with their unit if that is known."""
    return f"{title} ({network.unit})" if network.unit else title


def quantity_text(network: Network, key: str, unit: str, value: float) -> str:
    """A figure as it reads in a sentence. `unit` is as in `Analysis.units`."""
    if unit == "share" or "utilization" in key:
        return f"{value:.1%}"
    return amount_text(network, value) if unit == "weight" else volume(value)
