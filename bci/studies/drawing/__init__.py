"""The study of drawing under a rotation."""
