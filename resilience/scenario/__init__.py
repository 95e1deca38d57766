"""YAML scenarios: the document, its schema, running it, and the folder of results."""

from resilience.scenario.document import Document
from resilience.scenario.running import run

__all__ = ["Document", "run"]
