"""Scenarios, the options and study that an analysis receives, and the result that it returns."""

from resilience.scenario.options import File, Name, OneOrMore, Options, PairOptions, PipelineOptions, SearchOptions
from resilience.scenario.result import Figure, Result, Run
from resilience.scenario.running import analyze, run
from resilience.scenario.saved import load_results, records, to_json
from resilience.scenario.study import Study

__all__ = [
    "Figure",
    "File",
    "Name",
    "OneOrMore",
    "Options",
    "PairOptions",
    "PipelineOptions",
    "Result",
    "Run",
    "SearchOptions",
    "Study",
    "analyze",
    "load_results",
    "records",
    "run",
    "to_json",
]
