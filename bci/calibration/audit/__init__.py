"""Could the eyes or the muscles explain a result? docs/audits.md gives the method."""
