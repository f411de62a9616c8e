from dataclasses import astuple, replace

import numpy as np
import pytest

from bci.calibration.file_cues import CuedFile, observe_cued_files
from bci.calibration.refits import SteeredRun, cues_of_intent, refit_on_runs, still_needed
from bci.decoding.decoder import Decoder
from bci.decoding.observation import TrainingData
from bci.errors import InputError
from bci.recording.recording import Recording
from bci.settings import Settings
from tests.command import bci_json
from tests.cued import SITES, Power, cued_raw
from tests.planted import calibration, decoder_for, fit_to
from tests.runs import record
from tests.signals import planted_observation, slow_noise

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


def test_a_refit_keeps_the_decoders_own_lags():
    fit = fit_to([calibration("both", seconds=20)], "paper", lags=3)
    decoder = Decoder(fit.method, list("ABCDEFGH"), ["x", "y"], fit.model())
    run = SteeredRun(planted_observation(110, decoder.channels), slow_noise(11_000, 2))
    refitted = refit_on_runs(decoder, [run], None, Settings())
    assert (refitted.method, refitted.weights.shape) == (decoder.method, (8, 3, 2))


def test_straight_pushes_and_rests_become_cues():
    pushes = [((0, 0), 100), ((5, 1), 600), ((-3, 3), 300), ((0, -4), 50), ((0, 2), 120)]
    intent = np.vstack([np.tile(way, (length, 1)) for way, length in pushes])
    assert [astuple(cue) for cue in cues_of_intent(intent, 7)] == [
        ("rest", 0, 100, 7),
        ("right", 100, 400, 7),
        ("right", 400, 700, 7),
        ("top", 1050, 1170, 7),
    ]


def test_a_decoder_on_cues_learns_new_sides_from_its_runs():
    raw = cued_raw(each=15, rhythm=0.3)
    (seen,), _ = observe_cued_files([CuedFile("run", raw, {})], Settings())
    data = TrainingData(seen.stretches([slice(None)], range(6)), seen.channels, seen.axes)
    decoder = Decoder(Power(0.9), SITES, ["x"], Power(0.9).fit(data))
    turned = -np.hstack((data.stretches[0].velocity, np.zeros((len(seen.signals), 1))))
    run = SteeredRun(replace(seen, axes=("x", "y"), cues=()), turned.round(6))
    refitted = refit_on_runs(decoder, [run], None, Settings())
    before, after = (each.start().process(seen.signals)[:, 0] for each in (decoder, refitted))
    assert refitted.method == Power(0.9) and np.corrcoef(before, after)[0, 1] < -0.9
    with pytest.raises(InputError, match="stays as it is: a refit needs 5 pushes"):
        refit_on_runs(decoder, [replace(run, intent=np.abs(run.intent))], None, Settings())
    with pytest.raises(InputError, match="no run has steered its y axis"):
        refit_on_runs(
            replace(decoder, axes=["y"]), [SteeredRun(seen, turned[:, :1])], None, Settings()
        )
