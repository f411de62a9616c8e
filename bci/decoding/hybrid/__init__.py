"""The rhythms and the slow potentials together. docs/methods.md gives the method."""
