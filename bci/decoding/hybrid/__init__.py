"""The rhythms and the slow potentials together. docs/hybrid-decoder.md gives the method."""
