"""Road networks: their formats, hazard maps, and access to facilities."""

from resilience.plugin import Reader, hookimpl


@hookimpl
def resilience_readers() -> list[Reader]:
    from resilience_road.gmns import Gmns
    from resilience_road.osmnx import Osmnx
    from resilience_road.tntp import Tntp

    return [Gmns(), Osmnx(), Tntp()]
