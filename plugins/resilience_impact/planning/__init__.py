"""What to spend money on: links to add, and links to protect."""
