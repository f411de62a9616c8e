import math
from itertools import islice, repeat

import pytest

from bci.settings.protocol import WorkspaceSettings
from bci.tasks.cursor import Cursor
from bci.tasks.targets import SIDE_DIRECTIONS, EightTargets, FourTargets, TwoTargets
from bci.tasks.trials import TrialEnded, shuffled_blocks
from tests.tasks.playing import play_trial, setup_with

WORKSPACE = WorkspaceSettings()


def first_trial(target, velocity, rotation=0, task=FourTargets, axes="xy", **settings):
    overrides = [f"targets.{key}={value}" for key, value in settings.items()]
    return play_trial(
        task, setup_with(*overrides, rotation=rotation, axes=axes), target, repeat(velocity)
    )


@pytest.mark.parametrize("target", SIDE_DIRECTIONS)
def test_a_hit_is_the_first_touch_of_the_disc(target):
    # 15 − 3.42 − 0.75 = 10.83 cm, at 10 cm/s.
    velocity = [10 * each for each in SIDE_DIRECTIONS[target]]
    assert first_trial(target, velocity)[0] == TrialEnded(target, "hit", 109)


def test_a_dwell_time_is_added():
    assert first_trial("right", (10, 0), dwell_seconds=0.5)[0].steps == 159


def test_a_trial_fails_after_15_s_at_the_wall_and_the_cursor_returns():
    ended, run = first_trial("right", (-10, 0))
    assert (ended, run.screen[:2]) == (TrialEnded("right", "miss", 1500), (-14.25, 0))
    for _ in range(99):
        run.advance(10, 10)
        assert run.screen[:2] == (0, 0) and math.isnan(run.screen[2])
    run.advance(10, 10)
    assert run.screen[:2] == (0, 0) and math.hypot(*run.target) == pytest.approx(13.29)


def test_a_rotation_is_anticlockwise():
    assert first_trial("top", (10, 0), rotation=90)[0].outcome == "hit"


def test_targets_come_in_shuffled_blocks_of_four():
    order = list(islice(shuffled_blocks(SIDE_DIRECTIONS, "seed"), 80))
    blocks = [tuple(order[start : start + 4]) for start in range(0, 80, 4)]
    assert all(set(block) == set(SIDE_DIRECTIONS) for block in blocks)
    assert len(set(blocks)) > 8


def test_two_targets_lie_on_one_axis_and_the_cursor_keeps_to_it():
    assert list(TwoTargets.centres(setup_with(axes="y"))) == ["top", "bottom"]
    ended, run = first_trial("right", (10, 50), task=TwoTargets, axes="x")
    assert (ended, run.cursor.y) == (TrialEnded("right", "hit", 109), 0)


def test_eight_targets_are_equally_far_and_45_degrees_apart():
    centres = [complex(*each) for each in EightTargets.centres(setup_with()).values()]
    assert [abs(each) for each in centres] == pytest.approx([13.29] * 8)
    angles = sorted(round(math.degrees(math.atan2(each.imag, each.real))) for each in centres)
    assert angles == list(range(-135, 181, 45))
    assert first_trial("top left", (-7, 7), task=EightTargets)[0].outcome == "hit"


@pytest.mark.parametrize(("vx", "moved"), [(math.nan, 0), (math.inf, 0), (1e9, 1)])
def test_the_cursor_neither_jumps_nor_becomes_nan(vx, moved):
    cursor = Cursor(WORKSPACE)
    cursor.move(vx, 0)
    assert (cursor.x, cursor.y) == pytest.approx((moved, 0))
