import math

import numpy as np
import pytest

from bci.settings.protocol import WorkspaceSettings
from bci.ui.subject.smoothing import Smoother

FRAME = 1 / 60
TRANSPORT = 0.03


def track_of(x, target=np.nan):
    x = np.asarray(x, dtype=float)
    times = np.arange(len(x)) / 100
    return np.column_stack(
        (times, x, np.zeros_like(x), *np.broadcast_arrays(target, target, x)[:2])
    )


def watch(track, block, *, jitter=0.0, silence=(0, 0)):
    """Each frame's time, what it showed, the newest x that it had, and the smoother."""
    rows = round(block * 100)
    ends = np.arange(rows, len(track) + 1, rows)
    arrivals = (
        track[ends - 1, 0] + TRANSPORT + np.random.default_rng(0).uniform(0, jitter, len(ends))
    )
    arrivals[(arrivals > silence[0]) & (arrivals < silence[1])] = silence[1]
    smoother = Smoother(WorkspaceSettings())
    times = np.arange(arrivals[1], arrivals[-1], FRAME)
    known = ends[np.searchsorted(arrivals, times, side="right") - 1]
    shown = [smoother.follow(track[:end][-100:], t) for t, end in zip(times, known, strict=True)]
    return times, np.array(shown), track[known - 1, 1], smoother


def ramp(seconds=20):
    """1 cm/s, so that a position tells its own time."""
    return track_of(1 + np.arange(100 * seconds) / 100)


@pytest.mark.parametrize("block", [0.01, 0.04, 0.1, 0.2])
def test_a_steady_cursor_moves_evenly_in_every_frame(block):
    times, shown, newest, _ = watch(ramp(), block, jitter=0.004)
    speed = np.diff(shown[times > 3, 0]) / FRAME
    assert np.percentile(speed, 2) > 0.85 and speed.min() > 0.5 and speed.max() < 1.1
    assert (shown[:, 0] <= newest).all()


@pytest.mark.parametrize("block", [0.04, 0.1, 0.2])
def test_it_adds_no_more_than_a_block_and_says_how_much(block):
    times, shown, _, smoother = watch(ramp(), block)
    added = (times - (shown[:, 0] - 1) - TRANSPORT)[times > 3]
    assert added.max() <= block + 0.001
    # A block waits for its first frame anyway, which is latency and not smoothing.
    assert 0 <= added.mean() - smoother.added_delay <= FRAME + 0.001


def test_one_late_block_leaves_no_lasting_delay():
    times, shown, _, _ = watch(ramp(), 0.04, silence=(8, 8.3))
    added = times - (shown[:, 0] - 1) - TRANSPORT
    assert added.max() > 0.25 and added[times > 10.5].max() < 0.045
    assert np.diff(shown[:, 0]).max() <= 1.26 * FRAME


def test_after_a_long_silence_it_goes_straight_to_the_present():
    times, shown, _, _ = watch(ramp(), 0.04, silence=(8, 11))
    assert (times - (shown[:, 0] - 1))[times > 11.1].max() < 0.1


@pytest.mark.parametrize(("before", "after"), [(14.25, -14.25), (12.0, 0.0), (0.5, 0.0)])
def test_a_jump_is_never_drawn_half_way(before, after):
    track, smoother = track_of([before] * 5 + [after] * 5), Smoother(WorkspaceSettings())
    assert {smoother.exactly(track, t)[0] for t in np.arange(0, 0.1, 0.001)} == {before, after}


def test_the_target_keeps_in_step_with_the_cursor():
    x = np.r_[np.linspace(1, 10, 500), np.zeros(100)]
    _, shown, _, _ = watch(track_of(x, np.where(x > 0, 13.0, np.nan)), 0.2)
    assert (np.isnan(shown[:, 2]) == (shown[:, 0] == 0)).all() and shown[-1, 0] == 0


def test_a_scripted_track_is_shown_at_its_own_time():
    _, _, _, smoother = watch(ramp(), 0.2)
    assert smoother.exactly(ramp(), 1.234)[0] == pytest.approx(2.234)
    assert smoother.added_delay == 0


def test_a_held_cursor_stands_where_it_is():
    x, _, target, _ = Smoother(WorkspaceSettings()).follow(track_of([3.0]), 50)
    assert x == 3 and math.isnan(target)
