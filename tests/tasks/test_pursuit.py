import numpy as np

from bci.tasks.pursuit import Pursuit, drifts
from tests.tasks.playing import at_first_trial, setup_with


def followed(sign):
    setup = setup_with()
    run = at_first_trial(Pursuit, setup, "drift 1")
    while len(run.news) < 2:
        run.advance(*sign * Pursuit.intent(np.array([run.screen]), setup)[0])
    return run.news[1]


def test_the_score_is_the_share_of_time_on_the_target():
    towards, away = followed(1), followed(-1)
    assert (towards.outcome, towards.steps) == ("hit", 1500) and towards.score > 0.9
    assert away.outcome == "miss" and away.score < 0.1


def test_the_target_drifts_slowly_within_reach_and_favours_no_side():
    paths = drifts(setup_with())
    assert np.abs(paths).max() < 14.25
    assert 1 < 100 * np.abs(np.diff(paths, axis=1)).max() < 5
    np.testing.assert_allclose(paths.mean(axis=0), 0, atol=1e-9)
    assert not drifts(setup_with(axes="x"))[..., 1].any()
