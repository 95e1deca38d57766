"""Writers of general formats."""
