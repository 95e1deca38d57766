"""What an analysis works on."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from resilience.analysis.options import GroupingOptions, PipelineOptions, SearchOptions
from resilience.analysis.outages import Outage, OutageOptions, named_group, resolve_outage
from resilience.arrays import Array, Floats, Ints
from resilience.building.options import ReadOptions
from resilience.building.roles import Layout, end_places, row_places
from resilience.building.snapping import find_nodes, locate
from resilience.errors import InputError
from resilience.io.read import read_table
from resilience.io.source import Source
from resilience.network.demand import Demand
from resilience.network.groups import Group, column_groups
from resilience.network.network import Network
from resilience.replacement.search import Searcher, backend_for
from resilience.replacement.strategy import Strategy, strategy_for
from resilience.sweep.runner import Runner
from resilience.tables.names import case_twins
from resilience.tables.table import Table
from resilience.words import listing

log = logging.getLogger("resilience")
T = TypeVar("T")


@dataclass(eq=False)
class Study:
    """The network, demand and groups, for one analysis. What it asks for here goes on record in its result."""

    network: Network
    given_demand: Demand | None = None
    runner: Runner = field(default_factory=Runner)
    reading: ReadOptions = field(default_factory=ReadOptions)
    given_groups: dict[str, Group] = field(default_factory=dict)
    said: set[str] = field(default_factory=set)
    """The notes already logged, which the analyses of one scenario share."""

    resolved: dict[tuple[object, str], tuple[Any, "Study"]] = field(default_factory=dict, repr=False)
    """What `once` has worked out, which they share too."""
    inputs: dict[str, str] = field(default_factory=dict, init=False)
    plugins: dict[str, str] = field(default_factory=dict, init=False)
    notes: list[str] = field(default_factory=list, init=False)

    def fresh(self) -> "Study":
        """A copy for one analysis, whose record starts with what reading the groups put there."""
        copy = replace(self)
        copy.inputs, copy.notes = dict(self.inputs), list(self.notes)
        return copy

    def once(self, resolve: Callable[..., T], *arguments: Any) -> T:
        """`resolve(study, *arguments)`, worked out once in a run, however often `check` and `run` ask for it.

        Arguments count as equal if their `repr` is. What it read and noted goes on the record of each that asks.
        """
        key = resolve, repr(arguments)
        if key not in self.resolved:
            aside = replace(self)
            self.resolved[key] = resolve(aside, *arguments), aside
        value, record = self.resolved[key]
        self.inputs.update(record.inputs)
        self.note(*record.notes)
        return cast(T, value)

    @property
    def demand(self) -> Demand:
        """The demand given, else the network file's own, else 1 for each pair of zones or nodes."""
        demand = self.given_demand or self.network.demand or Demand.uniform(self.network)
        self.inputs.update(demand.inputs)
        self.note(*demand.notes)
        return demand

    @property
    def groups(self) -> dict[str, Group]:
        """The groups given, and those that the network's `group` or `srlg` column names. Namesakes are one group."""
        groups = self.once(_column_groups, None)
        if shared := sorted(groups.keys() & self.given_groups.keys()):
            self.note(f"The links' column names these groups too, and adds to them: {listing(shared)}.")
        if alike := case_twins(groups):
            self.note(f"These groups differ only in letter case: {listing(alike)}.")
        return groups | {name: Group.union([own, groups.get(name, own)]) for name, own in self.given_groups.items()}

    def group(self, name: str) -> Group:
        """One of `groups`, or the links that match `COLUMN=VALUE`."""
        return named_group(self, name)

    def groups_to_fail(self, options: GroupingOptions) -> dict[str, Group]:
        groups = self.once(_column_groups, options.group_by) if options.group_by else self.groups
        if not groups:
            raise InputError(
                "There are no groups. Define them in a scenario, give the links a 'group' or 'srlg' column, "
                "or pass --group-by with a column that has values."
            )
        return dict(groups)

    def arc_values(self, amount: float | str, what: str, most: float = np.inf) -> Floats:
        """By arc: one number, or a column with NaN where it is empty. Values must lie from 0 to `most`."""
        network, table = self.network, self.network.attributes
        advice = f"Give {what} of 0 or more." if most == np.inf else f"Give {what} from 0 to {most:g}."
        if not isinstance(amount, str):
            if not 0 <= amount <= most:
                raise InputError(f"{amount:g} is out of range. {advice}")
            return np.full(len(network.weights), amount)
        for column in filter(None, (table.require(amount), table.find(f"reverse_{amount}"))):
            values = table.amounts(column, required=False)
            table.refuse((values < 0) | (values > most), column, advice)
        return network.arc_values(table.require(amount))

    def outage(self, options: OutageOptions) -> Outage:
        return resolve_outage(self, options)

    def node(self, place: str) -> int:
        """The position of the node that a user names, or that is nearest to `lon,lat`."""
        return self.once(_located, place)

    def end_nodes(self, table: Table) -> tuple[Ints, Ints]:
        """The positions of the two nodes that each row names."""
        sources, targets, _ = end_places(table, self.reading.columns)
        return self._nodes(sources, table), self._nodes(targets, table)

    def places(self, table: Table) -> Ints:
        """The position of the node that each row names, or is nearest to."""
        return self._nodes(row_places(table), table)

    def _nodes(self, names: Array, table: Table) -> Ints:
        table = replace(table, notes=[])
        nodes = find_nodes(self.network, names, table)
        self.note(*(f"{Path(table.file or '').name}: {note}" for note in table.notes))
        return nodes

    def searcher(self, options: SearchOptions, network: Network | None = None) -> Searcher:
        """Trees from the chosen backend, on the study's network or one derived from it."""
        network = network or self.network
        backend = backend_for(network, options.backend, options.prefer)
        self.plugins["backend"] = backend.name
        return Searcher(network, backend)

    def strategy(self, options: PipelineOptions) -> Strategy:
        strategy = strategy_for(options.row_minima)
        self.plugins["row_minima"] = strategy.name
        return strategy

    def source(self, path: Path) -> Source:
        source = Source(path, self.reading.encoding)
        source.inputs = self.inputs
        return source

    def table(self, path: Path, layout: Layout) -> Table:
        source = self.source(path)
        table = read_table(source, layout, self.reading.model_copy(update={"sheet": None}))
        self.note(*source.notes, *(f"{path.name}: {note}" for note in table.notes))
        return table

    def note(self, *notes: str) -> None:
        """Tell the user what was assumed or left out."""
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
            if note not in self.said:
                self.said.add(note)
                log.info(note)


def _column_groups(study: Study, column: str | None) -> dict[str, Group]:
    return column_groups(study.network, column)


def _located(study: Study, place: str) -> int:
    return locate(study.network, place, study.note)
