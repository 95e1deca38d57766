"""What results and messages call links and nodes."""

import numpy as np

from resilience.arrays import Array, Index
from resilience.network.arcs import forward_arc, link_of
from resilience.network.network import Network
from resilience.tables.names import as_text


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
    """A link as it reads in a sentence: `link 7 (Mannerheimintie)`, or with no name `link 7 (a to b)`."""
    row = {key: values[0] for key, values in link_columns(network, np.array([arc])).items()}
    return f"link {row['link']} ({row.get('name') or row['from'] + ' to ' + row['to']})"


def describe_link(network: Network, link: Index) -> str:
    return describe_arc(network, forward_arc(link))


def node_columns(network: Network, nodes: Array) -> dict[str, Array]:
    """The columns that identify nodes in a result, with the `streets` that meet there if links have names."""
    columns = {"node": network.nodes.take(nodes)}
    if zone := network.node_attributes.find("zone_id"):
        columns["zone"] = as_text(network.node_attributes.columns[zone][nodes])
    if name := network.attributes.find("name", "street"):
        streets: dict[int, dict[str, None]] = {node: {} for node in nodes.tolist()}
        for ends in (network.tails, network.heads):
            links = np.flatnonzero(np.isin(ends, nodes))
            for node, street in zip(ends[links].tolist(), network.link_text(name, links), strict=True):
                streets[node][street] = None
        columns["streets"] = as_text(" / ".join(sorted(filter(None, streets[node]))) for node in nodes.tolist())
    return columns


def describe_node(network: Network, node: Index) -> str:
    """A node as it reads in a sentence: `node 7 (Bulevardi / Mannerheimintie)`."""
    streets = node_columns(network, np.array([node])).get("streets", [""])[0]
    return f"node {network.nodes[node]}" + (f" ({streets})" if streets else "")
