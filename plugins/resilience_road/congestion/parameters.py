"""Each arc's capacity and coefficients, from options, from columns, or from its lanes and class."""

import re
from typing import NamedTuple

import numpy as np
from pydantic import Field

from resilience.analysis import Amount, Study
from resilience.arrays import NONE, Floats
from resilience.building import capacity_column
from resilience.errors import InputError
from resilience.labels import describe_arc
from resilience.network import BACKWARD, Network, by_arc
from resilience.notes import Guess
from resilience.plugin import Options
from resilience.tables import parse_unit
from resilience.words import count
from resilience_road.congestion.costs import Curves
from resilience_road.speeds import values_of

ALPHA, BETA = 0.15, 4.0
"""The Bureau of Public Roads' own."""
LANE_CAPACITIES = {"motorway": 2000, "trunk": 1800, "primary": 1200, "secondary": 1000, "tertiary": 800}
"""Assumed, in vehicles an hour. A ramp has that of its class, and any other road `OTHER_LANE`."""
OTHER_LANE = 600


class CostOptions(Options):
    capacity: Amount | None = Field(
        None, description="Capacity of each direction, in the demand's unit: a column or a number."
    )
    alpha: Amount | None = Field(
        None, description="In time x (1 + alpha x (flow / capacity) ^ beta): a column or a number."
    )
    beta: Amount | None = Field(None, description="Likewise.")
    toll_weight: float = Field(0, ge=0, le=1e12, description="The time that one unit of the column 'toll' is worth.")
    distance_weight: float = Field(
        0, ge=0, le=1e12, description="The time that one unit of the column 'length' is worth."
    )


class Parameters(NamedTuple):
    """By arc of the network."""

    time: Floats
    priced: Floats
    """Tolls and distance, as time."""
    capacity: Floats
    alpha: Floats
    beta: Floats

    def curves(self, network: Network | None = None) -> Curves:
        """By arc of the network; or with one, by arc of its graph, with the penalties of turns."""
        scale = np.where(self.time < np.inf, self.time, 0) * self.alpha
        constant = (self.beta == 0) | (scale == 0) | ~(self.capacity < np.inf)
        fixed = self.time + self.priced + np.where(self.beta == 0, scale, 0)
        own = Curves(
            fixed, np.where(constant, 0, scale), np.where(constant, 1, self.capacity), np.where(constant, 4, self.beta)
        )
        if network is None:
            return own
        labels = network.graph.label
        own = Curves._make(np.append(part, free)[labels] for part, free in zip(own, (0, 0, 1, 4), strict=True))
        return own._replace(fixed=own.fixed + (network.graph.weight - np.append(network.weights, 0)[labels]))


def read_parameters(study: Study, options: CostOptions) -> Parameters:
    network, table = study.network, study.network.attributes
    if network.weights.min() < 0:
        raise InputError("Congestion needs times of 0 or more. Choose another --weight.", table.file)
    if network.unit == "hops" or ((unit := parse_unit(network.unit)) and unit.kind != "time"):
        study.note(
            Guess(f"Took {network.weight_name}, in {network.unit}, as the time on an empty road; --weight chooses.")
        )
    tntp = ["b"] if table.find("power") and table.uses.get(table.find("b") or "") != "to" else []
    alpha = _coefficient(study, options.alpha, "alpha", ALPHA, tntp, 1e100)
    beta = _coefficient(study, options.beta, "beta", BETA, ["power"] * len(tntp), 20)
    priced = np.zeros(len(network.weights))
    for weight, names in ((options.toll_weight, ["toll"]), (options.distance_weight, ["length", "distance", "km"])):
        if weight:
            column = table.find_amount(*names) or table.require(names[0])
            values = study.arc_values(column, "a number", 1e12)
            priced += weight * (np.nan_to_num(values) if names[0] == "toll" else _whole(network, values, column))
    if (
        not options.toll_weight
        and (toll := table.find("toll"))
        and table.is_numeric(toll)
        and (network.arc_values(toll) > 0).any()
    ):
        study.note("Tolls are not priced in; --toll-weight does that.")
    capacity = _capacities(study, options.capacity)
    tails, heads = network.arc_ends(np.arange(len(priced)))
    connector = network.zones & network.no_transit
    if (free := ~(capacity > 0) & (connector[tails] | connector[heads]) & (network.weights < np.inf)).any():
        study.note(f"{count(free.sum(), 'arc')} of zones' connectors have no capacity, and never jam.")
    matters = (network.weights > 0) & (alpha > 0) & (beta > 0) & ~free
    _whole(
        network,
        np.where(matters & ~(capacity > 0), np.nan, 0),
        "The capacity",
        "Give it one above 0, or pass --capacity.",
    )
    return Parameters(network.weights, priced, np.where(capacity > 0, capacity, np.nan), alpha, beta)


def _whole(network: Network, values: Floats, what: str, remedy: str = "Give it a number.") -> Floats:
    if len(missing := np.flatnonzero(np.isnan(values) & (network.weights < np.inf))):
        others = f", as for {count(len(missing) - 1, 'more arc')}" if len(missing) > 1 else ""
        message = f"{what} of {describe_arc(network, missing[0])} is missing{others}. {remedy}"
        raise network.attributes.error(network.arc_rows(missing)[0], message)
    return np.where(np.isnan(values), 0.0, values)


def _coefficient(
    study: Study, given: float | str | None, name: str, usual: float, also: list[str], most: float
) -> Floats:
    names = (name, f"vdf_{name}", f"vdf_{name}1", f"bpr_{name}", *also)
    given = study.network.attributes.find_amount(*names) if given is None else given
    values = np.full(len(study.network.weights), np.nan) if given is None else study.arc_values(given, name, most)
    if missing := int((np.isnan(values) & (study.network.weights < np.inf)).sum()):
        study.note(Guess(f"Took the usual {name} of {usual:g} for {count(missing, 'arc')}; --{name} sets it."))
    return np.where(np.isnan(values), usual, values)


def _capacities(study: Study, given: float | str | None) -> Floats:
    network, table = study.network, study.network.attributes
    if (given := capacity_column(table) if given is None else given) is not None:
        return study.arc_values(given, "a capacity")
    if not (classes := table.find("highway", "fclass")):
        raise InputError("There are no capacities. Pass --capacity with a column or a number.", table.file)
    rows, lanes = network.arc_rows(np.arange(len(network.weights))), np.full(len(network.weights), np.nan)
    codes, words = table.words(classes)
    kinds = [(values_of(word) or [""])[0] for word in words]
    if column := table.find("lanes"):
        own, cells = table.words(column)
        lanes = np.array([min(map(float, re.findall(r"[1-9]\d?(?:\.\d)?", cell)), default=np.nan) for cell in cells])[
            own[rows]
        ]
        lanes = np.maximum(lanes / by_arc(np.where(network.arc_slots[BACKWARD] == NONE, 1, 2)), 1)
    lanes = np.where(np.isnan(lanes), np.array([1 + (kind == "motorway") for kind in kinds])[codes[rows]], lanes)
    study.note(
        Guess(
            "Capacities follow from lanes and road class, in vehicles an hour, "
            "so the demand must be an hour's. --capacity names a column."
        )
    )
    return np.asarray(
        lanes * np.array([LANE_CAPACITIES.get(kind.removesuffix("_link"), OTHER_LANE) for kind in kinds])[codes[rows]]
    )
