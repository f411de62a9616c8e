"""The study of position, velocity and acceleration."""
