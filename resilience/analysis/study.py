"""What an analysis works on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from resilience.analysis.options import GroupingOptions, PipelineOptions, SearchOptions
from resilience.analysis.outages import (
    AreaSpec,
    GroupSpec,
    Outage,
    OutageOptions,
    link_or_group,
    named_group,
    resolve_outage,
    touched,
)
from resilience.analysis.wording import quantity_text, total_unit
from resilience.arrays import Array, Floats, Ints
from resilience.building.columns.layouts import Layout, end_places, row_places
from resilience.building.options import ReadOptions
from resilience.building.snapping import find_nodes, locate
from resilience.errors import InputError, located
from resilience.io.read import read_table
from resilience.io.source import Source
from resilience.labels import describe_link
from resilience.network.arcs import is_backward, row_of
from resilience.network.demand import Demand
from resilience.network.groups import GROUP_COLUMNS, Group, column_groups
from resilience.network.network import Network
from resilience.network.roads import structures
from resilience.notes import Guess, about, refuse_guesses, tell
from resilience.replacement.search import Searcher, backend_for
from resilience.replacement.strategy import Strategy, strategy_for
from resilience.sweep.budget import SECONDS_A_STEP, Cost, afford, rough_time
from resilience.sweep.candidates import Candidates
from resilience.sweep.runner import Runner
from resilience.tables.cells import MISSING
from resilience.tables.names import case_twins
from resilience.tables.table import Table
from resilience.tables.units import BASES, Quantity, Unit, any_unit
from resilience.words import count, listing

T = TypeVar("T")
MOST_UNASKED_STEPS = 5e9
"""Demand between all pairs is the default only up to about ten minutes of one thread."""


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
    strict: bool = False
    """Whether a guess is an error."""
    intact: Network | None = None
    """The network as it was read, if `network` starts with links closed."""
    group_specs: dict[str, GroupSpec] = field(default_factory=dict)
    """`given_groups` as they were written."""
    quiet: bool = False
    """Whether notes only go on record."""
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

        It sees the network as it was read, before `close`.
        Arguments count as equal if their `repr` is. What it read and noted goes on the record of each that asks.
        """
        key = resolve, repr(arguments)
        if key not in self.resolved:
            aside = replace(self, network=self.intact or self.network)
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
            self.note(
                Guess(f"Took these as different groups, though only their letter case differs: {listing(alike)}.")
            )
        return groups | {name: Group.union([own, groups.get(name, own)]) for name, own in self.given_groups.items()}

    def group(self, name: str) -> Group:
        """One of `groups`, or the links that match `COLUMN=VALUE`."""
        return named_group(self, name)

    def area(self, spec: AreaSpec) -> Group:
        """The links in a hazard map, which may be none."""
        return self.once(touched, spec, True)

    def candidates(self, kind: str, options: GroupingOptions, connectors: bool = True) -> Candidates:
        """What fails in turn, for an option such as `--fail`. Structures are groups."""
        if kind != "structures":
            return Candidates(self.network, kind, self.groups_to_fail(options) if kind == "groups" else {}, connectors)
        if not (groups := self.once(_structures)):
            raise InputError(
                "There are no structures. Give the links a 'bridge' or a 'tunnel' column, as OpenStreetMap has."
            )
        return Candidates(self.network, "groups", groups, what="structure")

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
        return self.arc_quantities(amount, what, most)[0]

    def arc_quantities(
        self, amount: float | str, what: str, most: float = np.inf, unit: Unit | None = None
    ) -> tuple[Floats, Unit | None]:
        """`arc_values`, and the unit that is stated for them. With a `unit`, all that states one is converted."""
        network, table = self.network, self.network.attributes
        advice = f"Give {what} of 0 or more." if most == np.inf else f"Give {what} from 0 to {most:g}."
        if not isinstance(amount, str):
            own = Unit(amount.kind, 1.0, amount.text) if isinstance(amount, Quantity) else None
            value = own.convert(float(amount), unit) if own and unit else amount + 0.0
            if not 0 <= value <= most:
                raise InputError(f"{value:g} is out of range. {advice}")
            return np.full(len(network.weights), value), own and (unit or BASES.get(own.kind, own))
        column = table.find_amount(amount) or table.require(amount)
        values, own = network.arc_quantities(column, [unit.kind] if unit else [])
        self.note(*(note for note in table.notes if note not in network.notes and column in note))
        if own and unit:
            with located(table.file):
                values, own = own.convert(values, unit), unit
        if len(bad := np.flatnonzero((values < 0) | (values > most))):
            slot = network.arc_slots[bad[0]]
            column = (table.reverse_of(column) or column) if is_backward(slot) else column
            table.refuse(np.arange(table.size) == row_of(slot), column, advice)
        return values, own

    def converted(self, amount: float, unit: str, what: str) -> float:
        """An option's number in `unit`, which is that of `what`. It may be empty, where the input states none."""
        if not isinstance(amount, Quantity):
            return amount
        if target := any_unit(unit):
            return amount.to(target)
        if amount.kind not in BASES:
            raise InputError(f"{amount.text} cannot be compared with {what}, which has no unit. Give a plain number.")
        return float(amount)

    def unit_of(self, kind: str) -> str:
        """The unit that `weight`, `demand` or `total` stands for here. Any other is itself."""
        demand = self.given_demand or self.network.demand
        own = demand.unit if demand else ""
        total = total_unit(self.network, "" if own else "vehicle")
        return {"weight": self.network.unit, "demand": own, "total": total}.get(kind, kind)

    def text_of(self, value: float, kind: str) -> str:
        """An amount of such a kind, as it reads in a sentence."""
        return quantity_text(value, self.unit_of(kind))

    def afford(self, cost: Cost, remedy: str = "", sweeps_demand: bool = True) -> None:
        """Refuse, before it starts, a job that is too large. `remedy` says how to make it smaller.

        Unless the job does not sweep the demand, it is also too large if it would run long on a demand that nobody
        gave.
        """
        runner, fewer = self.runner, "Pass the pairs that matter with --demand, or mark zones with --nodes."
        remedy = f"{fewer} {remedy}".strip() if sweeps_demand else remedy
        asked = self.given_demand or self.network.demand or runner.cluster or runner.checkpoints or not sweeps_demand
        if not asked and cost.steps > MOST_UNASKED_STEPS:
            time = rough_time(cost.steps * SECONDS_A_STEP)
            raise InputError(
                f"No demand is given, and all {count(self.demand.pair_count, 'pair')} would take roughly {time} of one "
                f"thread. {remedy} --demand uniform runs them all."
            )
        afford(cost, runner.threads, remedy)

    def outage(self, options: OutageOptions) -> Outage:
        return resolve_outage(self, options)

    def close(self, names: Sequence[str | tuple[str, str]]) -> None:
        """Go on with these links, groups and nodes out."""
        group, network = Group.union([link_or_group(self, name) for name in names]), self.network
        self.intact, self.network = self.intact or network, network.without(*group)
        down = np.flatnonzero(network.up & ~self.network.up)
        named = listing([describe_link(network, link) for link in down[:3]], total=len(down))
        self.note(f"Closed from the start: {named or 'nothing that was open'}.")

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
        self.note(*about(Path(table.file or "").name, table.notes))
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
        self.note(*source.notes, *about(path.name, table.notes))
        return table

    def note(self, *notes: str) -> None:
        """Tell the user what was read or left out; and as a `Guess`, what was assumed."""
        refuse_guesses(notes if self.strict else ())
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
            if note not in self.said and not self.quiet:
                self.said.add(note)
                tell(note)


def _column_groups(study: Study, column: str | None) -> dict[str, Group]:
    table = study.network.attributes
    for name in [table.require(column)] if column else filter(None, map(table.find, GROUP_COLUMNS)):
        if blanks := [cell for cell in pd.unique(table.text(name)) if cell and cell.lower() in MISSING]:
            study.note(f"In the column {name!r}, {listing(blanks, joint='or')} means no group.")
    return column_groups(study.network, column)


def _located(study: Study, place: str) -> int:
    return locate(study.network, place, study.note)


def _structures(study: Study) -> dict[str, Group]:
    return structures(study.network)
