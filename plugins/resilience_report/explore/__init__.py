"""A local page for what-if questions."""
