"""Readers of general formats."""
