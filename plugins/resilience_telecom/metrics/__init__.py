"""A few changes of metrics that lower the worst utilization."""
