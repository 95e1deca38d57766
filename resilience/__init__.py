"""What happens when a link or node fails: the best detour, who is cut off, which links matter most.

>>> import resilience
>>> net = resilience.Network.from_edges(["a", "b", "a"], ["b", "c", "c"], [1, 1, 5])
>>> resilience.replacement_paths(net, "a", "c").distances.tolist()
[5.0, 5.0]
"""

from importlib import import_module
from typing import TYPE_CHECKING

from resilience import moved
from resilience.errors import InputError
from resilience.version import __version__ as __version__

if TYPE_CHECKING:
    from resilience.analysis import Result, Run, analyze, load_results
    from resilience.io.read import read, read_demand
    from resilience.network import Demand, Network, Route
    from resilience.replacement import ConciseMatrix, replacement_paths, row_minima, shortest_path_tree
    from resilience.scenario import run


__all__ = [
    "ConciseMatrix",
    "Demand",
    "InputError",
    "Network",
    "Result",
    "Route",
    "Run",
    "analyze",
    "load_results",
    "read",
    "read_demand",
    "replacement_paths",
    "row_minima",
    "run",
    "shortest_path_tree",
]

moved.install()


def __getattr__(name: str) -> object:
    """Import numba and pandas on first use, so that `import resilience` is instant."""
    if name in __all__:
        for module in ("network", "replacement", "io.read", "analysis", "scenario"):
            if found := vars(import_module(f"resilience.{module}")).get(name):
                return found
    raise AttributeError(f"module 'resilience' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
