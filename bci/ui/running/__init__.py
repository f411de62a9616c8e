"""The console during a visit."""
