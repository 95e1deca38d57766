"""YAML scenarios: the document, its schema, running it, and the folder of results."""

from resilience.scenario.running import run

__all__ = ["run"]
