"""YAML scenarios: the document, its schema, running it, and the folder of results."""

from resilience.scenario.document import Document
from resilience.scenario.running import run
from resilience.scenario.what_if import Question, WhatIf

__all__ = ["Document", "Question", "WhatIf", "run"]
