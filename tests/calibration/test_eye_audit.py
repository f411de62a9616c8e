from dataclasses import replace

import pytest

from bci.calibration.calibration import calibrate
from bci.recording.summary import summarise
from bci.settings.loading import load_settings
from tests.runs import record
from tests.signals import planted_observation

VISIT = [
    "calibration.seconds=150",
    "decoder.channels=F3,F4,FZ,FCZ,C3,CZ,C4,CP3,CPZ,CP4,P3,PZ",
    "targets.runs=1",
    "targets.seconds=80",
    "targets.timeout_seconds=15",
]
EYES_ONLY = ["simulation.strength=0", "simulation.gaze=1"]


def visit(tmp_path, *overrides):
    return summarise(record(tmp_path / "run", *VISIT, *overrides))


def test_a_simulated_subject_with_only_eyes_is_suspect(tmp_path):
    result = visit(tmp_path, *EYES_ONLY, "targets.runs=0")["calibration"]
    assert max(result["p"]) == 0.01
    assert result["eyes"]["verdict"] == "suspect"
    assert min(result["eyes"]["weight_share"]) > 0.5
    assert "eye block" in result["advice"]


def test_the_correction_takes_that_subject_to_chance(tmp_path):
    summary = visit(tmp_path, *EYES_ONLY, "eyes.seconds=120")
    assert summary["calibration"]["eyes"]["corrected"]
    assert min(summary["calibration"]["p"]) > 0.05
    assert summary["hit_rate_p"] > 0.05


@pytest.mark.parametrize("extra", [[], ["eyes.seconds=120", "simulation.gaze=1"]])
def test_a_simulated_subject_with_brain_signal_is_clean_and_keeps_control(tmp_path, extra):
    summary = visit(tmp_path, "simulation.strength=2", *extra)
    assert summary["calibration"]["eyes"]["verdict"] == "clean"
    assert summary["hit_rate"] > 0.7 and summary["hit_rate_p"] < 0.05


def test_frontal_channels_stand_in_but_the_verdict_stays_unknown():
    observation = planted_observation(channels=("C3", "Cz", "Fp1", "F8"), strength=0)
    observation.signals[:] += observation.position @ [[2, 0, 0, 20], [0, 2, 20, 0]]
    eyes = calibrate(observation, load_settings()).calibration["eyes"]
    assert (eyes["verdict"], eyes["stand_in"]) == ("unknown", "suspect")
    assert "Fp1 and F8 stood in" in eyes["reason"]


def test_an_eye_block_that_was_not_followed_gives_no_correction():
    observation = planted_observation(channels=("C3", "Cz", "C4", "Pz", "HEOG"))
    ignored = replace(observation, signals=observation.signals[::-1])
    decoder = calibrate(observation, load_settings(), ignored)
    assert decoder.eye_projection is None
    assert "did not follow the dot" in " ".join(decoder.calibration["warnings"])
