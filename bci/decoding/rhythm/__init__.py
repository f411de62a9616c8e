"""The decoder of the sensorimotor rhythms. docs/rhythm-decoder.md gives its method."""
