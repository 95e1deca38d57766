"""Parquet, through pyarrow."""

import json
import re
from collections.abc import Collection
from io import BytesIO
from typing import Any

import numpy as np

from resilience.arrays import Array
from resilience.errors import InputError, require
from resilience.geo.earth import LONGITUDE_LATITUDE
from resilience.io import limits
from resilience.io.source import Source
from resilience.tables.cells import tidy
from resilience.tables.names import as_text
from resilience.tables.table import Table


def is_parquet(source: Source) -> bool:
    return source.start.startswith(b"PAR1")


def is_geoparquet(source: Source) -> bool:
    """Its metadata are at the end of the file."""
    return is_parquet(source) and bool(re.search(rb'"primary_column"\s*:', source.data[-(4 << 20) :]))


def nested_text(value: Any) -> str:
    """A list or record as JSON."""
    if isinstance(value, dict | list | np.ndarray):
        return json.dumps(
            value, default=lambda own: own.tolist() if hasattr(own, "tolist") else str(own), ensure_ascii=False
        )
    return "" if value is None else str(value)


def _opened(source: Source) -> Any:
    arrow, parquet = require("pyarrow", "parquet"), require("pyarrow.parquet", "parquet")
    try:
        file = parquet.ParquetFile(BytesIO(source.data))
        unpacked = sum(file.metadata.row_group(at).total_byte_size for at in range(file.num_row_groups))
        if max(unpacked, file.metadata.num_rows) > limits.unpacked_limit(len(source.data)):
            raise InputError("It unpacks to too much. Save it with less compression, or as CSV.", source.path)
        return file.read()
    except (arrow.ArrowException, OSError) as error:
        raise InputError(
            f"It cannot be read as Parquet ({str(error)[:100]}). Check that it is whole.", source.path
        ) from None


def _columns(frame: Any, without: Collection[str] = ()) -> dict[str, Array]:
    types, columns = require("pyarrow", "parquet").types, {}
    for name, column in zip(frame.column_names, frame.columns, strict=True):
        if name not in without:
            exact = types.is_floating(column.type) or (types.is_integer(column.type) and not column.null_count)
            columns[tidy(name)] = (
                np.array(column.to_numpy())
                if exact
                else as_text(tidy(nested_text(cell)) for cell in column.to_pylist())
            )
    return columns


def parquet_table(source: Source) -> Table:
    frame = _opened(source)
    return Table(_columns(frame), frame.num_rows, str(source.path))


def read_geoparquet(source: Source) -> tuple[Any, dict[str, Array], str | None]:
    """The shapes as well-known binary, the other columns, and the coordinate system."""
    frame = _opened(source)
    try:
        geo = json.loads(frame.schema.metadata[b"geo"])
        shapes, about = frame[geo["primary_column"]], geo["columns"][geo["primary_column"]]
        encoding, crs = about["encoding"], about.get("crs", LONGITUDE_LATITUDE)
    except (KeyError, TypeError, ValueError):
        raise InputError("Its GeoParquet metadata are damaged. Save it again.", source.path) from None
    if encoding != "WKB":
        raise InputError(f"Its geometry is encoded as {encoding!r}. Save it with the encoding WKB.", source.path)
    binary = np.array(shapes.to_pylist(), dtype=object)
    return binary, _columns(frame, [*geo["columns"], "bbox"]), json.dumps(crs) if isinstance(crs, dict) else crs
