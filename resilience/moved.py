"""Serves the released names that have moved from their old places. `moved.txt` is the table of them.

Type checkers do not see these names, which keeps our own code off the old paths.
"""

import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any


def _read_table() -> dict[str, dict[str, tuple[str, str]]]:
    table: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
    for line in Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            old, home, *names = line.split()
            table[old] |= {name.partition("=")[0]: (home, name.rpartition("=")[2]) for name in names}
    return dict(table)


MOVED = _read_table()
"""By old module or class, and then by name: the module and the name that it has now."""


def _fetch(old: str, name: str) -> Any:
    if name in MOVED.get(old, ()):
        home, renamed = MOVED[old][name]
        return getattr(import_module(home), renamed)
    if f"{old}.{name}" in MOVED:
        return import_module(f"{old}.{name}")
    raise AttributeError(f"module {old!r} has no attribute {name!r}")


class MovedMethod:
    """Stands for a released method that is now a function on a higher floor."""

    def __init__(self, static: bool = False) -> None:
        self._static = static

    def __set_name__(self, owner: type, name: str) -> None:
        self._old = owner.__name__, name

    def __get__(self, instance: object, owner: type) -> Any:
        return _fetch(*self._old).__get__(None if self._static else instance, owner)


class _Loader:
    """Loads a module as usual, if it still exists, and then lets it answer for the names that left it."""

    def __init__(self, usual: Any) -> None:
        self._usual = usual

    def __getattr__(self, name: str) -> Any:
        return getattr(self._usual, name)

    def create_module(self, spec: ModuleSpec) -> None:
        """The default kind of module will do."""

    def exec_module(self, module: ModuleType) -> None:
        names = vars(module)
        if self._usual:
            self._usual.exec_module(module)
        names["__getattr__"] = partial(_fetch, module.__name__)
        if "__all__" in names or not self._usual:  # `import *` gives what it gave.
            names["__all__"] = [*names.get("__all__", ()), *MOVED.get(module.__name__, ())]


class _Finder:
    """For the modules in the table, and the packages that held them."""

    def __init__(self) -> None:
        self._modules = {*MOVED, *(old.rpartition(".")[0] for old in MOVED)}

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name not in self._modules or path is None:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
