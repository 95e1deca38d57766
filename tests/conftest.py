import csv
import io
import os
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from resilience import jit
from resilience.cli.main import invoke

# Tests are small, and must try the compiled code. `make test-kernels` tries the same as plain Python.
jit.MOST_PLAIN_VALUES = int(os.environ.setdefault("RESILIENCE_PLAIN_VALUES", "0"))

# A job that a shell starts in the background ignores Ctrl-C, and some tests send it.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("RESILIENCE_EXAMPLES", 40 if os.environ.get("NUMBA_DISABLE_JIT") else 120)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public networks that docs/contributing.md describes."""
    if not os.environ.get("RESILIENCE_DATA"):
        pytest.skip("RESILIENCE_DATA is not set")
    return Path(os.environ["RESILIENCE_DATA"])


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        code = invoke(list(map(str, arguments)))
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def contracting(monkeypatch):
    """Small jobs go the way of large ones."""
    monkeypatch.setattr("resilience.sweep.shrinking.WORTH_CONTRACTING", 0)
    monkeypatch.setattr("resilience_impact.bypass_search.CONTRACTED_FROM", 0)


@pytest.fixture(params=["whole", "contracted"])
def either_way(request):
    if request.param == "contracted":
        request.getfixturevalue("contracting")
