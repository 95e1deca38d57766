"""Open Matrix files, as demand."""

from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import Array
from resilience.building import DemandRows, ReadOptions
from resilience.errors import InputError, require, unknown
from resilience.io import Source, limits
from resilience.notes import Guess
from resilience.plugin import Content, Reader
from resilience.tables import Table, as_keys


class Omx(Reader):
    """OMX matrices, as demand."""

    name = "omx"

    def match(self, source: Source, content: Content) -> int | None:
        marked = source.suffix == ".omx" or b"OMX_VERSION" in source.start
        return self.SPECIFIC if content == "demand" and marked and source.start.startswith(b"\x89HDF") else None

    def demand(self, source: Source, options: ReadOptions) -> DemandRows:
        # PyTables, on which the openmatrix package is built, unpickles a file's attributes as it opens it.
        h5py = require("h5py", "omx")
        try:
            with h5py.File(BytesIO(source.data), "r") as file:
                matrices, lookups = (_arrays(h5py, file, group) for group in ("data", "lookup"))
                name = _chosen(list(matrices), options.sheet, source)
                volumes = _whole(matrices[name], source).astype(np.float64)
                zones = {key: _whole(own, source) for key, own in lookups.items() if own.shape == volumes.shape[:1]}
        except (OSError, KeyError, TypeError, RuntimeError) as error:
            raise InputError(
                f"It cannot be read as OMX ({str(error)[:100]}). Check that it is whole.", source.path
            ) from None
        if volumes.ndim != 2 or volumes.shape[0] != volumes.shape[1]:
            raise InputError(f"The matrix {name!r} is not square. Give one from zones to zones.", source.path)
        rows, columns = np.nonzero(volumes != 0)
        table = Table({}, len(rows), str(source.path), row_noun="cell", row_numbers=rows * len(volumes) + columns)
        table.notes.append(f"Demand is the matrix {name!r}, from each row to each column.")
        ids = _zone_ids(zones, len(volumes), options.columns.get("node"), table)
        return DemandRows(ids[rows], ids[columns], volumes[rows, columns], table, by_zone=True)


def _arrays(h5py: Any, file: Any, group: str) -> dict[str, Any]:
    """Those that lie in the file itself. HDF5 can also point to other files."""

    def own(parent: Any, name: str) -> bool:
        return isinstance(parent.get(name, getlink=True), h5py.HardLink)

    found = {name: file[group][name] for name in file[group] if own(file[group], name)} if own(file, group) else {}
    return {
        name: item
        for name, item in found.items()
        if isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual)
    }


def _whole(dataset: Any, source: Source) -> Array:
    if dataset.nbytes > limits.FILE_BYTES:
        raise InputError(
            f"A matrix has over {limits.FILE_BYTES >> 30} GiB. List the pairs with trips in a table.", source.path
        )
    return np.asarray(dataset[()])


def _chosen(names: list[str], wanted: str | None, source: Source) -> str:
    if wanted is not None and wanted not in names:
        raise InputError(unknown("matrix", wanted, names), source.path)
    if wanted is None and len(names) != 1:
        raise InputError(
            f"Which matrix is the demand? Pass --demand-sheet with one of: {', '.join(names)}."
            if names
            else "It holds no matrix.",
            source.path,
        )
    return wanted or names[0]


def _zone_ids(lookups: dict[str, Array], size: int, wanted: str | None, table: Table) -> Array:
    ids = {
        name: as_keys(cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in own.tolist())
        for name, own in lookups.items()
    }
    ids = {name: own for name, own in ids.items() if pd.Index(own).is_unique}
    if wanted in ids or len(ids) == 1:
        return ids[wanted] if wanted in ids else next(iter(ids.values()))
    if ids:
        raise InputError(
            f"Which lookup names the zones? Pass --column node=NAME with one of: {', '.join(ids)}.", table.file
        )
    table.notes.append(Guess(f"The matrix has no lookup, so its zones were taken as 1 to {size:,}. Add one."))
    return np.arange(1, size + 1)
