"""Sources of EEG, and the thread and ring buffer that carry it to the engine."""
