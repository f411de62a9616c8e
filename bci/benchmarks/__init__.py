"""Measurements of speed, chance calibration and closed-loop performance."""
