"""Numbers: chance levels, the eye audit, maps and sources."""
