"""Telecom networks: their formats, link loads and fast reroute."""

from resilience.plugin import Reader, hookimpl


@hookimpl
def resilience_readers() -> list[Reader]:
    from resilience_telecom.published import Topohub, Zoo
    from resilience_telecom.routers import Repetita, Rocketfuel
    from resilience_telecom.sndlib import Sndlib

    return [Repetita(), Rocketfuel(), Sndlib(), Topohub(), Zoo()]
