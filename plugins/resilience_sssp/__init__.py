"""Shortest-path backends."""

from resilience.plugin import Backend, hookimpl


@hookimpl
def resilience_backends() -> list[Backend]:
    from resilience_sssp.bellman_ford import BellmanFord
    from resilience_sssp.dag import Dag
    from resilience_sssp.dijkstra import Dijkstra
    from resilience_sssp.planar import Planar, Separator
    from resilience_sssp.reference import Igraph
    from resilience_sssp.thorup import Thorup

    return [BellmanFord(), Dag(), Dijkstra(), Igraph(), Planar(), Separator(), Thorup()]
