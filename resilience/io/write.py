"""Writing files so that a failure leaves the earlier ones whole."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import BinaryIO

from resilience.errors import InputError


def check_writable(folder: Path, names: Iterable[str]) -> None:
    """Refuse, without leaving anything behind, a place where these files cannot be written."""
    try:
        for path in (folder / name for name in names):
            if path.exists() and not path.is_file():
                raise InputError("This is not an ordinary file, so it is not replaced. Choose another name.", path)
            if path.exists() and not os.access(path, os.W_OK):
                raise InputError("This file is read-only, so it is not replaced. Choose another name.", path)
        nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise InputError("Cannot write below this, as it is no folder. Choose another place.", nearest)
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"Cannot write here: {error.strerror}. Choose another place.", folder) from None


def write_files(folder: Path, files: Mapping[str, Callable[[BinaryIO], None]]) -> None:
    """Write every file aside, and move them into `folder` only once all are complete."""
    check_writable(folder, files)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
            for name, write in files.items():
                with Path(aside, name).open("wb") as stream:
                    write(stream)
                    stream.flush()
                    os.fsync(stream.fileno())
                if (folder / name).exists():
                    shutil.copymode(folder / name, Path(aside, name))
            for name in files:
                Path(aside, name).replace(folder / name)
    except OSError as error:
        raise InputError(f"Cannot write here: {error.strerror or error}. Choose another place.", folder) from None
