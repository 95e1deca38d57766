"""Readers and writers for general formats."""

from resilience.plugin import Reader, Writer, hookimpl
from resilience_formats.writers.data import CsvWriter


@hookimpl
def resilience_readers() -> list[Reader]:
    from resilience_formats.readers.dimacs import Dimacs
    from resilience_formats.readers.graphs import Gml, GraphMl, Json
    from resilience_formats.readers.tables import Csv, Parquet
    from resilience_formats.readers.workbook import Xlsx

    return [Csv(), Dimacs(), Gml(), GraphMl(), Json(), Parquet(), Xlsx()]


@hookimpl
def resilience_writers() -> list[Writer]:
    from resilience_formats.writers.data import JsonWriter, SpreadsheetCsvWriter
    from resilience_formats.writers.geopackage import GeoPackageWriter
    from resilience_formats.writers.graphml import GraphMlWriter
    from resilience_formats.writers.maps import GeoJsonWriter
    from resilience_formats.writers.terminal import TerminalWriter
    from resilience_formats.writers.workbook import XlsxWriter

    plain = [CsvWriter(), JsonWriter(), SpreadsheetCsvWriter(), TerminalWriter()]
    return [*plain, GeoJsonWriter(), GeoPackageWriter(), GraphMlWriter(), XlsxWriter()]
