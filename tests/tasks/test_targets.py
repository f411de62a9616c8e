import math
from itertools import islice, repeat

import pytest

from bci.settings.protocol import TargetSettings, WorkspaceSettings
from bci.tasks.cursor import Cursor
from bci.tasks.targets import DIRECTIONS, TargetRun, target_order
from bci.tasks.task import TrialEnded

WORKSPACE = WorkspaceSettings()


def first_trial(target, velocity, rotation=0, **settings):
    run = TargetRun(TargetSettings(**settings), WORKSPACE, repeat(target), rotation)
    while len(run.news) < 2:
        run.step(*velocity)
    return run.news[1], run


@pytest.mark.parametrize("target", DIRECTIONS)
def test_a_hit_is_the_first_touch_of_the_disc(target):
    # 15 − 3.42 − 0.75 = 10.83 cm, at 10 cm/s.
    velocity = [10 * each for each in DIRECTIONS[target]]
    assert first_trial(target, velocity)[0] == TrialEnded(target, "hit", 109)


def test_a_dwell_time_is_added():
    assert first_trial("right", (10, 0), dwell_seconds=0.5)[0].steps == 159


def test_a_trial_fails_after_15_s_at_the_wall_and_the_cursor_returns():
    ended, run = first_trial("right", (-10, 0))
    assert (ended, run.screen[:2]) == (TrialEnded("right", "miss", 1500), (-14.25, 0))
    for _ in range(99):
        run.step(10, 10)
        assert run.screen[:2] == (0, 0) and math.isnan(run.screen[2])
    run.step(10, 10)
    assert run.screen == pytest.approx((0, 0, 13.29, 0))


def test_a_rotation_is_anticlockwise():
    assert first_trial("top", (10, 0), rotation=90)[0].outcome == "hit"


def test_targets_come_in_shuffled_blocks_of_four():
    order = list(islice(target_order("seed"), 80))
    blocks = [tuple(order[start : start + 4]) for start in range(0, 80, 4)]
    assert all(set(block) == set(DIRECTIONS) for block in blocks)
    assert len(set(blocks)) > 8


@pytest.mark.parametrize(("vx", "moved"), [(math.nan, 0), (math.inf, 0), (1e9, 1)])
def test_the_cursor_neither_jumps_nor_becomes_nan(vx, moved):
    cursor = Cursor(WORKSPACE)
    cursor.move(vx, 0)
    assert (cursor.x, cursor.y) == pytest.approx((moved, 0))
