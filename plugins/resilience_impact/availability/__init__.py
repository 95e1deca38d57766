"""The chance that pairs stay connected."""
