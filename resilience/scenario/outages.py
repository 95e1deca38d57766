"""Groups and outages as users write them, and the links and nodes that they come to."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field

from resilience.errors import InputError, unknown
from resilience.network import Group, Network, matching_links, named_links, why_no_match
from resilience.scenario.options import Model, Name, OneOrMore, SearchOptions
from resilience.words import listing, number

if TYPE_CHECKING:
    from resilience.scenario.study import Study


def _link_name(value: object) -> object:
    if isinstance(value, list | tuple) and len(value) != 2:
        raise ValueError(f"{list(value)} is no link. Give its id, or its two ends.")
    return value


LinkName = Annotated[Name | tuple[Name, Name], BeforeValidator(_link_name)]
Conditions = dict[str, Annotated[list[Name], OneOrMore]]
Factor = Annotated[float, Field(gt=0, le=1e9)]


class GroupSpec(Model):
    """Links and nodes that fail together: all that its keys name."""

    links: Annotated[list[LinkName], OneOrMore] = Field([], description="Links, each by id or as [from, to].")
    nodes: Annotated[list[Name], OneOrMore] = Field([], description="Nodes, which take their links with them.")
    where: Conditions = Field({}, description="Links with these values in these columns, as in bridge: yes.")


class OutageOptions(SearchOptions):
    """For an analysis of one outage."""

    link: Annotated[list[LinkName], OneOrMore] = Field([], description="A link to close, by id or by its ends as a,b.")
    node: Annotated[list[Name], OneOrMore] = Field([], description="A node to close.")
    group: Annotated[list[Name], OneOrMore] = Field([], description="A group to close, by name or as COLUMN=VALUE.")
    factor: Factor | None = Field(None, description="Multiply those links' weights by this instead of closing them.")
    slow: dict[str, Factor] = Field({}, description="A further group to slow, with its factor.")

    @property
    def names_an_outage(self) -> bool:
        return bool(self.link or self.node or self.group or self.slow)


@dataclass(frozen=True)
class Outage:
    network: Network
    """The network during the outage."""
    closed: Group
    slowed: Group
    description: str
    """As the subject of a sentence: "Closing 3 links"."""

    def table(self) -> pd.DataFrame:
        """The links that are closed or slowed."""
        links = np.union1d(self.closed.links, self.slowed.links)
        return pd.DataFrame(self.network.link_columns(2 * links) | {"closed": np.isin(links, self.closed.links)})


def resolve_group(study: "Study", spec: GroupSpec) -> Group:
    network = study.network
    parts = [Group.of(named_links(network, name)) for name in spec.links]
    parts.append(Group.of(nodes=map(study.node, spec.nodes)))
    if spec.where:
        parts.append(_matching(network, spec.where))
    group = Group.union(parts)
    if not len(group.links) + len(group.nodes):
        raise InputError(f"The group matches nothing. Give it {listing(list(GroupSpec.model_fields), joint='or')}.")
    return group


def _matching(network: Network, conditions: Mapping[str, list[str]]) -> Group:
    try:
        links = matching_links(network, conditions)
    except InputError as error:  # The fault is in the request, not in the network's file.
        raise InputError(error.cause) from None
    if not len(links):
        raise InputError(f"The group matches nothing. {why_no_match(network.attributes, conditions, 'link')}")
    return Group.of(links)


def named_group(study: "Study", name: str) -> Group:
    groups = study.groups
    if name in groups:
        return groups[name]
    column, equals, value = name.partition("=")
    if not equals:
        raise InputError(f"{unknown('group', name, groups)} COLUMN=VALUE also names a group, as in bridge=yes.")
    return _matching(study.network, {column.strip(): [value]})


def resolve_outage(study: "Study", options: OutageOptions) -> Outage:
    if not options.names_an_outage:
        raise InputError("Name what fails, with --link, --node, --group or --area.")
    network = study.network
    parts = [Group.of(named_links(network, name)) for name in options.link]
    parts += [Group.of(nodes=map(study.node, options.node)), *(named_group(study, name) for name in options.group)]
    closed, slowing = Group.union(parts), [(named_group(study, name), factor) for name, factor in options.slow.items()]
    if options.factor is not None and str(closed):
        closed, slowing = Group.of(), [(closed, options.factor), *slowing]
    factors, phrases = np.ones(network.link_count), [f"closing {_described(network, closed)}"] if str(closed) else []
    for group, factor in slowing:
        touched = np.isin(network.tails, group.nodes) | np.isin(network.heads, group.nodes)
        factors[np.union1d(group.links, np.flatnonzero(touched))] *= factor
        phrases.append(f"slowing {_described(network, group)} by a factor of {number(factor)}")
    during = network.with_weights(network.weights * np.repeat(factors, 2)).without(*closed)
    description = listing(phrases)
    return Outage(during, closed, Group.of(np.flatnonzero(factors != 1)), description[0].upper() + description[1:])


def _described(network: Network, group: Group) -> str:
    if len(group.links) + len(group.nodes) > 1:
        return str(group)
    return network.describe_arc(2 * group.links[0]) if len(group.links) else f"node {network.nodes[group.nodes[0]]}"
