"""The one way to declare compiled code.

Kernels release the GIL, keep IEEE arithmetic (answers contain `inf`) and are cached on disk. They cannot allocate:
callers pass in every array. That spares them reference counting, and makes them several times quicker to compile.
They check no bounds, so validate first.

A small job does not wait for the compiler, or even for its import. A kernel runs as plain Python while its arrays are
small and that has taken less time than loading or compiling it would. So it must give the same answer either way.
"""

import hashlib
import inspect
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

MOST_PLAIN_VALUES = int(os.environ.get("RESILIENCE_PLAIN_VALUES", 30_000))
"""With more values than this in its arrays, a call is always compiled."""
_IMPORT_SECONDS, _COMPILE_SECONDS = 0.25, 1.5
"""How long plain Python may take in all: before it turns to the cache, and before it turns to the compiler."""
_LOAD_SECONDS, _TINY = 0.005, 20
"""After that the job is not small. A kernel stays plain only for so long, on arrays so many times smaller."""
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_compiled_modules: set[str] = set()
_unregistered: list[Callable[..., Any]] = []
_lock = threading.RLock()


class _Inner:
    """A plain function to Python, and a compiled one to numba."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        update_wrapper(self, function)
        _compiled_modules.add(function.__module__)
        self.py_func, self._options, self._dispatcher = function, options, cast(Any, None)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.py_func(*arguments, **named)

    def __getattr__(self, name: str) -> Any:
        """Numba asks for `_numba_type_`."""
        if name.startswith("_") and name != "_numba_type_":
            raise AttributeError(name)
        return getattr(self._compiled(), name)

    def _compiled(self) -> Any:
        with _lock:
            self._dispatcher = self._dispatcher or self._declare()
        return self._dispatcher

    def _declare(self) -> Any:
        import numba.extending

        while _unregistered:
            numba.extending.register_jitable(forceinline=True, **_OPTIONS)(_unregistered.pop())
        return numba.njit(**self._options, **_OPTIONS)(self.py_func)


class _Kernel(_Inner):
    all_seconds = 0.0

    def __init__(self, function: Callable[..., Any], always: bool) -> None:
        super().__init__(function)
        self._always, self._seconds = always, 0.0

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._always or not self._stays_plain(arguments):
            self._always, _Kernel.all_seconds = True, math.inf
            return (self._dispatcher or self._compiled())(*arguments, **named)
        start = time.perf_counter()
        with np.errstate(all="ignore"):
            answer = self.py_func(*arguments, **named)
        self._seconds += (seconds := time.perf_counter() - start)
        _Kernel.all_seconds += seconds
        return tuple(map(_plain, answer)) if isinstance(answer, tuple) else _plain(answer)

    def _stays_plain(self, arguments: tuple[Any, ...]) -> bool:
        if not (values := _values(arguments)):
            return False
        if values * _TINY <= MOST_PLAIN_VALUES and self._seconds < _LOAD_SECONDS:
            return True
        if values > MOST_PLAIN_VALUES or _Kernel.all_seconds >= _COMPILE_SECONDS:
            return False
        return _Kernel.all_seconds < _IMPORT_SECONDS or not getattr(self._compiled()._cache, "filled", False)

    def _declare(self) -> Any:
        """Numba notices a change only to the kernel's own file, though it bakes in helpers and constants from others.

        It names cache files after the function, so a fingerprint of all those in the name makes stale code unreachable.
        """
        from resilience.kernel_cache import HealingCache

        self.py_func.__qualname__ += "_" + _fingerprint(self.py_func.__module__)
        compiled = super()._declare()
        compiled._cache = getattr(compiled, "_cache", None)  # With the JIT off it is the function itself.
        with suppress(RuntimeError):  # There is no writable folder for the cache.
            compiled._cache = HealingCache(self.py_func)
        return compiled


def _values(argument: Any) -> int:
    return (
        sum(map(_values, argument))
        if isinstance(argument, tuple)
        else argument.size
        if isinstance(argument, np.ndarray)
        else 0
    )


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    return cast(F, _Kernel(function, always=False))


def long_kernel(function: F) -> F:
    """A `kernel` that runs long even on small arrays, and so never as plain Python."""
    return cast(F, _Kernel(function, always=True))


def pinned(function: F) -> F:
    """A kernel for a loop in which its arguments keep their types. Checking those costs more than a small search."""
    own, entry = cast(_Kernel, function), cast(Any, None)

    def call(*arguments: Any) -> Any:
        nonlocal entry
        if entry:
            return entry(*arguments)
        compiled, answer = own._always, own(*arguments)
        if compiled and len(overloads := getattr(own._dispatcher, "overloads", {})) == 1:
            entry = next(iter(overloads.values())).entry_point
        return answer

    return cast(F, call)


def helper(function: F) -> F:
    """Compile a small function that only kernels call, to be inlined into them."""
    return cast(F, _Inner(function, forceinline=True, no_cpython_wrapper=True))


def routine(function: F) -> F:
    """Compile a large function that only kernels call, once for them all."""
    return cast(F, _Inner(function, no_cpython_wrapper=True))


def anywhere(function: F) -> F:
    """Leave a small function as it is for Python, and let kernels inline it too."""
    _compiled_modules.add(function.__module__)
    _unregistered.append(function)
    return function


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
