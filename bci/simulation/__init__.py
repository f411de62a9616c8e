"""The simulated subject, and amplifier emulators."""
