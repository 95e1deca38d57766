"""Where a command's results go. All that can be seen to be wrong with it is refused before the work."""

import os
import sys
from pathlib import Path
from typing import Any

from resilience.analysis.result import Run
from resilience.cli.console import say
from resilience.errors import InputError
from resilience.scenario.folder import check_folder, save_folder
from resilience.scenario.saving import check_file, names_a_file, save_file, writer_for

LIMIT_BROKEN, INTERRUPTED, PIPE_CLOSED = 1, 130, 141


class Output:
    """Standard output, a file, or a folder beside standard output."""

    def __init__(self, values: dict[str, Any], folders: bool = False) -> None:
        """From a command's `out`, `format` and `table`."""
        out, name, self.table = (values[key] for key in ("out", "format", "table"))
        self.folder: Path | None = out if out and folders and not names_a_file(out) else None
        self.file: Path | None = None if self.folder else out
        if self.folder and self.folder.exists() and not self.folder.is_dir():
            raise InputError("--out must be a folder here, and this is a file. Choose another name.", out)
        if self.file and self.file.is_dir():
            raise InputError("--out must be a file here, and this is a folder. Choose another name.", out)
        self.writer = writer_for(self.file, name)
        if self.writer.binary and not self.file and sys.stdout.isatty():
            raise InputError(f"{self.writer.name} is not text. Name a file with --out.")
        self.network_file: Path | None = values.get("network_out")
        if self.network_file and (self.network_file.suffix.lower() != ".graphml" or self.network_file == out):
            raise InputError(
                "--network-out writes GraphML. Give it a file of its own, ending in .graphml.", self.network_file
            )
        self._check_place(Run([]))

    def check(self, outline: Run) -> None:
        if self.network_file and not outline[0].changed:
            raise InputError("With these options nothing changes. Leave out --network-out, or see --help.")
        outline.tables(self.table)
        self.writer.check(outline, self.table)
        self._check_place(outline)

    def _check_place(self, run: Run) -> None:
        if self.file:
            check_file(run, self.file, self.writer)
        if self.network_file:
            check_file(run, self.network_file, writer_for(self.network_file))
        if self.folder:
            check_folder(run, self.folder)

    def write(self, run: Run) -> int:
        """Returns the exit code."""
        written = save_folder(run, self.folder) if self.folder else []
        if self.network_file:
            save_file(run, self.network_file, writer_for(self.network_file))
            say(f"Wrote {self.network_file}")
        if self.file:
            save_file(run, self.file, self.writer, self.table)
            say(f"Wrote {self.file}")
        else:
            try:
                self.writer.write(run, sys.stdout.buffer, self.table)
                sys.stdout.flush()
            except OSError as error:  # Python would flush again as it exits. click would exit with 1, a broken limit.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                if isinstance(error, BrokenPipeError):
                    return PIPE_CLOSED
                raise InputError(f"Cannot write the output: {error.strerror}. Choose another place.") from None
        for sentence in run.broken:
            say(f"Broken: {sentence}")
        if written:
            say(f"Wrote {len(written)} files. Open {written[-1]}")
        if any(result.interrupted for result in run):
            return INTERRUPTED
        return LIMIT_BROKEN if run.broken else 0
