"""Every failure against a whole demand, in chunks."""

from resilience.sweep.runner import Part, Runner, Sweep

__all__ = ["Part", "Runner", "Sweep"]
