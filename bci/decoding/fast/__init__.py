"""Our quicker decoder of the slow potentials."""
