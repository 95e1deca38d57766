"""A file as readers see it: unpacked, decoded, and on record."""

import bz2
import gzip
import hashlib
import lzma
import os
import re
import zlib
from collections.abc import Callable
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import Any

from resilience.errors import InputError, unknown
from resilience.io import limits
from resilience.notes import about
from resilience.tables.decoding import decode, marked_encoding

PathLike = str | os.PathLike[str]

_ARCHIVES: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_ARCHIVES |= {b"BZh%d" % level: bz2.open for level in range(1, 10)}
_HEAD_BYTES = 1 << 16


class Source:
    """A file or folder to read. `inputs` and `notes` gather what was read and assumed, here and in siblings."""

    def __init__(self, path: PathLike, encoding: str | None = None) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(
                f"Give a file's path, not a {type(path).__name__}. Network.from_pandas and its kin take objects."
            )
        self.path, self.encoding = Path(path), encoding
        self.inputs: dict[str, str] = {}
        self.notes: list[str] = []
        if not os.path.exists(self.path):  # noqa: PTH110  (Path.exists raises on a name that is too long.)
            nearby = sorted(entry.name for entry in self.path.parent.glob("*")) if self.path.parent.is_dir() else []
            raise InputError(unknown("file", self.path.name, nearby).replace("Unknown file", "No such file:"), path)

    def sibling(self, path: PathLike) -> "Source":
        """Another file that belongs with this one."""
        other = Source(path, self.encoding)
        other.inputs, other.notes = self.inputs, self.notes
        return other

    def beside(self, *names: str) -> "Source | None":
        """The first of these files in the same folder, in any letter case, packed or not."""
        folder = self.path if self.path.is_dir() else self.path.parent
        present = {_unpacked_name(entry).lower(): entry for entry in sorted(folder.glob("*"), reverse=True)}
        return next((self.sibling(present[name.lower()]) for name in names if name.lower() in present), None)

    @property
    def name(self) -> str:
        """The file's name without `.gz`, `.bz2` or `.xz`."""
        return _unpacked_name(self.path)

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    @property
    def packed(self) -> bool:
        """Whether a library cannot open the file by its path, as it is an archive or a pipe."""
        return not self.path.is_file() or self._read(8).startswith(tuple(_ARCHIVES))

    @cached_property
    def start(self) -> bytes:
        """The first bytes, unpacked. Empty for a folder."""
        if self.path.is_dir():
            return b""
        if not self.path.is_file():  # A pipe can be read only once.
            return self.data[:_HEAD_BYTES]
        return self._unpack(self._read(4 << 20), _HEAD_BYTES)

    @cached_property
    def head(self) -> str:
        """`start`, decoded leniently, for telling formats apart."""
        text = self.start.decode(marked_encoding(self.start) or "utf-8", errors="replace")
        return text.replace("\r", "\n").lstrip("\ufeff \t\n")

    def has_line(self, pattern: str) -> bool:
        """Whether a line of `head` starts with this regular expression."""
        # `re` skips ahead to a literal newline, but would try `^` at every character.
        return bool(re.search(rf"\n(?:{pattern})", "\n" + self.head))

    @cached_property
    def data(self) -> bytes:
        packed = b"" if self.path.stat().st_size > limits.FILE_BYTES else self._read(limits.FILE_BYTES + 1)
        if max(self.path.stat().st_size, len(packed)) > limits.FILE_BYTES:
            raise InputError(f"The file is over the limit of {limits.FILE_BYTES >> 30} GiB. Cut it down.", self.path)
        self.inputs[str(self.path)] = hashlib.sha256(packed).hexdigest()
        limit = limits.unpacked_limit(len(packed))
        data = self._unpack(packed, limit + 1)
        if len(data) > limit:
            raise InputError(f"It unpacks to over {limit >> 20} MiB. If that is right, unpack it first.", self.path)
        return data

    @cached_property
    def text(self) -> str:
        text, note = decode(self.data, self.encoding, self.path)
        if note:
            self.notes += about(self.path.name, [note])
        if not text or text.isspace():
            raise InputError("The file is empty. Check that it was saved whole.", self.path)
        return text

    def on_disk(self) -> str:
        """The path, for a library that opens the file itself."""
        with self.path.open("rb") as stream:
            self.inputs[str(self.path)] = hashlib.file_digest(stream, "sha256").hexdigest()
        return str(self.path.absolute())

    def _read(self, size: int) -> bytes:
        try:
            with self.path.open("rb") as stream:
                return stream.read(min(size, self.path.stat().st_size) if self.path.is_file() else size)
        except OSError as error:
            raise InputError(f"It cannot be read: {error.strerror}.", self.path) from None

    def _unpack(self, packed: bytes, size: int) -> bytes:
        opener = next((opener for magic, opener in _ARCHIVES.items() if packed.startswith(magic)), None)
        if opener is None:
            return packed[:size]
        try:
            with opener(BytesIO(packed)) as stream:
                return bytes(stream.read(size))
        except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
            raise InputError(f"The archive is cut off or damaged ({error}). Fetch it again.", self.path) from None


def _unpacked_name(path: Path) -> str:
    return path.stem if path.suffix.lower() in (".gz", ".bz2", ".xz") else path.name
