"""Readers and writers for general formats."""

from resilience.plugin import Reader, Writer, hookimpl


@hookimpl
def resilience_readers() -> list[Reader]:
    from resilience_formats.dimacs import Dimacs
    from resilience_formats.tables import Csv

    return [Csv(), Dimacs()]


@hookimpl
def resilience_writers() -> list[Writer]:
    from resilience_formats.data_writers import CsvWriter, JsonWriter, SpreadsheetCsvWriter
    from resilience_formats.terminal import TerminalWriter

    return [CsvWriter(), JsonWriter(), SpreadsheetCsvWriter(), TerminalWriter()]
