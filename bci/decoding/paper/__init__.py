"""The published decoder."""
