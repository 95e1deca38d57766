"""Finding the installed plugins."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property
from importlib.metadata import entry_points
from typing import Any, Generic, TypeVar

import pluggy

from resilience.errors import InputError, unknown
from resilience.plugin import hooks
from resilience.plugin.interfaces import Analysis, Backend, Plugin, Reader, Strategy, Writer

P = TypeVar("P", bound=Plugin)


class PluginWarning(UserWarning):
    """A plugin failed to load, and is left out."""


class Catalog(Generic[P]):
    """The plugins of one kind, in order of name."""

    def __init__(self, kind: str, plugins: Mapping[str, P], providers: Mapping[str, str]) -> None:
        self.kind = kind
        self.providers = providers
        self._plugins = dict(sorted(plugins.items()))

    def __iter__(self) -> Iterator[P]:
        return iter(self._plugins.values())

    def __contains__(self, name: object) -> bool:
        return name in self._plugins

    def __getitem__(self, name: str) -> P:
        if name not in self._plugins:
            raise InputError(unknown(self.kind, name, self._plugins))
        return self._plugins[name]


class Registry:
    """The installed plugins, and any `extra` objects that implement hooks."""

    def __init__(self, *extra: object) -> None:
        self._manager = pluggy.PluginManager("resilience")
        self._manager.add_hookspecs(hooks)
        self._failed: set[str] = set()
        for entry in sorted(entry_points(group="resilience"), key=lambda entry: entry.value):
            with self._isolated(entry.value):
                self._manager.register(entry.load(), entry.value)
        for plugin in extra:
            self._manager.register(plugin, getattr(plugin, "__name__", type(plugin).__name__))

    @cached_property
    def backends(self) -> Catalog[Backend]:
        return self._collect("backend", "resilience_backends", Backend)

    @cached_property
    def strategies(self) -> Catalog[Strategy]:
        return self._collect("row-minima strategy", "resilience_strategies", Strategy)

    @cached_property
    def readers(self) -> Catalog[Reader]:
        return self._collect("reader", "resilience_readers", Reader)

    @cached_property
    def writers(self) -> Catalog[Writer]:
        return self._collect("writer", "resilience_writers", Writer)

    @cached_property
    def analyses(self) -> Catalog[Analysis[Any]]:
        return self._collect("analysis", "resilience_analyses", Analysis)

    def _collect(self, kind: str, hook: str, interface: type) -> Catalog[Any]:
        plugins: dict[str, Any] = {}
        providers: dict[str, str] = {}
        for implementation in getattr(self._manager.hook, hook).get_hookimpls():
            provider, offered = implementation.plugin_name, []
            with self._isolated(provider):
                offered = [(_checked(plugin, interface).name, plugin) for plugin in implementation.function()]
            for name, plugin in offered:
                if name in plugins:
                    raise InputError(
                        f"Both {providers[name]} and {provider} supply the {kind} {name!r}. Uninstall or rename one."
                    )
                plugins[name], providers[name] = plugin, provider
        return Catalog(kind, plugins, providers)

    @contextmanager
    def _isolated(self, provider: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if provider not in self._failed:
                self._failed.add(provider)
                message = f"The plugin {provider} failed to load and is left out ({type(error).__name__}: {error})."
                warnings.warn(message, PluginWarning, stacklevel=1)


def _checked(plugin: Any, interface: type) -> Any:
    if not isinstance(plugin, interface):
        raise TypeError(f"{plugin!r} is not an instance of {interface.__name__}")
    return plugin


_active: ContextVar[Registry | None] = ContextVar("registry", default=None)
_installed = cache(Registry)


def registry() -> Registry:
    """The plugins in force."""
    return _active.get() or _installed()


@contextmanager
def using(*plugins: object) -> Iterator[Registry]:
    """Inside the block, add objects that implement hooks, without installing them."""
    token = _active.set(Registry(*plugins))
    try:
        yield registry()
    finally:
        _active.reset(token)
