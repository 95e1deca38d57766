"""Capacities: reading them, and what each link needs."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from resilience.analysis import Study
from resilience.arrays import Floats
from resilience.building import capacity_column
from resilience.labels import link_columns
from resilience.network import Network, arc_of, by_arc, by_link, cells_of, with_column
from resilience.notes import Guess
from resilience.tables import Quantity, Unit, any_unit
from resilience_telecom.load.sweep import SAME_LOAD


class Capacities(NamedTuple):
    values: Floats
    """By arc, in `unit`."""
    unit: Unit | None = None
    """The demand's, if it has one."""
    column: str | None = None

    @property
    def unit_name(self) -> str:
        return self.unit.name if self.unit else ""

    @property
    def units(self) -> dict[str, str]:
        """For a result, whose demand may state none."""
        return dict.fromkeys(("capacity", "load", "needed", "demand", "unserved", "own_demand"), self.unit_name)


def read_capacities(study: Study, given: float | str | None) -> Capacities:
    network, table, wanted = study.network, study.network.attributes, any_unit(study.demand.unit)
    if (given := capacity_column(table) if given is None else given) is None:
        note = "There are no capacities, so only loads are given. --capacity names a column or a number."
        alike = [name for name in table.columns if re.search("(?i)cap|bandw|speed|bps|rate", name) and table.find(name)]
        study.note(Guess(f"{note} The column {alike[0]!r} may hold them.") if alike else note)
        return Capacities(np.full(len(network.weights), np.nan), wanted)
    values, own = study.arc_quantities(given, "a capacity")
    column = table.find_amount(given) or table.require(given) if isinstance(given, str) else None
    if own and wanted and (own.kind == wanted.kind or (own.known and wanted.known)):
        if own[:2] != wanted[:2]:
            study.note(f"Capacities are converted from {own.name} to the demand's {wanted.name}.")
        return Capacities(np.asarray(own.convert(values, wanted)), wanted, column)
    if own and wanted:
        study.note(Guess(f"Took the capacities' {own.name} as the demand's {wanted.name}. Give both one unit."))
    elif stated := own or wanted:
        sides = ("demand", "capacities") if own else ("capacities", "demand")
        study.note(
            Guess(
                f"Took the {sides[0]} to be in {stated.name}, like the {sides[1]}. "
                "State the unit, as in 10G or in the header."
            )
        )
    return Capacities(values, own or wanted, column)


def module_size(study: Study, module: float | None, capacities: Capacities) -> float | None:
    if isinstance(module, Quantity) and not capacities.unit:
        study.note(
            Guess(f"Took the demand and capacities to be in bit/s, like the module of {module.text}. State their unit.")
        )
    if module and not isinstance(module, Quantity) and capacities.unit:
        study.note(Guess(f"Took the module of {module:g} to be in {capacities.unit_name}. State its unit, as in 100G."))
    return module and study.converted(module, capacities.unit_name, "the capacity")


def plan_upgrades(
    network: Network, capacities: Capacities, worst: Floats, target: float, module: float | None
) -> tuple[pd.DataFrame, Capacities]:
    """A row for each link that is short, as seen along the arc that lacks most; and the capacities after that.

    `worst` is by arc. Both directions grow alike. Members of a bundle all run equally full, so one round is enough.
    """
    needed, have = worst / target, capacities.values
    short = by_link(np.where(needed > np.nan_to_num(have) * (1 + SAME_LOAD), needed - np.nan_to_num(have), 0.0))
    links = np.flatnonzero(short.any(axis=1))
    arcs, added = arc_of(links, short[links].argmax(axis=1)), short.max(axis=1)
    columns = {"capacity": have[arcs], "worst_load": worst[arcs], "needed": needed[arcs]}
    if module:
        modules = np.ceil(added / module * (1 - SAME_LOAD))
        added, columns["modules"] = modules * module, np.where(np.isnan(have[arcs]), np.nan, modules[links])
    after = have + by_arc(added)
    table = pd.DataFrame(link_columns(network, arcs) | columns | {"new_capacity": after[arcs]})
    with np.errstate(divide="ignore"):
        fullest = np.argsort(-needed[arcs] / have[arcs], kind="stable")
    table = table.astype({"modules": "Int64"} if module else {}).iloc[fullest].reset_index(drop=True)
    return table, capacities._replace(values=after)


def with_capacities(network: Network, capacities: Capacities) -> Network:
    column = capacities.column or capacity_column(network.attributes) or "capacity"
    return with_column(network, column, cells_of(capacities.values, capacities.unit))
