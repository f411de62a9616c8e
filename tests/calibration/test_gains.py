from dataclasses import replace

import numpy as np
import pytest

from bci.calibration.gains import suggest_gains
from bci.calibration.hit_chance import chance_hit_rate
from bci.settings import Settings
from tests.planted import background, calibration, decoder_for

STRETCH = calibration("leaky", seconds=400)


def wall_share(velocity):
    minutes = velocity.reshape(-1, 6000, 2)
    return np.mean(np.abs(minutes.cumsum(axis=1)).max(axis=(1, 2)) / 100 > 14.25)


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_the_gains_are_about_the_highest_that_a_resting_subject_allows(preset):
    decoder = decoder_for(STRETCH, preset)
    gains = suggest_gains(decoder, [STRETCH], Settings())
    at_rest = gains * decoder.stream(100).process(background(30_000, seed=3))
    assert chance_hit_rate(at_rest, Settings()) <= 0.1
    assert max(chance_hit_rate(1.6 * at_rest, Settings()), wall_share(1.6 * at_rest)) > 0.1


@pytest.mark.parametrize("coding", ["leaky", "velocity"])
def test_a_resting_cursor_stays_off_the_walls(coding):
    stretch = calibration(coding, seconds=400)
    decoder = decoder_for(stretch)
    # Luck may hit nearly every target, so only the walls limit the gains.
    gains = suggest_gains(decoder, [stretch], Settings(chance={"acceptable_hit_rate": 0.99}))
    at_rest = gains * decoder.stream(100).process(background(120_000, 3))
    assert wall_share(at_rest) <= 0.1 < wall_share(2.5 * at_rest)


def test_each_axis_gets_its_own_gain_and_a_dead_one_stays_in_range():
    decoder = decoder_for(STRETCH, "paper")
    plain, louder, dead = (
        suggest_gains(
            replace(decoder, model={name: each * by for name, each in decoder.model.items()}),
            [STRETCH],
            Settings(),
        )
        for by in ([1, 1], [1, 3], [1, 0])
    )
    np.testing.assert_allclose(louder, np.divide(plain, [1, 3]), rtol=0.05)
    assert dead[1] == 4
