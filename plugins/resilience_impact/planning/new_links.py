"""The links that could be added: from a table or from nearby pairs. What they leave unsaid follows the rest."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from resilience.analysis import Options, OutageOptions, Study
from resilience.arrays import Array, Floats, Ints
from resilience.building import LINKS, METRIC_KINDS, LinkRows, ReadOptions, capacity_column, read_directions
from resilience.errors import InputError
from resilience.geo import EARTH_RADIUS_KM
from resilience.network import PROPOSED, Network, by_arc, by_link, cells_of, crs_of, in_space, with_links
from resilience.notes import Guess, about
from resilience.replacement import Searcher, backend_for
from resilience.tables import BITS_A_SECOND, Table, Unit, any_unit, as_text, heading
from resilience.words import count, listing, number, told_apart, volume

MOST_NEARBY, _MOST_ORIGINS = 100, 1_000
_NEEDED = ("capacity", "availability")


class NewLinks(NamedTuple):
    network: Network
    """With all of them, after its own links."""
    prices: Floats


def new_links(study: Study, file: Path | None, km: float | None, goal: Options) -> NewLinks:
    """`goal` has the options of the analysis that judges them."""
    network = study.network
    if file:
        table = study.table(file, LINKS)
        if not table.size:
            raise InputError("It lists no candidates. Add a row for each.", file)
        table, ends = replace(table, notes=[]), study.end_nodes(table)
    else:
        ends = _nearby(study, km or 0.0, goal)
        table = Table({}, len(ends[0]))
    if (loops := ends[0] == ends[1]).any():
        raise table.error(loops.argmax(), "Both ends are one node. Correct the row, or delete it.")
    rows = LinkRows(*ends, table)
    read_directions(rows, ReadOptions())
    prices = np.ones(table.size)
    if column := table.find_amount("price", "capex"):
        table.use("price", column)
        if blank := int(np.isnan(prices := table.amounts(column, False)).sum()):
            table.notes.append(
                Guess(f"Took {count(blank, 'candidate')} with no {column} to cost 1. Give each its own.")
            )
        prices = np.nan_to_num(prices, nan=1.0, posinf=np.inf)
        table.refuse(prices < 0, column, "Give a price of 0 or more.")
    weights, columns = _columns(study, table, ends)
    directions, columns[PROPOSED] = rows.directions(), as_text(["yes"] * len(weights))
    ends = np.where(directions < 0, ends[1], ends[0]), np.where(directions < 0, ends[0], ends[1])
    by_link(weights)[directions != 0, 1] = np.inf
    ids = [f"new-{row + 1}" for row in range(table.size)]
    if column := table.find("link", "link_id", "id"):
        table.use("id", column)
        ids = [own or made for own, made in zip(table.text(column), ids, strict=True)]
    ids = told_apart([*network.link_ids, *ids])[network.link_count :]
    if unused := [name for name in table.columns if name not in table.uses]:
        table.notes.append(
            Guess(
                f"Did not use {listing(list(map(repr, unused)))}, as the links have no such column. A candidate's "
                "cost is its 'price'."
            )
        )
    study.note(*about(file.name if file else "", table.notes))
    return NewLinks(with_links(network, as_text(ids), ends, weights, columns), prices)


def _columns(study: Study, table: Table, ends: tuple[Ints, Ints]) -> tuple[Floats, dict[str, Array]]:
    """By new arc: the weights, and the cells of the network's columns."""
    network, own, name = study.network, study.network.attributes, study.network.weight_name
    unit, made_up, columns = any_unit(network.unit), [], {}

    def filled(column: str | None, known: Floats, unit: Unit | None, what: str) -> Floats:
        values = np.full((table.size, 2), np.nan)
        for side, header in enumerate((column, column and table.reverse_of(column))):
            if header:
                table.use(what, header)
                given, stated = table.quantities(header, False)
                table.refuse((given < 0) | (given > 1e100), header, "Give a number of 0 or more.")
                values[:, side] = stated.convert(given, unit) if stated and unit else given
                if stated and not unit:
                    table.notes.append(
                        Guess(f"Took the network's {what} to be in {stated.name}, like {header!r}. State its unit.")
                    )
                elif unit == BITS_A_SECOND and not stated:
                    table.notes.append(Guess(f"Took {header!r} to be in bit/s. State its unit, as in 10G."))
        if (blank := np.isnan(values[:, 0])).any():
            values[blank, 0], how = _like_the_rest(network, known, (ends[0][blank], ends[1][blank]))
            made_up.append(f"{what} {how}")
        return np.where(np.isnan(values), values[:, :1], values).ravel()

    weights = np.ones(2 * table.size)
    if name != "hops":
        alike = next((kind for kind in METRIC_KINDS if heading(name).stem in kind or name in kind), ())
        column = table.find_amount(name, *(word for word in ("weight", *alike) if word != "cost"))
        weights = filled(column, network.weights, unit, name)
    for column, use in own.uses.items():
        if (
            column not in own.columns
            or use.startswith(("reverse", "unit"))
            or use in ("from", "to", "id", "direction", "status", "bundle")
        ):
            continue
        if column == name:
            columns[column] = cells_of(weights, unit)
        elif use in _NEEDED or ({"length"} & {*heading(column).kinds} and own.is_numeric(column)) or column == "km":
            known, stated = network.arc_quantities(column)
            given = (
                capacity_column(table)
                if use == "capacity"
                else table.find_amount(column, heading(column).stem or "length")
            )
            columns[column] = cells_of(filled(given, known, stated, column), stated)
        elif (given := table.find(column)) and given not in table.uses:
            table.use("attribute", given)
            columns[column] = by_arc(table.text(given))
    if made_up:
        study.note(Guess(f"New links that state none get: {'; '.join(made_up)}. --candidates can give each."))
    return weights, columns


def _like_the_rest(network: Network, known: Floats, ends: tuple[Ints, Ints]) -> tuple[Floats | float, str]:
    """In proportion to the straight line, if that fits the other links better than one value for all."""
    arcs = np.flatnonzero((known > 0) & (known < np.inf))
    if not len(arcs):
        return np.nan, "empty"
    usual = float(np.quantile(known[arcs], 0.5, method="lower"))
    if network.coordinates is not None:
        points = in_space(network.coordinates, network.crs)
        old, new = (
            np.linalg.norm(points[tails] - points[heads], axis=1) for tails, heads in (network.arc_ends(arcs), ends)
        )
        ratios = (known[arcs] / np.where(old > 0, old, np.nan))[old > 0]
        if len(ratios) and (new > 0).all() and np.log(ratios).std() <= np.log(known[arcs]).std():
            values = np.median(ratios) * new
            return np.maximum(values.round(), 1) if (known[arcs] % 1 == 0).all() else values, "from the straight line"
    return usual, f"{volume(usual)}, the median"


def _nearby(study: Study, km: float, goal: Options) -> tuple[Ints, Ints]:
    """Pairs that no link joins. Of many, those with the longest way round, spread over as many nodes as can be.

    The way round is that in the goal's outage, if it has one.
    """
    network = study.network
    points = in_space(np.asarray(network.coordinates), crs_of(network))
    usable = np.isin(np.arange(network.node_count), network.ends) & ~(network.zones & network.no_transit)
    degree = np.bincount(np.append(network.tails, network.heads), minlength=network.node_count)
    origins = np.flatnonzero(usable)[np.argsort(degree[usable], kind="stable")[:_MOST_ORIGINS]]
    during = study.outage(goal).network if isinstance(goal, OutageOptions) and goal.names_an_outage else network
    trees, found, total = [Searcher(own, backend_for(own)).tree_from for own in dict.fromkeys((network, during))], [], 0
    later = usable.copy()
    for origin in origins.tolist():
        later[origin], chords = False, np.linalg.norm(points - points[origin], axis=1)
        meters = 2e3 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2e3 / EARTH_RADIUS_KM, 1))
        near = np.flatnonzero(later & (meters <= 1000 * km))
        near = np.setdiff1d(
            near, np.append(network.heads[network.tails == origin], network.tails[network.heads == origin])
        )
        if len(near):
            ways = [tree_from(origin).distances[near] for tree_from in trees]
            around = np.where(ways[0] < np.inf, ways[-1] / (meters[near] + 100 * km), 0)
            found += [(-around[at], origin, int(near[at])) for at in np.argsort(-around, kind="stable")[:MOST_NEARBY]]
            total += len(near)
    if not found:
        raise InputError(f"No two nodes within {number(km)} km lack a link. Raise --within-km, or pass --candidates.")
    uses, ranked = Counter[int](), list[tuple[int, int, int, int]]()
    for _, tail, head in sorted(found):
        ranked.append((max(uses[tail], uses[head]), len(ranked), tail, head))
        uses.update((tail, head))
    if total > MOST_NEARBY or len(origins) < usable.sum():
        among = "" if len(origins) == usable.sum() else f" at the {len(origins):,} nodes with the fewest links"
        study.note(
            f"Of {count(total, 'nearby pair')}{among}, the candidates are the {min(total, MOST_NEARBY)} with the "
            "longest ways round. --candidates lists others."
        )
    tails, heads = np.array([own[2:] for own in sorted(ranked)[:MOST_NEARBY]], dtype=np.int32).T
    return tails, heads
