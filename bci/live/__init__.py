"""A visit in progress: feeds the engine, fits on the side, and gives snapshots."""
