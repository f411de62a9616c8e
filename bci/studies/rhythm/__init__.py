"""The study of hand and speed from the rhythms."""
