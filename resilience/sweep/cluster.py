"""Chunks on dask.distributed.

Each network goes to the cluster once, and each sweep once without its networks. Both travel as the result of a task,
not as scattered data, so the scheduler can make them again if the worker that held them dies.
"""

import logging
import threading
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from io import BytesIO
from pickle import HIGHEST_PROTOCOL, Unpickler
from typing import Any
from uuid import uuid4
from weakref import WeakKeyDictionary

from resilience.errors import InputError, require
from resilience.network.network import Network
from resilience.sweep.chunks import Part, Sweep, in_order
from resilience.version import __version__

CONNECT_SECONDS = 5
log = logging.getLogger("resilience")
_opening = threading.RLock()


class _Parcel:
    """An object as bytes, which a worker opens once. This keeps Dask from copying it, or thawing frozen arrays."""

    def __init__(self, content: bytes, version: str) -> None:
        self.content, self.version = content, version
        self._opened: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parcel, (self.content, self.version)

    def __sizeof__(self) -> int:
        return len(self.content)

    def open(self, networks: tuple["_Parcel", ...] = ()) -> Any:
        if self.version != __version__:
            raise InputError(f"A worker has Resilience {__version__}, not {self.version}. Install that one.")

        class Opener(Unpickler):
            def persistent_load(self, position: int) -> Any:
                return networks[position].open()

        with _opening:
            if self._opened is None:
                self._opened = Opener(BytesIO(self.content)).load()
        return self._opened


def _chunk(index: int, sweep: _Parcel, *networks: _Parcel) -> Part:
    part: Part = sweep.open(networks).chunk(index)
    return part


class Cluster:
    def __init__(self, client: Any) -> None:
        self.client = client
        self._sent: WeakKeyDictionary[Network, Any] = WeakKeyDictionary()

    def parts(self, sweep: Sweep, chunks: range) -> Generator[Part, None, None]:
        distributed, client, name = require("distributed", "cluster"), self.client, uuid4().hex
        try:
            if not (threads := sum(client.nthreads().values())):
                log.info("The scheduler has no workers yet. Waiting for one.")
                client.wait_for_workers(1)
            parcels = self._send(sweep)
            futures = (client.submit(_chunk, at, *parcels, key=f"chunk-{name}-{at}", priority=-at) for at in chunks)
            yield from in_order(futures, 3 * max(threads, 2))
        except (CancelledError, OSError, ImportError, distributed.KilledWorker) as error:
            cause = "The connection to the Dask scheduler was lost. Check that it is up."
            if isinstance(error, ImportError):
                cause = f"A Dask worker lacks a module ({error}). Install Resilience and its plugins on each."
            elif isinstance(error, distributed.KilledWorker):
                cause = "One chunk killed several Dask workers in turn. Give them more memory, or fewer threads."
            raise InputError(cause) from None

    def _send(self, sweep: Sweep) -> list[Any]:
        networks: list[Network] = []
        parcel = self._submit("sweep", sweep, networks)
        for network in networks:
            if network not in self._sent:
                self._sent[network] = self._submit("network", network, None)
        return [parcel, *(self._sent[network] for network in networks)]

    def _submit(self, kind: str, item: object, networks: list[Network] | None) -> Any:
        """If `networks` is a list, those that `item` refers to are put there instead of being sent."""

        class Packer(require("cloudpickle", "cluster").Pickler):  # type: ignore[misc]
            def persistent_id(self, part: object) -> int | None:
                if networks is None or not isinstance(part, Network):
                    return None
                networks.extend([] if part in networks else [part])
                return networks.index(part)

        stream = BytesIO()
        Packer(stream, HIGHEST_PROTOCOL).dump(item)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(_Parcel, stream.getvalue(), __version__, key=f"{kind}-{uuid4().hex}")


@contextmanager
def connected(scheduler: Any) -> Iterator[Cluster | None]:
    """`scheduler` is an address, a `distributed.Client`, which stays open, or None."""
    if not isinstance(scheduler, str):
        if scheduler is not None and not hasattr(scheduler, "nthreads"):
            raise InputError("The scheduler must be an address or a distributed.Client. Wrap a cluster in a Client.")
        yield None if scheduler is None else Cluster(scheduler)
        return
    distributed = require("distributed", "cluster")
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # A bad address can fail in any layer of Dask.
        cause = str(error)[:150] or type(error).__name__
        raise InputError(f"No Dask scheduler answers at {scheduler!r} ({cause}). Check the address.") from None
    # When the scheduler goes away, this client logs tracebacks as it tries to get it back.
    chatter = [
        logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado.application", "asyncio")
    ]
    levels = [logger.level for logger in chatter]
    try:
        for logger in chatter:
            logger.setLevel(logging.CRITICAL)
        yield Cluster(client)
    finally:
        with suppress(OSError, CancelledError):
            client.close(timeout=CONNECT_SECONDS)
        for logger, level in zip(chatter, levels, strict=True):
            logger.setLevel(level)
