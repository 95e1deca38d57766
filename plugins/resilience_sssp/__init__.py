"""Shortest-path backends."""

from resilience.plugin import Backend, hookimpl


@hookimpl
def resilience_backends() -> list[Backend]:
    from resilience_sssp.bellman_ford import BellmanFord
    from resilience_sssp.dag import Dag
    from resilience_sssp.dijkstra import Dijkstra
    from resilience_sssp.reference import Igraph

    return [BellmanFord(), Dag(), Dijkstra(), Igraph()]
