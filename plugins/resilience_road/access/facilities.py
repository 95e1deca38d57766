"""Facilities, the people who need them, and the network in which one search finds everyone's nearest."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from resilience.analysis import Study
from resilience.arrays import NONE, Floats, Ints
from resilience.building import NODES, role_column
from resilience.errors import InputError
from resilience.network import Network
from resilience.tables import Names, Table, as_text, matching_rows, why_no_match


def find_facilities(study: Study, given: list[Path | str], where: Mapping[str, list[str]]) -> dict[int, str]:
    """By node, a facility's name. Each of `given` is a node, a place, a table, or a tag of the network's own file."""
    network, found = study.network, {}
    for item in given:
        key, equals, value = str(item).partition("=")
        if isinstance(item, Path):
            table = _rows(study, item, where)
        elif equals and network.format == "osm":
            table = _rows(study, Path(next(iter(network.inputs))), {key: [value], **where})
        elif equals and network.nodes.find([item])[0] == NONE:
            raise InputError(f"A tag such as {item} needs an OpenStreetMap extract. Give a file of facilities instead.")
        else:
            node = study.node(item)
            found[node] = network.nodes[node]
            continue
        nodes, column = study.places(table), table.find("name")
        names = table.text(column) if column else np.full(table.size, "", dtype=object)
        for row, node in enumerate(nodes.tolist()):
            found[node] = names[row] or found.get(node) or network.nodes[node]
    return found


def _rows(study: Study, path: Path, where: Mapping[str, list[str]]) -> Table:
    table = study.table(path, NODES)
    if not table.size:
        raise InputError("It lists no places. Check that this is the right file.", path)
    if not (chosen := matching_rows(table, where)).any():
        raise InputError(why_no_match(table, where, "place"), path)
    return table.take(np.flatnonzero(chosen))


def find_population(study: Study, given: Path | str | None) -> Floats | None:
    """By node, from a table of places or a column of the nodes."""
    network = study.network
    if isinstance(given, Path):
        table = _rows(study, given, {})
        column = role_column(table, "population", study.reading.columns)
        if column is None:
            raise InputError(
                f"Which of {', '.join(table.columns)} counts the people? Pass --column population=NAME.", given
            )
    else:
        table = network.node_attributes
        if given is None and not table.find("population"):
            return None
        column = table.require(given or "population")
    people = table.numbers(column, required=False)
    table.refuse((people < 0) | (people > 1e100), column, "Give a number of people.")
    if blank := int(np.isnan(people).sum()):
        study.note(f"{blank:,} of {table.size:,} places have no {column}, and count as 0.")
    if not isinstance(given, Path):
        return np.nan_to_num(people)
    lived_in = np.flatnonzero(people > 0)
    return np.bincount(study.places(table.take(lived_in)), people[lived_in], network.node_count).astype(np.float64)


def rooted(network: Network, facilities: Ints, outbound: bool) -> Network:
    """The network with one more node, last, that has a free link to each facility.

    Links are turned round unless trips are `outbound`, so routes start at that root. All else keeps its position.
    """
    size, extra, two_way = network.node_count, len(facilities), network.undirected
    tails, heads = (network.tails, network.heads) if outbound else (network.heads, network.tails)
    no_transit = np.append(network.no_transit, False)
    no_transit[facilities] = False
    return replace(
        network,
        nodes=Names(np.append(as_text(network.nodes.keys), np.array([""], dtype=object)), "node"),
        links=Names(np.append(as_text(network.links.keys), as_text(f"facility {at}" for at in range(extra))), "link"),
        tails=np.append(tails, np.full(extra, size, dtype=np.int32)),
        heads=np.append(heads, facilities),
        weights=np.append(network.weights, np.tile([0, 0 if two_way else np.inf], extra)),
        arc_slots=np.append(network.arc_slots, np.tile(np.array([0, 1 if two_way else NONE], dtype=np.int32), extra)),
        zones=np.append(network.zones, False),
        no_transit=no_transit,
    )
