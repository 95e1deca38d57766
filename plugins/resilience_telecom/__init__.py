"""Telecom networks: their formats, link loads and fast reroute."""

from typing import Any

from resilience.plugin import Analysis, Reader, hookimpl


@hookimpl
def resilience_readers() -> list[Reader]:
    from resilience_telecom.formats.containerlab import Containerlab
    from resilience_telecom.formats.published import Topohub, Zoo
    from resilience_telecom.formats.pyntm import PyNtm
    from resilience_telecom.formats.router_maps import Repetita, Rocketfuel
    from resilience_telecom.formats.sndlib import Sndlib
    from resilience_telecom.lsdb.reader import LinkState

    return [Containerlab(), LinkState(), PyNtm(), Repetita(), Rocketfuel(), Sndlib(), Topohub(), Zoo()]


@hookimpl
def resilience_analyses() -> list[Analysis[Any]]:
    from resilience_telecom.load.analysis import Load
    from resilience_telecom.metrics.analysis import Metrics
    from resilience_telecom.protection.analysis import Protection

    return [Load(), Metrics(), Protection()]
