"""The folder of results. It keeps a list of what was written there, and touches nothing else."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from resilience.analysis.result import Run
from resilience.analysis.saved import load_results
from resilience.analysis.writer import WRITERS
from resilience.errors import InputError
from resilience.io.write import check_writable, write_files
from resilience.notes import tell
from resilience.words import told_apart

LEDGER = ".resilience.json"
"""The SHA-256 of each file that the last run wrote, by name."""
_DEVICES = r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?"
"""Windows gives no file such a name."""


def spare_inputs(run: Run, paths: list[Path]) -> None:
    for path in paths:
        if _is_input(run, path):
            raise InputError("This file is an input, so it is not overwritten. Choose another place.", path)


def _is_input(run: Run, path: Path) -> bool:
    inputs = (Path(name) for name in {name for result in run for name in result.inputs})
    return path.exists() and any(own.exists() and own.samefile(path) for own in inputs)


def _files(run: Run) -> dict[str, Callable[[BinaryIO], None]]:
    """What every writer adds, with the one to open last."""
    writers = sorted(WRITERS.installed(), key=lambda writer: writer.opens_first)
    files = [
        (name, partial(writer.write, part, table=table))
        for writer in writers
        for name, part, table in writer.files(run)
    ]
    paths = [Path(re.sub(r'[\\/:*?"<>|\0-\x1f]', "_", name)) for name, _ in files]
    names = [path.name for path in paths]
    for suffix in {path.suffix for path in paths}:
        alike = [at for at, path in enumerate(paths) if path.suffix == suffix]
        for at, stem in zip(alike, told_apart([paths[at].stem for at in alike], _DEVICES), strict=True):
            names[at] = stem + suffix
    return dict(zip(names, (write for _, write in files), strict=True))


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _earlier(folder: Path) -> dict[str, bool]:
    """The files of an earlier run that are still there, and whether each is as it was written."""
    listed: Mapping[str, str | None] = {}
    if (folder / LEDGER).is_file():
        with suppress(ValueError, TypeError):
            listed = dict(json.loads((folder / LEDGER).read_bytes()))
    elif (folder / "results.json").is_file():  # The first release kept no list.
        with suppress(InputError):
            listed = dict.fromkeys(_files(load_results(folder / "results.json")))
    present = (path for path in folder.glob("*") if path.name in listed and path.is_file())
    return {path.name: listed[path.name] in (None, _digest(path)) for path in present}


def check_folder(run: Run, folder: Path) -> dict[str, bool]:
    """Refuse a folder in which the run would replace an input, or any file that is not an earlier run's own."""
    names = list(_files(run)) if run else []
    check_writable(folder, names)
    spare_inputs(run, [folder / name for name in names])
    earlier = _earlier(folder) if run else {}
    for name in names:
        if (folder / name).exists() and not earlier.get(name):
            cause = "was changed since an earlier run wrote it" if name in earlier else "is not from an earlier run"
            raise InputError(
                f"This file {cause}, so it is not replaced. Move it, or choose another folder.", folder / name
            )
    return earlier


def save_folder(run: Run, folder: Path) -> list[Path]:
    """Write the run, and remove what is left of the earlier one. Returns the paths, with the one to open last."""
    earlier, files = check_folder(run, folder), _files(run)

    def write_ledger(stream: BinaryIO) -> None:
        aside = Path(stream.name).parent
        stream.write(json.dumps({name: _digest(aside / name) for name in files}, indent=0).encode())

    write_files(folder, {**files, LEDGER: write_ledger})
    for name in earlier.keys() - files.keys():
        if any((folder / name).samefile(folder / new) for new in files):  # The names differ only in letter case.
            continue
        if earlier[name] and not _is_input(run, folder / name):
            (folder / name).unlink()
        else:
            tell(f"{name} is from an earlier run. It stays, as it was changed or is an input.")
    return [folder / name for name in files]
