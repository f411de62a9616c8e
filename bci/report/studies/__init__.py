"""The reports of the offline studies."""
