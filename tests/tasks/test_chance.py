import numpy as np
import pytest

from bci.tasks.chance import ShiftedRuns
from bci.tasks.pursuit import Pursuit
from bci.tasks.targets import EightTargets, FourTargets, TwoTargets
from bci.tasks.trials import score_of
from tests.signals import slow_noise
from tests.tasks.playing import play_trial, setup_with


@pytest.mark.parametrize(
    ("task", "axes", "dwell"),
    [
        (FourTargets, "xy", 0),
        (FourTargets, "xy", 0.2),
        (TwoTargets, "y", 0),
        (EightTargets, "xy", 0),
        (Pursuit, "xy", 0),
        (Pursuit, "x", 0),
    ],
)
def test_the_table_of_chance_trials_is_what_the_task_itself_gives(task, axes, dwell):
    setup = setup_with(f"targets.dwell_seconds={dwell}", "workspace.max_speed=30", axes=axes)
    velocity = (0.3 if task is Pursuit else 1.5) * slow_noise(2000, 2)
    table = task.luck(velocity, setup)
    assert 0 < table.hit_rate < 1
    names = [f"drift {n}" for n in (1, 2, 3)] if task is Pursuit else task.centres(setup)
    for start in range(0, len(table.hits), len(table.hits) // 4):
        rows = np.roll(velocity, -table.spacing * start, axis=0).tolist()
        for column, name in enumerate(names):
            ended, _ = play_trial(task, setup, name, rows)
            at = (start, column)
            assert (ended.steps, ended.outcome == "hit") == (table.durations[at], table.hits[at])
            assert score_of(ended.outcome, ended.score) == pytest.approx(table.scores[at])


def test_playing_any_task_again_gives_the_chance_level_of_its_table():
    setup = setup_with("targets.timeout_seconds=2", rotation=90)
    velocity = 4 * slow_noise(2000, 2)
    played, tabled = (
        luck.surrogates(np.random.default_rng(0)).mean(axis=1)
        for luck in (ShiftedRuns(FourTargets, velocity, setup), FourTargets.luck(velocity, setup))
    )
    assert tabled[0] > 1
    np.testing.assert_allclose(played, tabled, rtol=0.12)
