"""Fast reroute."""
