"""What an analysis works with: its options, the study, outages, and the result that it returns."""

from resilience.analysis.options import (
    Amount,
    Conditions,
    FileOrName,
    GroupingOptions,
    Options,
    PairOptions,
    PipelineOptions,
    Place,
    SearchOptions,
)
from resilience.analysis.outages import AreaFilter, AreaSpec, Outage, OutageOptions, link_or_group
from resilience.analysis.rankings import ranking_table, show_ranking
from resilience.analysis.reading import Column, columns_for_people, fitted, key_figures
from resilience.analysis.result import Figure, Result, Run, cell_text, headline_rows
from resilience.analysis.running import analyze
from resilience.analysis.saved import load_results, records, to_json
from resilience.analysis.steps import Step
from resilience.analysis.stretches import add_stretches
from resilience.analysis.study import Study
from resilience.analysis.trials import Trials
from resilience.analysis.views import Chart, Keys, Trace, View, against, keys_of
from resilience.analysis.wording import (
    EXACT,
    SHARE,
    amount_text,
    describe_pair,
    quantity_text,
    titled,
    total_text,
    total_unit,
)

__all__ = [
    "EXACT",
    "SHARE",
    "Amount",
    "AreaFilter",
    "AreaSpec",
    "Chart",
    "Column",
    "Conditions",
    "Figure",
    "FileOrName",
    "GroupingOptions",
    "Keys",
    "Options",
    "Outage",
    "OutageOptions",
    "PairOptions",
    "PipelineOptions",
    "Place",
    "Result",
    "Run",
    "SearchOptions",
    "Step",
    "Study",
    "Trace",
    "Trials",
    "View",
    "add_stretches",
    "against",
    "amount_text",
    "analyze",
    "cell_text",
    "columns_for_people",
    "describe_pair",
    "fitted",
    "headline_rows",
    "key_figures",
    "keys_of",
    "link_or_group",
    "load_results",
    "quantity_text",
    "ranking_table",
    "records",
    "show_ranking",
    "titled",
    "to_json",
    "total_text",
    "total_unit",
]
