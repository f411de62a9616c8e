"""EEG that is drowned in what all its electrodes share, from a file to a run and back."""

from dataclasses import replace

import numpy as np
import pytest
import pyxdf

import bci
from bci.errors import InputError
from bci.live.opening import start_session
from bci.recording.recording import Recording
from bci.replay.result import replay_and_check
from bci.settings.loading import load_settings
from tests.formats.files import make_raw

NAMES = ["C3", "C4", "M1", "M2", "x", "y"]
TIMES = np.arange(6000)[:, None] / 100
HAND = 5 * (np.sin(TIMES * [1.3, 0.9]) + np.sin(TIMES * [0.47, 0.37]))
RANDOM = np.random.default_rng(0)
EEG = np.c_[HAND, 0 * HAND] + RANDOM.normal(0, 1, (6000, 4)) + RANDOM.normal(0, 400, (6000, 1))
RAW = make_raw(np.c_[EEG * 1e-6, HAND], NAMES, ["eeg"] * 4 + ["misc"] * 2)


def fitted(**channels):
    settings = {f"channels.{key}": value for key, value in channels.items()}
    given = {**settings, "chance.shifts": 99, "guard.pop_microvolts": 5000}
    return bci.calibrate(RAW, kinematics="x,y", channels="C3,C4", settings=given)


@pytest.fixture(scope="module")
def decoder(tmp_path_factory):
    path = tmp_path_factory.mktemp("referenced") / "decoder.npz"
    fitted(reference=["M1", "M2"], misc=["M2"]).save(path)
    return path


def test_the_reference_uncovers_the_signal_and_goes_with_the_decoder(decoder):
    loaded = bci.load_decoder(decoder)
    assert min(loaded.calibration["r"]) > 0.9 > min(fitted().calibration["r"])
    assert loaded.channels == NAMES[:4]
    shared = RANDOM.normal(0, 400, (6000, 1))
    velocities = [loaded.stream(100).process(each) for each in (EEG, EEG + shared)]
    np.testing.assert_allclose(*velocities, atol=1e-6)


def test_a_run_decodes_against_it_records_without_it_and_replays(decoder, tmp_path):
    RAW.copy().pick("eeg").crop(0, 6).save(tmp_path / "r_raw.fif", fmt="double", verbose="error")
    given = [f"source.spec=file:{tmp_path / 'r_raw.fif'}", "practice.seconds=0", "targets.runs=1"]
    settings = load_settings(None, [*given, "targets.seconds=3"])
    start_session(settings, tmp_path / "run", decoder=decoder, headless=True).run()
    recording = Recording(tmp_path / "run")
    assert recording.settings.channels.reference == ("M1", "M2")
    (eeg,), _ = pyxdf.load_xdf(tmp_path / "run/recording.xdf", [{"type": "EEG"}])
    np.testing.assert_allclose(eeg["time_series"], EEG[: recording.n_samples], atol=1e-6)
    expected = bci.load_decoder(decoder).stream(100).process(EEG[: recording.n_samples])
    np.testing.assert_allclose(recording.stream(4)[1][:, :2], expected, atol=1e-6)
    assert not replay_and_check(recording).comparison.first_difference


def test_a_reference_that_the_cap_lacks_is_named():
    with pytest.raises(InputError, match=r"channels\.reference needs A1"):
        fitted(reference=["A1"])


def test_an_input_whose_label_suggests_no_eeg_is_still_found(tmp_path):
    """As in a decoder of the first release, which took such a label for EEG."""
    raw = RAW.copy().rename_channels({"C4": "Erg1"})
    decoder = replace(fitted(), channels=["C3", "Erg1"])
    decoder.save(tmp_path / "decoder.npz")
    raw.pick("eeg").crop(0, 2).save(tmp_path / "r_raw.fif", verbose="error")
    given = [f"source.spec=file:{tmp_path / 'r_raw.fif'}", "practice.seconds=0", "targets.runs=0"]
    path = tmp_path / "decoder.npz"
    start_session(load_settings(None, given), tmp_path / "run", decoder=path, headless=True).run()
    recording = Recording(tmp_path / "run")
    assert recording.info.types[1] == "eeg"
    np.testing.assert_allclose(recording.eeg(0, 50)[:, 1], EEG[:50, 1], rtol=1e-5)
