"""The console before a visit."""
