"""One module a source, and what the sources of one maker share."""
