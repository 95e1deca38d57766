"""Scenarios, the options and study that an analysis receives, and the result that it returns."""

from resilience.scenario.options import (
    Amount,
    Conditions,
    File,
    FileOrName,
    GroupingOptions,
    Name,
    OneOrMore,
    Options,
    PairOptions,
    PipelineOptions,
    Place,
    SearchOptions,
)
from resilience.scenario.outages import Outage, OutageOptions
from resilience.scenario.result import Figure, Result, Run, headline_rows
from resilience.scenario.running import analyze, run
from resilience.scenario.saved import load_results, records, to_json
from resilience.scenario.study import Study

__all__ = [
    "Amount",
    "Conditions",
    "Figure",
    "File",
    "FileOrName",
    "GroupingOptions",
    "Name",
    "OneOrMore",
    "Options",
    "Outage",
    "OutageOptions",
    "PairOptions",
    "PipelineOptions",
    "Place",
    "Result",
    "Run",
    "SearchOptions",
    "Study",
    "analyze",
    "headline_rows",
    "load_results",
    "records",
    "run",
    "to_json",
]
