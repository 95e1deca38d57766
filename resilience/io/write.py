"""Writing files so that a failure leaves the earlier ones whole."""

import os
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import BinaryIO

from resilience.errors import InputError


def write_files(folder: Path, files: Mapping[str, Callable[[BinaryIO], None]]) -> None:
    """Write every file aside, and move them into `folder` only once all are complete."""
    for name in files:
        if (folder / name).exists() and not (folder / name).is_file():
            raise InputError("This is not an ordinary file, so it is not replaced. Choose another name.", folder / name)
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
        raise InputError(f"Cannot write here: {error.strerror}. Choose another place.", folder) from None
