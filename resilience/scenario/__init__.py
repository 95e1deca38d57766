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
from resilience.scenario.rankings import ranking_table, show_ranking
from resilience.scenario.result import Figure, Result, Run, cell_text, headline_rows
from resilience.scenario.running import analyze, run
from resilience.scenario.saved import load_results, records, to_json
from resilience.scenario.study import Study
from resilience.scenario.views import Chart, Keys, Trace, View, against, keys_of

__all__ = [
    "Amount",
    "Chart",
    "Conditions",
    "Figure",
    "File",
    "FileOrName",
    "GroupingOptions",
    "Keys",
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
    "Trace",
    "View",
    "against",
    "analyze",
    "cell_text",
    "headline_rows",
    "keys_of",
    "load_results",
    "ranking_table",
    "records",
    "run",
    "show_ranking",
    "to_json",
]
