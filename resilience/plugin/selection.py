"""Choosing a backend from what each one declares."""

from typing import TYPE_CHECKING, NamedTuple, get_args

from resilience.errors import InputError, unknown
from resilience.plugin.discovery import registry
from resilience.plugin.interfaces import Backend, Policy

if TYPE_CHECKING:
    from resilience.network import GraphClass

POLICIES: tuple[Policy, ...] = get_args(Policy)


class Choice(NamedTuple):
    backend: Backend
    reason: str


def choose_backend(graph_class: "GraphClass", name: str | None = None, prefer: Policy = "speed") -> Choice:
    """The named backend, or the one of highest priority that can run. Those further down are never asked."""
    if prefer not in POLICIES:
        raise InputError(unknown("policy", prefer, POLICIES))
    backends = registry().backends
    if name is not None:
        if reason := backends[name].cannot_run(graph_class):
            raise InputError(f"The backend {name!r} cannot run on this network: {reason}. Name another, or none.")
        return Choice(backends[name], "chosen by name")

    bids = [(backend.priority(graph_class, prefer), backend) for backend in backends]
    refusals: list[str] = []
    for priority, backend in sorted([(bid, by) for bid, by in bids if bid is not None], key=lambda bid: -bid[0]):
        if not (reason := backend.cannot_run(graph_class)):
            return Choice(backend, "; ".join([f"priority {priority:g}, the highest that can run", *refusals]))
        refusals.append(f"not {backend.name}, as {reason}")
    raise InputError(f"No backend can run on this network: {'; '.join(refusals) or 'none is installed'}.")
