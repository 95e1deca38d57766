"""Scenarios, the options and study that an analysis receives, and the result that it returns."""

from resilience.scenario.options import (
    Amount,
    File,
    GroupingOptions,
    Name,
    OneOrMore,
    Options,
    PairOptions,
    PipelineOptions,
    SearchOptions,
)
from resilience.scenario.outages import Outage, OutageOptions
from resilience.scenario.result import Figure, Result, Run, headline_rows
from resilience.scenario.running import analyze, run
from resilience.scenario.saved import load_results, records, to_json
from resilience.scenario.study import Study

__all__ = [
    "Amount",
    "Figure",
    "File",
    "GroupingOptions",
    "Name",
    "OneOrMore",
    "Options",
    "Outage",
    "OutageOptions",
    "PairOptions",
    "PipelineOptions",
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
