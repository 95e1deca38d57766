"""What a plugin implements, and how the core finds and chooses plugins."""

from resilience.plugin.discovery import PluginWarning, Registry, registry, using
from resilience.plugin.hooks import hookimpl
from resilience.plugin.interfaces import (
    Analysis,
    Backend,
    Content,
    NegativeCycleError,
    Policy,
    Reader,
    Search,
    Strategy,
    Writer,
)
from resilience.plugin.selection import POLICIES, choose_backend

__all__ = [
    "POLICIES",
    "Analysis",
    "Backend",
    "Content",
    "NegativeCycleError",
    "PluginWarning",
    "Policy",
    "Reader",
    "Registry",
    "Search",
    "Strategy",
    "Writer",
    "choose_backend",
    "hookimpl",
    "registry",
    "using",
]
