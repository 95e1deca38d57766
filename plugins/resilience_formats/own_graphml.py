"""What Resilience adds to GraphML, so that a network reads back whole: one attribute of the graph, as JSON."""

import numpy as np
from pydantic import BaseModel, ConfigDict, NonNegativeFloat, NonNegativeInt, ValidationError

from resilience.building import DemandRows, LinkRows, ReadOptions, TurnRows, node_rows
from resilience.errors import InputError
from resilience.geo import parse_lines
from resilience.io import GraphFile
from resilience.network import Network, forward_arc
from resilience.notes import tell
from resilience.tables import IGNORED, Table

MARK = "resilience"
MOST_PAIRS = 250_000
"""XML parsers refuse a text of over 10 MB."""
_SPENT = ("from", "to", "id", "pairing", "direction", "status", "modes", "node", IGNORED)
"""Uses that have done their work once the network is built."""


class Extras(BaseModel):
    model_config = ConfigDict(defer_build=True, ser_json_inf_nan="strings")

    weight: str = "weight"
    unit: str = ""
    credit: str = ""
    ignored: list[str] = []
    turns: list[tuple[list[NonNegativeInt], NonNegativeFloat]] = []
    """Runs of edges, each with its penalty."""
    demand: list[tuple[NonNegativeInt, NonNegativeInt, float]] = []
    demand_unit: str = ""

    @classmethod
    def of(cls, network: Network) -> "Extras":
        uses = [*network.attributes.uses.items(), *network.node_attributes.uses.items()]
        ignored = [name for name, use in uses if use in _SPENT and name != "name"]
        own = cls(weight=network.weight_name, unit=network.unit, credit=network.credit, ignored=[*ignored, "status"])
        if network.turns:
            rules = network.turns.rules.items()
            own.turns = [(np.searchsorted(network.arcs, moves).tolist(), penalty) for moves, penalty in rules]
        if network.demand and network.demand.pair_count > MOST_PAIRS:
            tell("The network's own demand is too large for GraphML, and is left out. Pass it with --demand.")
        elif network.demand:
            own.demand = list(zip(*(part.tolist() for part in network.demand.pairs()), strict=True))
            own.demand_unit = network.demand.unit
        return own


def own_rows(graph: GraphFile, options: ReadOptions) -> LinkRows:
    edges, places = graph.edges, graph.nodes
    try:
        extras = Extras.model_validate_json(graph.graph[MARK])
    except ValidationError:
        raise InputError(f"The graph's attribute {MARK!r} is damaged. Write the file again, or delete that.") from None
    names, ids = places.names(places.require("name")), edges.text(edges.require("link"))
    places.use("node", "name")
    edges.use("id", "link")
    for table in (edges, places):
        table.use(IGNORED, *(name for name in table.columns if name.removeprefix("reverse_") in extras.ignored))
    nodes = node_rows(places, {"x": "x", "y": "y"} if "x" in places.columns else {}, names)
    nodes.crs = graph.graph.get("crs") or None
    rows = LinkRows(
        names[graph.tails], names[graph.heads], edges, ids, graph.one_way, nodes=nodes, credit=extras.credit
    )
    rows.per_direction, rows.pair_by = bool(np.all(graph.one_way)), ids
    weights = edges.numbers(edges.require("weight"))
    rows.closed = weights == np.inf
    edges.columns[extras.weight] = weights
    edges.use("attribute", "weight")
    rows.metrics, rows.units = (extras.weight,), {extras.weight: extras.unit}
    if shapes := edges.find("geometry"):
        edges.use("geometry", shapes)
        rows.geometry = parse_lines(edges.columns.pop(shapes))
    if any(len(run) < 2 or max(run) >= edges.size for run, _ in extras.turns):
        raise InputError("A turn rule names an edge that is not there. Write the file again.")
    if extras.turns:
        rows.turns = TurnRows({tuple(map(forward_arc, run)): penalty for run, penalty in extras.turns}, in_weight=True)
    if extras.demand:
        sources, targets, volumes = np.array(extras.demand, dtype=np.float64).T
        ends = (np.minimum(own, 2**31 - 1).astype(np.int32) for own in (sources, targets))
        pairs = Table({}, len(volumes), edges.file, row_noun="pair")
        rows.demand = DemandRows(next(ends), next(ends), volumes, pairs, extras.demand_unit, by_position=True)
    return rows
