"""Conformance checks for plugin authors. Call them from any test runner; they raise `ConformanceError`."""

from resilience.testing.backends import check_backend
from resilience.testing.failure import ConformanceError
from resilience.testing.strategies import check_strategy

__all__ = ["ConformanceError", "check_backend", "check_strategy"]
