"""The scenarios that come with the package."""

import re
from operator import methodcaller
from pathlib import Path

from resilience.errors import InputError, unknown
from resilience.io.write import write_files

_TOP = Path(__file__).parents[2]
_FOLDER = _TOP / ("scenarios" if (_TOP / "scenarios/helsinki.yaml").is_file() else "resilience_scenarios")
"""In a checkout, or as a wheel installs it."""


def bundled_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.yaml"))


def copy_bundled(name: str, folder: Path) -> Path:
    """Copy a scenario with its data and their terms, and return its path. A file that differs is never replaced."""
    if (name := name.removesuffix(".yaml")) not in bundled_names():
        raise InputError(unknown("demo", name, bundled_names()))
    data = re.findall(r"data/[\w.-]+", (_FOLDER / f"{name}.yaml").read_text("utf-8"))
    contents = {folder / own: (_FOLDER / own).read_bytes() for own in (f"{name}.yaml", "data/README.md", *data)}
    for path, content in contents.items():
        if path.is_file() and path.read_bytes() != content:
            raise InputError("This file differs from the demo's, so it is not replaced. Choose another --out.", path)
    for path, content in contents.items():
        write_files(path.parent, {path.name: methodcaller("write", content)})
    return folder / f"{name}.yaml"
