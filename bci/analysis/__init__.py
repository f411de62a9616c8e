"""What is worked out after the visit: maps, sources and paths."""
