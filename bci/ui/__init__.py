"""The windows. They draw snapshots and send commands, and hold no task rule."""
