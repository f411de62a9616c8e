"""Decoders: their features, their fit and their files."""
