"""Readers and writers for general formats."""

from resilience.plugin import Reader, Writer, hookimpl


@hookimpl
def resilience_readers() -> list[Reader]:
    from resilience_formats.dimacs import Dimacs
    from resilience_formats.graphs import Gml, GraphMl, Json
    from resilience_formats.tables import Csv
    from resilience_formats.workbook import Xlsx

    return [Csv(), Dimacs(), Gml(), GraphMl(), Json(), Xlsx()]


@hookimpl
def resilience_writers() -> list[Writer]:
    from resilience_formats.data_writers import CsvWriter, JsonWriter, SpreadsheetCsvWriter
    from resilience_formats.graphml_writer import GraphMlWriter
    from resilience_formats.map_writers import GeoJsonWriter, GeoPackageWriter
    from resilience_formats.terminal import TerminalWriter
    from resilience_formats.workbook_writer import XlsxWriter

    plain = [CsvWriter(), JsonWriter(), SpreadsheetCsvWriter(), TerminalWriter()]
    return [*plain, GeoJsonWriter(), GeoPackageWriter(), GraphMlWriter(), XlsxWriter()]
