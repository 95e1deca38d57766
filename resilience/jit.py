"""The one way to declare compiled code.

Kernels release the GIL, keep IEEE arithmetic (answers contain `inf`) and are cached on disk. They cannot allocate:
callers pass in every array. That spares them reference counting, and makes them several times quicker to compile.
They check no bounds, so validate first.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from resilience.kernel_cache import HealingCache

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_compiled_modules: set[str] = set()


def kernel(function: F) -> F:
    """Compile a function that Python calls.

    Numba notices a change only to the kernel's own file, though it bakes in helpers and constants from others. It
    names cache files after the function, so a fingerprint of all those in the name makes stale code unreachable.
    """
    _compiled_modules.add(function.__module__)
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # There is no writable folder for the cache.
        compiled._cache = HealingCache(function)
    return cast(F, compiled)


def helper(function: F) -> F:
    """Compile a small function that only kernels call, to be inlined into them."""
    _compiled_modules.add(function.__module__)
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def routine(function: F) -> F:
    """Compile a large function that only kernels call, once for them all."""
    _compiled_modules.add(function.__module__)
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def anywhere(function: F) -> F:
    """Leave a small function as it is for Python, and let kernels inline it too."""
    _compiled_modules.add(function.__module__)
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


@cache
def _fingerprint(module_name: str) -> str:
    """Digest a module's source with the compiled code, constants and named tuples that it has imported."""
    module = sys.modules[module_name]
    parts = [_source(module), _source(sys.modules[__name__])]
    for name, value in sorted(vars(module).items()):
        home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        if home in _compiled_modules and home != module_name:
            parts.append(_fingerprint(home))
        if isinstance(value, int | float):
            parts.append(f"{name}={value}")
        elif isinstance(value, type) and issubclass(value, tuple):
            parts.append(f"{value.__module__}.{name}{getattr(value, '_fields', '')}")
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:10]


def _source(module: ModuleType) -> str:
    try:
        return inspect.getsource(module)
    except (OSError, TypeError):  # A notebook has no file; numba then keys the cache on the cell.
        return ""
