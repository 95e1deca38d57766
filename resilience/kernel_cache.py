"""Numba's cache on disk, made harmless: what is damaged is compiled again, and what cannot be saved is not."""

import hashlib
import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.core.serialize import dumps


class _CheckedFile(IndexDataCacheFile):  # type: ignore[misc]
    """Machine code with a hole in it would load, and crash. So each entry has a digest."""

    def save(self, key: Any, data: Any) -> None:
        content = dumps(data)
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        digest, content = super().load(key) or (None, b"")
        return pickle.loads(content) if digest == hashlib.sha256(content).digest() else None


class HealingCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFile

    @cached_property
    def filled(self) -> bool:
        return Path(self._cache_file._index_path).exists()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that its compiler knows. Machine code needs only the runtime's symbols."""
        rtsys.initialize(context)
        try:
            if (compiled := self._load_overload(signature, context)) is not None:
                return compiled
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
        _tell_once()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


@cache
def _tell_once() -> None:
    logging.getLogger("resilience").info(
        "Compiling the kernels that this needs. That happens once, and takes some seconds."
    )
