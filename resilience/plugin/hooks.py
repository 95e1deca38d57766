"""The hooks that a module in the `resilience` entry-point group may implement.

Each is called at most once, when its kind is first needed, so import heavy modules inside it.
"""

from collections.abc import Iterable
from typing import Any

import pluggy

from resilience.plugin.interfaces import Analysis, Backend, Reader, Strategy, Writer

hookspec = pluggy.HookspecMarker("resilience")
hookimpl = pluggy.HookimplMarker("resilience")


@hookspec
def resilience_backends() -> Iterable[Backend]:
    """Shortest-path backends."""
    return ()


@hookspec
def resilience_strategies() -> Iterable[Strategy]:
    """Row-minima strategies."""
    return ()


@hookspec
def resilience_readers() -> Iterable[Reader]:
    """File readers."""
    return ()


@hookspec
def resilience_writers() -> Iterable[Writer]:
    """Result writers."""
    return ()


@hookspec
def resilience_analyses() -> Iterable[Analysis[Any]]:
    """Analyses."""
    return ()
