"""A recording through the engine again, and a second cursor beside the recorded one."""
