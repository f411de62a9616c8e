"""The study of reaching in three dimensions."""
