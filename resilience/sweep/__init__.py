"""Every failure against a whole demand, in chunks."""

from resilience.sweep.budget import Cost
from resilience.sweep.candidates import Candidates, ranked
from resilience.sweep.chunks import Part, Sweep
from resilience.sweep.impacts import EXTRA, FLOW, MEASURES, OWN, UNSERVED
from resilience.sweep.origins import ImpactSweep, searches_per_chunk
from resilience.sweep.packing import packed_routes, route_columns
from resilience.sweep.runner import Runner
from resilience.sweep.shrinking import contracted, sweep_impacts

__all__ = [
    "EXTRA",
    "FLOW",
    "MEASURES",
    "OWN",
    "UNSERVED",
    "Candidates",
    "Cost",
    "ImpactSweep",
    "Part",
    "Runner",
    "Sweep",
    "contracted",
    "packed_routes",
    "ranked",
    "route_columns",
    "searches_per_chunk",
    "sweep_impacts",
]
