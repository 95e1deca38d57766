"""Static user equilibrium, and what closures do to it."""
