"""Steering with no targets, while the operator sets the gains."""

from bci.tasks.task import Task


class Practice(Task):
    title = "Practice"
    instruction = "Steer the cursor wherever you like, by imagining the movement."
    hint = "Set the gains so that the subject reaches every edge."
    activity = "explore"

    def step(self, vx: float, vy: float) -> None:
        self.cursor.move(vx, vy)
