"""Analyses for any network."""

from typing import Any

from resilience.plugin import Analysis, hookimpl


@hookimpl
def resilience_analyses() -> list[Analysis[Any]]:
    from resilience_impact.availability.analysis import Availability
    from resilience_impact.bypass import Bypass
    from resilience_impact.compare import Compare
    from resilience_impact.detours import Detours
    from resilience_impact.outage import OutageAnalysis
    from resilience_impact.planning.additions import Additions
    from resilience_impact.planning.risk import Risk
    from resilience_impact.rank import Rank
    from resilience_impact.routes import Routes

    return [Additions(), Availability(), Bypass(), Compare(), Detours(), OutageAnalysis(), Rank(), Risk(), Routes()]
