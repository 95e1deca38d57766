"""Evidence in the columns that opposite rows are the two directions of one link."""

import re

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array, Bools
from resilience.building.columns.layouts import column_pair, end_pairs, role_column
from resilience.building.options import ReadOptions
from resilience.building.pairing import opposite_rows
from resilience.building.rows import LinkRows
from resilience.tables.names import as_keys, as_text, join_keys
from resilience.tables.table import Table
from resilience.words import listing

_PORTS = [*end_pairs("interface int intf if ifname port ip address ip_address"), ("side_a_name", "side_b_name")]


def find_mirrored_rows(rows: LinkRows, options: ReadOptions) -> None:
    """Look for evidence that opposite rows are one link: a circuit that they share, mirrored ports, or one id."""
    table = rows.table
    circuit, ids = (role_column(table, role, options.columns) for role in ("circuit", "id"))
    ports = column_pair(table, _PORTS)
    if not (circuit or ports or (ids and not pd.Index(table.columns[ids]).is_unique)):
        return
    tails, heads = pd.factorize(join_keys(as_keys(rows.tails), as_keys(rows.heads)))[0].reshape(2, -1)
    for columns in filter(all, [(circuit,), ports or (None,), (ids,)]):
        keys = _shared_keys(table, [str(column) for column in columns], tails < heads)
        paired = (opposite_rows(tails, heads, must_match=keys) != NONE) & (tails != heads)
        # The pieces of one road share an id too, and two of them can make a loop.
        if paired.any() and (columns != (ids,) or 2 * paired.sum() > table.size):
            rows.pair_by, rows.per_direction, rows.mirrored = keys, True, True
            table.use("pairing" if columns != (ids,) else "id", *columns)
            table.notes.append(f"Opposite rows are one link where they agree in {listing(list(map(str, columns)))}.")
            return
    if circuit or ports:
        rows.told_apart = True


def _shared_keys(table: Table, columns: list[str], rising: Bools) -> Array:
    """A number for each row, which the two rows of a link share. A row with an empty cell shares it with none."""
    cells = [np.array(words, dtype=object)[codes] for codes, words in map(table.words, columns)]
    keys = cells[0]
    if len(cells) == 2:
        near, far = (as_text(map(_port, own)) for own in cells)
        keys = np.where(rising, near + " " + far, far + " " + near)
    empty = np.any([own == "" for own in cells], axis=0)
    return np.where(empty, -1 - np.arange(table.size), pd.factorize(keys)[0])


def _port(name: str) -> str:
    """A router writes its own `GigabitEthernet0/1`, and its neighbor's `Gi 0/1`."""
    return re.sub(r"^([a-z]{2})[a-z]*[ -]?(?=\d)", r"\1", name)
