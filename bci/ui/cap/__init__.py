"""The cap before a visit: its channels, its signal and the guided check. Nothing is recorded."""
