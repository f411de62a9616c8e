import numpy as np
import pytest

from bci.calibration.refits import SteeredRun, refit_on_runs, still_needed
from bci.errors import InputError
from bci.recording.recording import Recording
from bci.settings import Settings
from tests.command import bci_json
from tests.planted import calibration, decoder_for
from tests.runs import record
from tests.signals import planted_observation

REFIT = ("decoder.preset=fast", "targets.refit=true", "calibration.seconds=100", "targets.runs=3")


def steered(seconds, channels=("C3", "C4")):
    return SteeredRun(planted_observation(seconds, channels), np.zeros((100 * seconds, 2)))


def reasons(recording: Recording):
    return [change.reason for change in recording.decoder_changes]


def test_a_refit_follows_each_run_but_the_last_and_replays_exactly(tmp_path):
    recording = record(tmp_path / "run", *REFIT)
    assert reasons(recording) == ["calibrated", "adapted", "adapted"]
    first, second, _ = (recording.decoder_named(each.file) for each in recording.decoder_changes)
    assert not np.allclose(first.weights, second.weights)
    assert bci_json("replay", recording.folder, "--headless")["identical"] is True


def test_a_rotated_run_is_not_learnt_from(tmp_path):
    recording = record(tmp_path / "run", *REFIT, "targets.rotations=60,0", "targets.rest_seconds=0")
    assert reasons(recording) == ["calibrated", "adapted"]


def test_too_little_data_leaves_the_decoder_alone():
    decoder = decoder_for(calibration("both", seconds=20))
    with pytest.raises(InputError, match=r"stays as it is.* 30 s so far"):
        refit_on_runs(decoder, [steered(30, decoder.channels)], None, Settings())


def test_runs_beyond_the_window_are_let_go():
    runs = [steered(250) for _ in range(4)]
    assert list(map(id, still_needed(runs))) == list(map(id, runs[2:]))
