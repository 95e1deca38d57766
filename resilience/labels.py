"""What results and messages call links and nodes."""

from collections.abc import Callable
from functools import partial
from itertools import groupby

import numpy as np

from resilience.arrays import Array, Index
from resilience.network.arcs import forward_arc, link_of
from resilience.network.network import Network
from resilience.tables.names import as_text
from resilience.words import number


def link_columns(network: Network, arcs: Array) -> dict[str, Array]:
    """The columns that identify links in a result, as seen along `arcs`, with `name` if links have one."""
    tails, heads = network.arc_ends(arcs)
    columns = {
        "link": network.links.take(link_of(arcs)),
        "from": network.nodes.take(tails),
        "to": network.nodes.take(heads),
    }
    if name := network.attributes.find("name", "street"):
        columns["name"] = network.link_text(name, link_of(arcs))
    return columns


def describe_arc(network: Network, arc: Index) -> str:
    """A link as it reads in a sentence: `Mannerheimintie (link 7)`, or with no name `link 7 (a to b)`."""
    links = link_of(arcs := np.array([arc]))
    if name := link_labels(network, links)[0]:
        return f"{name} (link {network.links[links[0]]})"
    return "link {} ({} to {})".format(
        network.links[links[0]], *node_labels(network, np.concatenate(network.arc_ends(arcs)))
    )


def link_labels(network: Network, links: Array) -> Array:
    """Each link's name, else its road's number, else nothing."""
    names = np.full(len(links), "", dtype=object)
    for column in filter(None, map(network.attributes.find, ("ref", "street", "name"))):
        own = network.link_text(column, links)
        names = np.where(own == "", names, own)
    return names


def goes_by_streets(network: Network) -> bool:
    """Whether its nodes are mere numbers, and its links have names."""
    return network.nodes.keys.dtype != object and bool(network.attributes.find("name", "street", "ref"))


def _streets(network: Network, nodes: Array, names: Callable[[Array], Array]) -> list[list[str]]:
    streets: dict[int, set[str]] = {node: set() for node in nodes.tolist()}
    for ends in (network.tails, network.heads):
        links = np.flatnonzero(np.isin(ends, nodes))
        for node, street in zip(ends[links].tolist(), names(links), strict=True):
            streets[node].add(street)
    return [sorted(streets[node] - {""}) for node in nodes.tolist()]


def node_labels(network: Network, nodes: Array, along: Array | None = None) -> Array:
    """What people call nodes: by their streets, where they are mere numbers. Those `along` which they lie go unsaid."""
    names = network.nodes.take(nodes)
    if goes_by_streets(network):
        for at, streets in enumerate(_streets(network, nodes, partial(link_labels, network))):
            others = [street for street in streets if along is None or street != along[at]]
            names[at] = " / ".join(others[:2]) if streets or (along is not None and along[at]) else names[at]
    return names


def route_text(network: Network, links: Array) -> str:
    """A route as its roads."""
    return " > ".join(name for name, _ in groupby(filter(None, link_labels(network, links))))


def describe_link(network: Network, link: Index) -> str:
    return describe_arc(network, forward_arc(link))


def node_columns(network: Network, nodes: Array) -> dict[str, Array]:
    """The columns that identify nodes in a result, with the `streets` that meet there if links have names."""
    columns = {"node": network.nodes.take(nodes)}
    if zone := network.node_attributes.find("zone_id"):
        columns["zone"] = as_text(network.node_attributes.columns[zone][nodes])
    if name := network.attributes.find("name", "street"):
        columns["streets"] = as_text(map(" / ".join, _streets(network, nodes, partial(network.link_text, name))))
    return columns


def describe_node(network: Network, node: Index) -> str:
    """A node as it reads in a sentence: `Bulevardi / Mannerheimintie (node 7)`, or `node 7`."""
    name, label = network.nodes[node], node_labels(network, np.array([node]))[0]
    return f"node {name}" if label == name else f"{label} (node {name})"


# These four are released as methods of `Network`, so their text stays as programs know it: ids first, units unchanged.


def arc_by_id(network: Network, arc: Index) -> str:
    row = {key: values[0] for key, values in link_columns(network, np.array([arc])).items()}
    return f"link {row['link']} ({row.get('name') or row['from'] + ' to ' + row['to']})"


def node_by_id(network: Network, node: Index) -> str:
    streets = node_columns(network, np.array([node])).get("streets", [""])[0]
    return f"node {network.nodes[node]}" + (f" ({streets})" if streets else "")


def pair_by_id(network: Network, source: Index, target: Index) -> str:
    return "from {} to {}".format(*(node_by_id(network, node).removeprefix("node ") for node in (source, target)))


def amount_in_own_unit(network: Network, distance: float) -> str:
    unit = network.unit.removesuffix("s") if distance == 1 and network.unit in ("hops", "miles") else network.unit
    return f"{number(distance)} {unit}".strip()
