"""What the subject sees and does, as state machines that advance 10 ms a step."""
