"""What events cost, whichever links are protected, through `rank` or `access`."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from resilience.analysis import SearchOptions, Study, Trials
from resilience.arrays import Floats
from resilience.network import Group
from resilience_impact.planning.choice import Chosen
from resilience_impact.planning.lifelines import MOST_ROOTS, Travel

PROTECTED = "protected"


class Event(NamedTuple):
    name: str
    years: float
    group: Group


def annual_weights(years: Floats) -> Floats:
    """What each event's loss counts for, with rising return periods: trapezoids, and the rarest one's for all rarer.

    >>> annual_weights(np.array([10.0, 100.0])).round(3).tolist()
    [0.045, 0.055]
    """
    halves = -np.diff(1 / years) / 2
    return np.asarray(np.append(0, halves) + np.append(halves, 1 / years[-1]))


def sparing(group: Group, links: Iterable[int]) -> Group:
    return Group.of_pieces(group.pieces.take(~np.isin(group.pieces.links, list(links))), group.nodes)


class Losses:
    def __init__(self, trials: Trials, options: SearchOptions, access: dict[str, Any], events: list[Event]) -> None:
        """`access` has the options of that analysis, or none for the loss of demand."""
        self.trials, self.options, self.access, self.events = trials, options, access, events
        self.step = trials.step("access" if access else "rank", access | {"fail": "groups"}, options)
        self._known: dict[tuple[int, Chosen], Floats] = {}
        self._links = [Chosen(event.group.links.tolist()) for event in events]

    def study(self, groups: list[Group]) -> Study:
        return replace(self.trials.study(), given_groups={f"event: {at}": own for at, own in enumerate(groups)})

    def of(self, sets: list[Chosen]) -> Floats:
        """For each set of protected links and each event, a day's `extra_cost`, `unserved` and `own_demand`."""
        keys = [[(at, chosen & links) for at, links in enumerate(self._links)] for chosen in sets]
        if new := [key for key in dict.fromkeys(chain(*keys)) if key not in self._known]:
            study = self.study([sparing(self.events[at].group, chosen) for at, chosen in new])
            table = self.trials.run(self.step, study, on_record=not self._known).table.set_index("group")
            values = (
                table.reindex(list(study.given_groups), columns=["extra_cost", "unserved", "own_demand"])
                .fillna(0.0)
                .to_numpy(copy=True)
            )
            if self.access:  # Those who live along a closed link have no access either.
                values[:, 1], values[:, 2] = values[:, 1] + values[:, 2], 0
            self._known.update(zip(new, values, strict=True))
        return np.array([[self._known[key] for key in row] for row in keys])

    @cached_property
    def travels(self) -> list[Travel]:
        """Some of the trips, evenly spread."""
        study = self.trials.study()
        if not self.access:
            demand = study.demand
            return [Travel(int(demand.origins[at]), False, *demand.row(at)) for at in _spread(len(demand.origins))]
        tables = self.trials.run(self.trials.step("access", self.access, self.options), study).tables
        people, facilities = tables["access"], tables["facilities"]
        nodes, roots = (study.network.nodes.find(table["node"]) for table in (people, facilities))
        volumes = people["population"].to_numpy() if "population" in people else np.ones(len(nodes))
        return [Travel(int(roots[at]), not self.access.get("outbound"), nodes, volumes) for at in _spread(len(roots))]


def _spread(size: int) -> list[int]:
    return list(np.linspace(0, size - 1, min(size, MOST_ROOTS)).astype(int).tolist())
