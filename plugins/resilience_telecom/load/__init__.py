"""Link loads under failures."""
