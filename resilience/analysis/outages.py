"""Groups and outages as users write them, and the links and nodes that they come to."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Protocol, Self, TypeVar

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from resilience.analysis.options import Conditions, LinkName, Model, Place, SearchOptions, file_alone
from resilience.arrays import NONE
from resilience.building.snapping import nearest_link
from resilience.errors import InputError, located, unknown
from resilience.io.reader import Area, reader_for
from resilience.io.source import Source
from resilience.labels import describe_link, describe_node, link_columns
from resilience.network.arcs import by_arc, forward_arc
from resilience.network.groups import Group, matching_links, named_links
from resilience.network.network import Network
from resilience.notes import Guess
from resilience.tables.conditions import split_condition, why_no_match
from resilience.tables.fields import File, Meters, Name, OneOrMore
from resilience.words import count, listing, number

T = TypeVar("T")
Factor = Annotated[float, Field(gt=0, le=1e9)]


class AreaFilter(Model):
    """Which part of a hazard map counts."""

    where: Conditions = Field({}, description="Only an area's shapes with this value in this column.")
    buffer: Meters = Field(0, ge=0, le=1e7, description="Meters by which those shapes grow.")
    threshold: float | None = Field(None, description="The value that a raster's cell must exceed, such as a depth.")
    exempt_bridges: bool = Field(False, description="Links tagged as bridges stay open in an area.")


class AreaSpec(AreaFilter):
    """A hazard map: shapes, or a raster."""

    file: File
    layer: str | None = Field(None, description="Layer that holds the shapes.")
    band: int = Field(1, ge=1, description="Band of the raster.")
    crs: str | None = Field(None, description="Coordinate system, whatever the file says.")


Areas = Annotated[
    list[Annotated[AreaSpec, BeforeValidator(file_alone, json_schema_input_type=AreaSpec | str)]], OneOrMore
]


class GroupSpec(Model):
    """Links and nodes that fail together: all that its keys name."""

    links: Annotated[list[LinkName], OneOrMore] = Field([], description="Links, each by id or as [from, to].")
    nodes: Annotated[list[Place], OneOrMore] = Field([], description="Nodes, which take their links with them.")
    where: Conditions = Field({}, description="Links with these values in these columns, as in bridge: yes.")
    area: Areas = Field([], description="Links that a hazard map touches.")


class OutageOptions(AreaFilter, SearchOptions):
    """For an analysis of one outage."""

    link: Annotated[list[LinkName], OneOrMore] = Field(
        [], description="A link to close, by id, by its ends as a,b, or as lon,lat."
    )
    node: Annotated[list[Place], OneOrMore] = Field([], description="A node to close.")
    group: Annotated[list[Name], OneOrMore] = Field([], description="A group to close, by name or as COLUMN=VALUE.")
    area: Areas = Field([], description="A hazard map, of shapes or a raster, whose links close.")
    area_crs: str | None = Field(None, description="Coordinate system of an area, whatever its file says.")
    area_layer: str | None = Field(None, description="Layer that holds an area's shapes.")
    factor: Factor | None = Field(None, description="Multiply those links' weights by this instead of closing them.")
    slow: dict[str, Factor] = Field({}, description="A further group to slow, with its factor.")

    @property
    def names_an_outage(self) -> bool:
        return bool(self.link or self.node or self.group or self.area or self.slow)

    @property
    def areas(self) -> list[AreaSpec]:
        """With the outage's own filter, wherever an area sets none."""
        shared = {key: getattr(self, key) for key in AreaFilter.model_fields} | {
            "crs": self.area_crs,
            "layer": self.area_layer,
        }
        return [
            area.model_copy(update={key: shared[key] for key in shared.keys() - area.model_fields_set})
            for area in self.area
        ]

    @model_validator(mode="after")
    def _filters_an_area(self) -> Self:
        if not self.area and (self.where or self.buffer or self.threshold is not None or self.exempt_bridges):
            raise ValueError("'where', 'buffer', 'threshold' and 'exempt_bridges' need an 'area'. Add one.")
        return self


@dataclass(frozen=True)
class Outage:
    network: Network
    """The network during the outage."""
    closed: Group
    slowed: Group
    description: str
    """As the subject of a sentence: "Closing 3 links"."""
    slowing: Sequence[tuple[Group, float]] = ()
    """Each group that is slowed, with its factor."""

    def table(self) -> pd.DataFrame:
        """The links that are closed or slowed."""
        links = np.union1d(self.closed.links, self.slowed.links)
        return pd.DataFrame(
            link_columns(self.network, forward_arc(links)) | {"closed": np.isin(links, self.closed.links)}
        )


class Setting(Protocol):
    """The part of a `Study` in which names are looked up."""

    network: Network

    @property
    def groups(self) -> dict[str, Group]: ...
    def node(self, place: str) -> int: ...
    def source(self, path: Path) -> Source: ...
    def note(self, *notes: str) -> None: ...
    def once(self, resolve: Callable[..., T], *arguments: Any) -> T: ...


def resolve_group(study: Setting, spec: GroupSpec) -> Group:
    parts = [study.once(_links, name) for name in spec.links]
    parts.append(Group.of(nodes=map(study.node, spec.nodes)))
    if spec.where:
        parts.append(study.once(_matching, spec.where))
    group = Group.union([*parts, *(study.once(touched, area) for area in spec.area)])
    if not len(group.links) + len(group.nodes):
        raise InputError(f"The group matches nothing. Give it {listing(list(GroupSpec.model_fields), joint='or')}.")
    return group


def _links(study: Setting, name: str | tuple[str, str]) -> Group:
    """Two numbers that are no nodes are a place, and name the nearest link."""
    network, text = study.network, name if isinstance(name, str) else ",".join(name)
    unnamed = (network.nodes.find(text.replace(" ", "").split(",")) == NONE).all() and network.links.find([text])[
        0
    ] == NONE
    link = nearest_link(network, text, study.note) if unnamed and "." in text else None
    return Group.of(named_links(network, name) if link is None else [link])


def touched(study: Setting, spec: AreaSpec, may_miss: bool = False) -> Group:
    """The links in a hazard map. That there are none is an error, unless it `may_miss`."""
    network, source = study.network, study.source(spec.file)
    with located(source.path):
        area = Area(spec.where, spec.buffer, spec.threshold, spec.band, spec.layer, spec.crs)
        pieces = reader_for(source, "area").pieces(source, area, network)
    links = np.unique(pieces.links)
    study.note(*source.notes)
    if not len(links) and may_miss:
        study.note(
            Guess(f"{source.path.name} touches no link, and was taken as harmless. Check its place and any threshold.")
        )
        return Group.of()
    if not len(links):
        raise InputError("The area touches no link. Check its place, and any filter or threshold.", source.path)
    exempt = links[:0]
    if spec.exempt_bridges and network.attributes.find("bridge"):
        exempt = np.intersect1d(links, matching_links(network, {"bridge": ["yes", "!=low_water_crossing"]}))
    elif spec.exempt_bridges:
        raise InputError("Bridges cannot be exempt, as the links have no 'bridge' column. Add one.")
    spared = f", with {count(len(exempt), 'bridge')} left open" if spec.exempt_bridges else ""
    study.note(f"{source.path.name} touches {count(len(links), 'link')}{spared}.")
    if len(exempt) == len(links) and not may_miss:
        raise InputError("The area touches only bridges, which are exempt. Check any filter or threshold.", source.path)
    columns = filter(None, map(network.attributes.find, ("osmid", "bridge")))
    merged = {
        link
        for name in columns
        for link, cell in zip(exempt, network.link_text(name, exempt), strict=True)
        if cell[:1] == "["
    }
    if merged:
        named = listing([describe_link(network, link) for link in sorted(merged)[:3]], total=len(merged))
        study.note(
            Guess(
                f"Left open, though merged from several ways and perhaps only partly a bridge: {named}. "
                "Read the .osm extract instead."
            )
        )
    return Group.of_pieces(pieces.take(~np.isin(pieces.links, exempt)))


def _matching(study: Setting, conditions: Mapping[str, list[str]]) -> Group:
    network = study.network
    try:
        links = matching_links(network, conditions)
    except InputError as error:  # The fault is in the request, not in the network's file.
        raise InputError(error.cause) from None
    if not len(links):
        raise InputError(f"The group matches nothing. {why_no_match(network.attributes, conditions, 'link')}")
    return Group.of(links)


def named_group(study: Setting, name: str) -> Group:
    groups = study.groups
    if name in groups:
        return groups[name]
    if not (condition := split_condition(name)):
        raise InputError(f"{unknown('group', name, groups)} COLUMN=VALUE also names a group, as in bridge=yes.")
    return study.once(_matching, {condition[0]: [condition[1]]})


def link_or_group(study: Setting, name: str | tuple[str, str]) -> Group:
    """A node serves too. `link:`, `group:` or `node:` before a name says which is meant."""
    if not isinstance(name, str):
        return study.once(_links, name)
    network = study.network
    kinds: dict[str, Callable[[str], Group]] = {
        "link": lambda own: study.once(_links, own),
        "group": partial(named_group, study),
        "node": lambda own: Group.of(nodes=[study.node(own)]),
    }
    is_link, is_group = network.links.find([name])[0] != NONE, name in study.groups
    kind, _, rest = name.partition(":")
    if is_link and is_group:
        raise InputError(f"{name!r} is both a link and a group. Write link:{name} or group:{name}.")
    if is_link or is_group:
        return kinds["link" if is_link else "group"](name)
    if network.nodes.find([name])[0] != NONE:
        study.note(f"No link or group is called {name!r}, so it is the node.")
        return kinds["node"](name)
    if kind in kinds and rest:
        return kinds[kind](rest)
    try:
        return kinds["group" if split_condition(name) else "link"](name)
    except InputError as error:
        groups = f" The groups are {listing(list(study.groups))}." if study.groups else ""
        raise InputError(error.cause + groups) from None


def resolve_outage(study: Setting, options: OutageOptions) -> Outage:
    if not options.names_an_outage:
        raise InputError("Name what fails, with --link, --node, --group or --area.")
    network = study.network
    parts = [study.once(_links, name) for name in options.link]
    parts += [Group.of(nodes=map(study.node, options.node)), *(named_group(study, name) for name in options.group)]
    parts += [study.once(touched, area) for area in options.areas]
    closed, slowing = Group.union(parts), [(named_group(study, name), factor) for name, factor in options.slow.items()]
    if options.factor is not None and str(closed):
        closed, slowing = Group.of(), [(closed, options.factor), *slowing]
    if len(more := np.setdiff1d(network.taken_down(closed.links), closed.links)):
        closed = Group.union([closed, Group.of(more)])
    factors, phrases = np.ones(network.link_count), [f"closing {_described(network, closed)}"] if str(closed) else []
    for group, factor in slowing:
        at_nodes = np.isin(network.tails, group.nodes) | np.isin(network.heads, group.nodes)
        factors[np.union1d(group.links, np.flatnonzero(at_nodes))] *= factor
        phrases.append(
            f"{'slowing' if factor >= 1 else 'scaling'} {_described(network, group)} by a factor of {number(factor)}"
        )
    during = network.with_weights(network.weights * by_arc(factors)).without(*closed)
    description = listing(phrases)
    return Outage(
        during, closed, Group.of(np.flatnonzero(factors != 1)), description[0].upper() + description[1:], slowing
    )


def _described(network: Network, group: Group) -> str:
    if len(group.links) + len(group.nodes) > 1:
        return str(group)
    return describe_link(network, group.links[0]) if len(group.links) else describe_node(network, group.nodes[0])
