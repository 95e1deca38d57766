"""Road networks: their formats, hazard maps, access to facilities, and congestion."""

from typing import Any

from resilience.plugin import Analysis, Reader, hookimpl


@hookimpl
def resilience_readers() -> list[Reader]:
    from resilience_road.formats.gmns import Gmns
    from resilience_road.formats.omx import Omx
    from resilience_road.formats.osmnx import Osmnx
    from resilience_road.formats.simulators import MatSim, Sumo
    from resilience_road.formats.tntp import Tntp
    from resilience_road.gis.rasters import Raster
    from resilience_road.gis.reader import Gis
    from resilience_road.osm.reader import Osm

    return [Gis(), Gmns(), MatSim(), Omx(), Osm(), Osmnx(), Raster(), Sumo(), Tntp()]


@hookimpl
def resilience_analyses() -> list[Analysis[Any]]:
    from resilience_road.access.analysis import Access
    from resilience_road.congestion.analysis import Congestion

    return [Access(), Congestion()]
