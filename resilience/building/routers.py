"""What routers make of links: maximum metrics and bundles."""

from dataclasses import replace

import numpy as np

from resilience.arrays import NONE, Floats, where
from resilience.building.rows import LinkRows
from resilience.building.weights import unit_of
from resilience.network.arcs import by_link, row_of
from resilience.network.bundles import Bundles
from resilience.network.graph import group_by
from resilience.network.network import Network
from resilience.notes import Guess
from resilience.tables.cells import NO
from resilience.tables.headings import heading
from resilience.words import count

ISIS_MAXIMUM = 2**24 - 1
"""A link with this metric is left out of the shortest paths (RFC 5305, section 3)."""
BUNDLE_COLUMNS = ("bundle", "bundle_id", "lag", "lag_id", "port_channel")
MIN_LINKS_COLUMNS = ("min_links", "minimum_links")


def close_drained(rows: LinkRows, weight: str, weights: Floats) -> None:
    """`weights` are by arc. Only a file's column that can be an IGP's metric counts."""
    drained, named = weights == ISIS_MAXIMUM, {*heading(weight).words} & {"metric", "cost", "igp", "isis", "weight"}
    if not (drained.any() and named and rows.table.file) or unit_of(rows, weight):
        return
    if weights[weights < np.inf].max() == ISIS_MAXIMUM:
        weights[drained] = np.inf
        rows.table.notes.append(f"Closed {count(drained.sum(), 'arc')} with the IS-IS maximum metric, {ISIS_MAXIMUM}.")


def with_bundles(network: Network) -> Network:
    """Links between the same two nodes that share a name in the `bundle` column are one bundle."""
    table = network.attributes
    column, minimum = table.find(*BUNDLE_COLUMNS), table.find(*MIN_LINKS_COLUMNS)
    if not column:
        if minimum:
            table.use("attribute", minimum)
            table.notes.append(
                Guess(f"{minimum!r} was not used, as no column 'bundle' says which links belong together.")
            )
        return network
    table.use("bundle", column, minimum)
    codes, words = table.words(column)
    slots = by_link(network.arc_slots)
    rows = row_of(np.where(slots == NONE, slots[:, :1], slots))
    names = np.where(np.array([word in NO for word in words])[codes], NONE, codes)[rows]
    # Each router has its own name for a bundle, so a link goes by that of its end with the lower number.
    rising = (network.tails < network.heads)[:, None]
    names, weights = (np.where(rising, own, own[:, ::-1]) for own in (names, by_link(network.weights)))
    name = np.where(names[:, 0] == NONE, names[:, 1], names[:, 0])
    links = where((name != NONE) & (network.tails != network.heads) & network.up)
    if not len(links):
        return network
    ends = np.sort([network.tails[links], network.heads[links]], axis=0)
    keys, numbers = np.unique(np.column_stack([*ends, name[links], weights[links]]), axis=0, return_inverse=True)
    first, order = group_by(numbers, len(keys))
    least = np.ones(len(keys))
    if minimum:
        given = table.numbers(minimum, required=False)
        table.refuse((given < 0) | (given > 1e6) | (np.floor(given) < given), minimum, "Give a whole number of links.")
        np.fmax.at(least, numbers, np.fmax.reduce(given[rows[links]], axis=1))
    table.notes.append(f"The column {column!r} makes {count(len(keys), 'bundle')} of {count(len(links), 'link')}.")
    two_way = keys[np.isfinite(keys).all(axis=1), :3]
    if len(np.unique(two_way, axis=0)) < len(two_way):
        note = f"Links of one {column} differ in their {network.weight_name}, and only those that agree were bundled."
        table.notes.append(Guess(f"{note} Give all members one, or pass --ignore {column}."))
    working = replace(network, bundles=Bundles(first, links[order], least.astype(np.int32))).without()
    if down := int(network.up.sum() - working.up.sum()):
        note = f"Closed {count(down, 'link')} in bundles that have fewer than their {minimum}."
        table.notes.append(Guess(f"{note} If one row stands for several members, give each its own."))
    return working
