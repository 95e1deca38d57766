"""Road networks: their formats, hazard maps, and access to facilities."""

from typing import Any

from resilience.plugin import Analysis, Reader, hookimpl


@hookimpl
def resilience_readers() -> list[Reader]:
    from resilience_road.gis import Gis
    from resilience_road.gmns import Gmns
    from resilience_road.hazards import Raster
    from resilience_road.osm import Osm
    from resilience_road.osmnx import Osmnx
    from resilience_road.tntp import Tntp

    return [Gis(), Gmns(), Osm(), Osmnx(), Raster(), Tntp()]


@hookimpl
def resilience_analyses() -> list[Analysis[Any]]:
    from resilience_road.access import Access

    return [Access()]
