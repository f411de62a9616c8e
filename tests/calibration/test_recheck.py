from dataclasses import dataclass, replace

import numpy as np
import pytest

from bci.calibration.recheck import recheck
from bci.decoding.cues import Cue, path_of
from bci.decoding.decoder import Decoder
from bci.decoding.method import DecoderMethod
from bci.decoding.observation import Observation
from bci.errors import InputError
from bci.settings import Settings

SETTINGS = Settings()


@dataclass(frozen=True)
class Follower(DecoderMethod):
    """Its velocity is its first channel."""

    name = "follower"

    def fit(self, data):
        return {}

    def stream(self, model):
        return self

    def process(self, signals, bad):
        return signals[:, :1]


WORKED = Decoder(Follower(), ["C3"], ["x"], {}, calibration={"control": ["brain"]})


def minute(seed, strength, *, cued=True, eog=0.0):
    """Ten cues, which C3 follows with `strength` under slow noise."""
    random = np.random.default_rng(seed)
    sides = np.concatenate([random.permutation(["left", "right"]) for _ in range(5)])
    cues = [Cue(side, 600 * at + 200, 600 * at + 600) for at, side in enumerate(sides)]
    position = path_of(cues, 6000, ["x"])
    intent = np.gradient(position[:, 0]) * 20
    noise = random.normal(size=(60, 3)).repeat(100, axis=0) + random.normal(size=(6000, 3)) / 10
    noise[:, 2] += eog * intent
    noise[:, 0] += strength * intent + noise[:, 2] * bool(eog) / 10
    bad, starts = np.zeros((6000, 3), bool), np.arange(6000) == 0
    names, types = ("C3", "C4", "HEOG"), ("eeg", "eeg", "eog")
    return Observation(names, types, noise, bad, position, starts, ("x",), tuple(cues) * cued)


@pytest.mark.parametrize("cued", [True, False])
def test_a_decoder_that_works_is_kept_and_one_that_has_turned_round_is_not(cued):
    assert recheck(WORKED, minute(0, 3, cued=cued), SETTINGS).advised == "keep"
    assert recheck(WORKED, minute(0, -3, cued=cued), SETTINGS).advised != "keep"


def test_a_decoder_of_noise_is_seldom_kept():
    advised = [recheck(WORKED, minute(seed, 0), SETTINGS).advised for seed in range(40)]
    assert advised.count("keep") <= 5
    assert advised.count("top_up") > 5 and advised.count("afresh") > 5


def test_a_decoder_of_the_eyes_is_never_kept():
    today = recheck(WORKED, minute(0, 0, eog=60), SETTINGS)
    assert (today.control, today.advised) == (("artefact",), "afresh")
    for result in ({"control": ["artefact"]}, {"p": [0.01], "eyes": {"verdict": "suspect"}}):
        assert (
            recheck(replace(WORKED, calibration=result), minute(0, 3), SETTINGS).advised == "afresh"
        )


def test_a_decoder_of_another_cap_or_axis_cannot_be_checked():
    with pytest.raises(InputError, match="needs Cz"):
        recheck(replace(WORKED, channels=["Cz"]), minute(0, 3), SETTINGS)
    with pytest.raises(InputError, match="no x axis"):
        recheck(replace(WORKED, axes=["y"]), minute(0, 3), SETTINGS)
