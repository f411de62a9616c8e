"""Passing the cursor and the events to other programs."""
