"""Finding the installed plugins.

A module in the `resilience` entry-point group implements hooks. Each is called at most once, when its kind is first
needed, so import heavy modules inside it. The floor that calls a kind of plugin declares it, as a `Kind`.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib.metadata import entry_points
from types import SimpleNamespace
from typing import Any, Generic, TypeVar

import pluggy

from resilience.errors import InputError, unknown

hookspec = pluggy.HookspecMarker("resilience")
hookimpl = pluggy.HookimplMarker("resilience")


class Plugin:
    name: str
    """What users call it. No two plugins of one kind may share it."""

    @property
    def description(self) -> str:
        """The first line of the class's docstring."""
        return (type(self).__doc__ or "").strip().partition("\n")[0]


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


class Kind(Generic[P]):
    """A kind of plugin: what messages call it, its base class, and the hook that supplies it."""

    def __init__(self, noun: str, interface: type, hook: Callable[[], Iterable[P]]) -> None:
        self.noun, self.interface, self.hook = noun, interface, hook
        _kinds[hook.__name__] = self

    def installed(self) -> Catalog[P]:
        return registry().catalog(self)


_kinds: dict[str, Kind[Any]] = {}


class _ByHook:
    """As `Registry.readers`: the catalog of the hook `resilience_readers`."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._hook = f"resilience_{name}"

    def __get__(self, instance: Any, owner: type) -> Any:
        return self if instance is None else instance.catalog(_kinds[self._hook])


class Registry:
    """The installed plugins, and any `extra` objects that implement hooks."""

    def __init__(self, *extra: object) -> None:
        self._manager = pluggy.PluginManager("resilience")
        self._failed: set[str] = set()
        self._catalogs: dict[Kind[Any], Catalog[Any]] = {}
        loaded = []
        for entry in sorted(entry_points(group="resilience"), key=lambda entry: entry.value):
            with self._isolated(entry.value):
                loaded.append((entry.load(), entry.value))
        # Each plugin has imported `resilience.plugin`, so every kind is declared by now.
        self._manager.add_hookspecs(SimpleNamespace(**{name: kind.hook for name, kind in _kinds.items()}))  # type: ignore[arg-type]
        for module, provider in loaded:
            with self._isolated(provider):
                self._manager.register(module, provider)
        for plugin in extra:
            self._manager.register(plugin, getattr(plugin, "__name__", type(plugin).__name__))

    def catalog(self, kind: Kind[P]) -> Catalog[P]:
        if kind not in self._catalogs:
            self._catalogs[kind] = self._collect(kind.noun, kind.hook.__name__, kind.interface)
        return self._catalogs[kind]

    backends, strategies, readers, writers, analyses = (_ByHook() for _ in range(5))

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
