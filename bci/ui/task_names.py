"""The tasks that can be chosen, and what the screen calls each."""

import re
from functools import cache

from bci.plugins import working_plugins
from bci.tasks.task import Task


def task_title(name: str) -> str:
    """A scored task's own title is only the number of its run, so its class names it."""
    task = working_tasks().get(name)
    if task is None:
        return name.replace("_", " ").capitalize()
    if task.score_name:
        return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", task.__name__).capitalize()
    return task.title


def task_on_axes(name: str, axes: str) -> str:
    return task_title(name) + ("" if axes == "xy" else f", {axes} only")


@cache
def working_tasks() -> dict[str, type[Task]]:
    found = working_plugins("task").items()
    return {name: each for name, each in found if isinstance(each, type) and issubclass(each, Task)}
