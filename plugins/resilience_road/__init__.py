"""Road networks: their formats, hazard maps, and access to facilities."""

from typing import Any

from resilience.plugin import Analysis, Reader, hookimpl


@hookimpl
def resilience_readers() -> list[Reader]:
    from resilience_road.formats.gmns import Gmns
    from resilience_road.formats.osmnx import Osmnx
    from resilience_road.formats.tntp import Tntp
    from resilience_road.gis.hazards import Raster
    from resilience_road.gis.reader import Gis
    from resilience_road.osm.reader import Osm

    return [Gis(), Gmns(), Osm(), Osmnx(), Raster(), Tntp()]


@hookimpl
def resilience_analyses() -> list[Analysis[Any]]:
    from resilience_road.access.analysis import Access

    return [Access()]
