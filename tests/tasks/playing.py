"""Playing a task with no engine."""

from dataclasses import replace
from itertools import count

from bci.settings.loading import load_settings
from bci.tasks.task import TaskSetup


def setup_with(*overrides, **fields):
    return TaskSetup(load_settings(overrides=overrides), **fields)


def at_first_trial(task, setup, name):
    """A run whose first trial, which has just begun, is that one."""
    for seed in count():
        run = task(replace(setup, seed=str(seed)))
        while not run.news:
            run.advance(0, 0)
        if run.trial == name:
            return run


def play_trial(task, setup, name, velocities):
    run = at_first_trial(task, setup, name)
    for vx, vy in velocities:
        run.advance(vx, vy)
        if len(run.news) == 2:
            return run.news[1], run
