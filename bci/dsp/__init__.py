"""Causal streaming stages. How the input is cut into blocks never changes their output."""
