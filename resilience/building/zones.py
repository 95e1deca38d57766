"""From the ids of zones to nodes. A table of nodes gives each node's zone in its `zone_id`."""

from collections import defaultdict

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array
from resilience.building.rows import DemandRows
from resilience.errors import unknown
from resilience.network.network import Network
from resilience.notes import Guess
from resilience.tables.cells import MISSING
from resilience.tables.names import as_text
from resilience.words import listing


def zone_nodes(network: Network) -> dict[str, str | None]:
    """For each zone, the name of its node: its one centroid, its only node, or the node of the same id. Else None."""
    table, members = network.node_attributes, defaultdict(list)
    if column := table.find("zone_id"):
        for node, zone in enumerate(table.text(column)):
            if zone.lower() not in MISSING:
                members[zone.removesuffix(".0")].append(node)
    found = {}
    for zone, nodes in members.items():
        choices = [node for node in nodes if network.zones[node]], nodes, [n for n in nodes if network.nodes[n] == zone]
        found[zone] = next((network.nodes[own[0]] for own in choices if len(own) == 1), None)
    return found


def zones_as_nodes(network: Network, rows: DemandRows) -> tuple[Array, Array]:
    """The two ends of each demand, as names of nodes."""
    if rows.by_zone is False or not (zones := zone_nodes(network)):
        return rows.sources, rows.targets
    ends = as_text(np.concatenate([as_text(rows.sources), as_text(rows.targets)]))
    codes, names = pd.factorize(as_text(name.removesuffix(".0") for name in ends))
    moved = [name for name in names if zones.get(name, "") != name]
    notes, is_node = rows.table.notes, network.nodes.find(names) != NONE
    if rows.by_zone is None and not (all(name in zones for name in names) and not is_node.all()):
        if moved and all(name in zones for name in names):
            notes.append(
                Guess(
                    "Took the demand's ends as nodes, though zones have such ids too. "
                    "For zones, call the columns o_zone_id and d_zone_id; for nodes, o_node_id and d_node_id."
                )
            )
        return rows.sources, rows.targets
    if 2 * len(moved) < len(names) and is_node.all() and not all(zones.get(name) for name in moved):
        if moved:  # As in models whose centroids are numbered like their zones.
            notes.append(
                Guess(
                    f"Took the zones {listing(moved)} as the nodes of those ids, as the others are. "
                    "Check their zone_id."
                )
            )
        return rows.sources, rows.targets
    for code, name in enumerate(names):
        if not zones.get(name):
            cause = f"The zone {name!r} has several nodes. Mark one of them as its centroid."
            raise rows.table.error(
                int((codes == code).argmax()) % len(rows.sources),
                cause if name in zones else unknown("zone", name, zones),
            )
    if moved:
        notes.append("The demand's zones are at the nodes that have their zone_id.")
    sources, targets = as_text(zones[name] for name in names)[codes].reshape(2, -1)
    return sources, targets
