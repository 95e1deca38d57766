"""The formats of transport models and routing tools."""
