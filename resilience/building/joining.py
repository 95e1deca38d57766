"""Further columns for links, from a table of the user's own."""

import ipaddress
from collections import defaultdict

import numpy as np

from resilience.arrays import NONE, Array, Bools, Ints, ints
from resilience.building.columns.accounting import capacity_column
from resilience.building.columns.layouts import ADDRESSES, ENDS, ROLES, column_pair, end_pairs
from resilience.building.options import ReadOptions
from resilience.building.rows import LinkRows
from resilience.errors import InputError
from resilience.network.arcs import FORWARD, backward_arc, by_link, forward_arc, is_backward, link_of, opposite
from resilience.network.groups import GROUP_COLUMNS
from resilience.network.network import Network
from resilience.notes import Guess
from resilience.tables.cells import MISSING
from resilience.tables.conditions import cell_values
from resilience.tables.headings import heading, opposite_columns
from resilience.tables.names import as_text
from resilience.tables.table import UNIT, Table
from resilience.words import count, listing


def join_columns(rows: LinkRows, network: Network, extra: Table, options: ReadOptions) -> None:
    """Add the columns of `extra` to `rows`, which `network` was built from. Its values win where it has any."""
    source, along = _matched(network, extra)
    twins = {twin for twin, _ in opposite_columns(extra.columns).values()}
    table, arcs = rows.table, network.arcs
    extra.use(UNIT, *(extra.unit_column(name) for name in extra.columns if extra.is_numeric(name)))
    for column in [name for name in extra.columns if name not in extra.uses and name not in twins]:
        own, back = (
            np.append(_cells(extra, name), np.array([""], dtype=object))
            for name in (column, extra.reverse_of(column) or column)
        )
        cells = np.where(along | (back[source] == ""), own[source], back[source])
        cells = np.where(cells == "", cells[opposite(np.arange(len(cells)))], cells)
        by_slot = np.full(2 * table.size, "", dtype=object)
        by_slot[opposite(network.arc_slots[arcs])] = cells[arcs]
        by_slot[network.arc_slots[arcs]] = cells[arcs]
        _merge(table, column, by_link(by_slot), extra)
    if rows.per_direction or options.two_way:  # New columns must not pair the rows anew.
        rows.pair_by = np.zeros(table.size, dtype=np.int64)
        rows.pair_by[network.arc_rows(arcs)] = link_of(arcs)


def _cells(table: Table, column: str) -> Array:
    """As text that needs nothing else of its table: an amount has its unit with it."""
    if heading(column).stem in GROUP_COLUMNS or not table.is_numeric(column):
        return as_text("" if cell.lower() in MISSING else cell for cell in table.text(column))
    values, unit = table.quantities(column, False)
    suffix = f" {unit.name}" if unit and unit.known else ""
    return as_text(cell and cell + suffix for cell in as_text(values))


def _meaning(column: str) -> str:
    return heading(column).stem or column.lower()


def _merge(table: Table, column: str, cells: Array, extra: Table) -> None:
    """`cells` has a row for each of `table`, with the value along it and the value against it."""
    alike = (name for name in table.columns if _meaning(name) == _meaning(column))
    name = (column == capacity_column(extra) and capacity_column(table)) or next(alike, column)
    reverse = name in table.columns and table.reverse_of(name)
    if heading(name).stem in GROUP_COLUMNS:
        parts = zip(table.text(name) if name in table.columns else cells[:, 0], *cells.T, strict=True)
        table.columns[name] = as_text(";".join(dict.fromkeys(filter(None, own))) for own in parts)
        return
    if name in table.columns:
        old = np.column_stack([_cells(table, name), _cells(table, reverse or name)])
        if replaced := int(((old != cells) & (old != "") & (cells != "")).any(axis=1).sum()):
            extra.notes.append(f"Its {column!r} replaces the network's own in {count(replaced, 'row')}.")
        if (unit := heading(name).unit) and not extra.quantities(column, False)[1]:
            extra.notes.append(Guess(f"Took {column!r} to be in {unit.name}. State its unit in the header."))
        cells = np.where(cells == "", old, cells)
    table.columns[name] = cells[:, 0].copy()
    if reverse or (cells[:, 0] != cells[:, 1]).any():
        table.columns[reverse or f"reverse_{name}"] = cells[:, 1].copy()


def _matched(network: Network, extra: Table) -> tuple[Ints, Bools]:
    """By arc: its row of `extra`, or -1; and whether it runs the way that the row does."""
    named, either_way = _named_arcs(network, extra)
    source, sharing = ints(len(network.weights)), defaultdict(list)
    for row, arcs in enumerate(named):
        sharing[frozenset(map(link_of, arcs))].append(row)
    lost, vague = sharing.pop(frozenset(), []), []
    for links, own in sorted(sharing.items(), key=lambda item: len(item[0])):
        free = sorted(link for link in links if (by_link(source)[link] == NONE).all())
        ways = defaultdict(list)
        for row in own:
            ways[min(named[row]) if len(own) > len(free) and either_way else 0].append(row)
        for alike in ways.values():
            if len(alike) > len(free):
                raise extra.error(alike[-1], "An earlier row is for the same link. Keep one, or give ids or addresses.")
            for link, row in zip(free, alike * len(free) if len(alike) == 1 else alike, strict=False):
                source[next(arc for arc in named[row] if link_of(arc) == link)] = row
        vague += own[:1] if len(free) > 1 else []

    def places(rows: list[int]) -> str:
        numbers = np.array(rows) + 1 if extra.lines is None else extra.lines[rows]
        return (
            ("line" if extra.lines is not None else "row")
            + "s"[: len(rows) - 1]
            + " "
            + listing(as_text(numbers).tolist(), 10)
        )

    if len(lost) == extra.size:
        raise InputError("No row matches a link of the network. Check its ids, addresses or ends.", extra.file)
    if lost:
        extra.notes.append(
            Guess(f"Left out {count(len(lost), 'row')} with no matching link: {places(lost)}. Correct or delete them.")
        )
    if vague:
        extra.notes.append(
            Guess(
                f"Parallel links were matched in order, or all to one row, at {places(vague)}. Give ids or addresses."
            )
        )
    along = source != NONE
    source = np.where(along, source, source[opposite(np.arange(len(source)))])
    extra.notes.append(f"Matched {(source[FORWARD] != NONE).sum():,} of {count(network.link_count, 'link')}.")
    return source, along


def _address_columns(table: Table) -> tuple[str, ...]:
    return column_pair(table, end_pairs(" ".join(ADDRESSES))) or tuple(
        filter(None, [table.find(*ADDRESSES, "local_address", "local_ip")])
    )


def _address(cell: str) -> str:
    """Without its mask, and in one spelling."""
    try:
        return str(ipaddress.ip_address(cell.partition("/")[0]))
    except ValueError:
        return cell


def _named_arcs(network: Network, extra: Table) -> tuple[list[set[int]], bool]:
    """For each row, the arcs that all of its keys allow; and whether keys tell directions apart."""
    keys: list[list[set[int] | None]] = []
    every = np.arange(len(network.weights))
    if ends := column_pair(extra, ENDS):
        between = defaultdict(set)
        for arc, *pair in zip(every.tolist(), *(own.tolist() for own in network.arc_ends(every)), strict=True):
            between[tuple(pair)].add(arc)
        tails, heads = map(extra.text, ends)
        pairs = zip(network.nodes.find(tails).tolist(), network.nodes.find(heads).tolist(), tails + heads, strict=True)
        keys.append([between[tail, head] if given else None for tail, head, given in pairs])
        extra.use("key", *ends)
    if (theirs := _address_columns(extra)) and (ours := _address_columns(network.attributes)):
        leaving, arcs = defaultdict(set), network.arcs
        for side, column in enumerate(ours):
            cells = network.attributes.text(column)[network.arc_rows(arcs)]
            for arc, cell in zip(
                np.where(is_backward(network.arc_slots[arcs]) != side, opposite(arcs), arcs).tolist(),
                cells,
                strict=True,
            ):
                for address in cell_values(cell):
                    leaving[_address(address)].add(arc)
        for side, column in enumerate(theirs):
            found = [
                {opposite(arc) if side else arc for arc in leaving[_address(cell)]} if cell else None
                for cell in extra.text(column)
            ]
            keys.append([own or None for own in found] if ends or len(theirs) > 1 else found)
        extra.use("key", *theirs)
    either_way = bool(keys)
    if ids := extra.find(*ROLES["id"], *ROLES["circuit"]):
        links = network.links.find(extra.text(ids)).tolist()
        own_ids = [None if link == NONE else {forward_arc(link), backward_arc(link)} for link in links]
        keys.append(own_ids)
        extra.use("key", ids if any(own_ids) else None)
    if not keys:
        raise InputError(
            f"No column tells which link a row is for; the columns are {', '.join(extra.columns)}. "
            "Give 'link', 'address', or 'from' and 'to'.",
            extra.file,
        )
    return [
        _narrowed([key for key in row if key is not None], either_way and bool(ids) and row[-1] is not None)
        for row in zip(*keys, strict=True)
    ], either_way


def _narrowed(keys: list[set[int]], last_may_differ: bool) -> set[int]:
    """The table's ids may be a numbering of its own, so beside other keys they only choose among parallel links."""
    arcs = set.intersection(*keys) if keys else set()
    return set.intersection(*keys[:-1]) if not arcs and last_may_differ and len(keys) > 1 else arcs
