"""The formats of telecom networks."""
