from dataclasses import replace

import numpy as np
import pytest

import bci
from bci.benchmarks.audit_visit import SubjectWithDipoleEyes, Visit
from bci.calibration.calibration import calibrate
from bci.calibration.file_observation import observe_file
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
ON_CUES = ["decoder.preset=hybrid", "calibration.seconds=150"]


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


def dipole_visit(fault, *overrides, smooth=True):
    """Eyes only, unless the overrides say otherwise."""
    lengths = ["calibration.seconds=100", "practice.seconds=0", "targets.runs=1"]
    quick = ["seed=3", "simulation.sfreq=100", "decoder.preset=fast", "decoder.folds=5"]
    settings = load_settings(overrides=[*lengths, *quick, *EYES_ONLY, *overrides])
    return Visit(settings, SubjectWithDipoleEyes(settings, fault, smooth))


def test_a_short_eye_block_is_not_trusted_and_the_advice_says_how_much_more():
    eyes = dipole_visit("none", "eyes.seconds=15").calibrate().eyes
    assert eyes.corrected and "clean" not in (eyes.verdict, *eyes.by_axis)
    assert "105 s more of the eye block (eyes.seconds=120)" in eyes.advice


@pytest.mark.parametrize(
    ("fault", "block"),
    [("bent", 60), ("lids", 0), ("turned cap", 60), ("new gains", 60), ("noisy EOG", 0)],
)
def test_no_fault_lets_the_eyes_pass(fault, block):
    longer = ["calibration.seconds=300"] * (fault in ("bent", "turned cap"))  # they leave little
    judged = dipole_visit(fault, f"eyes.seconds={block}", *longer).calibrate()
    assert judged.above_chance and judged.eyes.verdict != "clean"


def test_a_new_field_of_gaze_does_not_pass_though_the_blinks_keep_theirs():
    judged = dipole_visit("new gaze", "eyes.seconds=120").calibrate()
    assert judged.above_chance and "clean" not in judged.eyes.by_axis
    assert "cap may have moved" in judged.eyes.reason


def test_a_half_dead_eog_clears_no_axis():
    judged = dipole_visit("half-dead EOG").calibrate()
    assert judged.above_chance and "clean" not in judged.eyes.by_axis


@pytest.mark.parametrize("seed", [1, 3])
def test_gaze_that_a_dead_eog_channel_misses_gets_no_share_of_hybrid(data, seed):
    """On cues the gaze changes too seldom to stand out of this person's own eye movements."""
    real = [f"simulation.background={data / 'eegmmidb/S009R*.edf'}", "simulation.sfreq=160"]
    subject = dipole_visit("half-dead EOG", *real, *ON_CUES, f"seed={seed}")
    subject.calibrate()
    assert subject.decoder.method.slow_axes == ()


def test_still_eyes_do_not_pass_for_a_dead_eog():
    brain = ["simulation.gaze=0", "simulation.strength=4", "simulation.sources=FC3,FCZ"]
    assert dipole_visit("none", *brain, *ON_CUES).calibrate().eyes.by_axis == ("clean", "clean")


def test_one_eog_channel_or_none_cannot_clear_a_result_and_the_advice_says_how_to_add_one():
    for eyes in ((), ("VEOG",)):
        observation = planted_observation(channels=("C3", "Cz", "C4", *eyes))
        audit = calibrate(observation, load_settings()).calibration["eyes"]
        assert (audit["verdict"], audit["by_axis"]) == ("unknown", ["unknown"] * 2)
        assert "channels.eog" in audit["advice"]


def test_real_glances_at_real_cues_are_suspect_with_frontal_channels_for_an_eog(data):
    files = [data / f"eegmmidb/S006R{run:02}.edf" for run in (4, 8)]
    cues = {"T0": "rest", "T1": "left", "T2": "right"}
    settings = {"channels.eog": ["F7", "F8", "Fpz"], "decoder.folds": 5}
    result = bci.calibrate(files, preset="fast", cues=cues, settings=settings).calibration
    assert result["p"][0] <= 0.05
    assert result["eyes"]["verdict"] == "suspect"


def test_a_decoder_of_really_tracked_gaze_is_never_clean(data):
    """The tracker is the EOG here, and the gaze is also what the decoder is fitted to."""
    raw = bci.read_recording(data / "gaze/eeg3_1.dat")
    tracked = ("EyetrackerLeftEyeGazeX", "EyetrackerLeftEyeGazeY")
    gaze = raw.get_data(list(tracked)).T
    settings = load_settings(overrides=["decoder.preset=fast"])
    seen = observe_file(raw, (gaze - gaze.mean(axis=0)) / gaze.std(axis=0), tracked, settings)
    seen = replace(
        seen,
        channels=(*seen.channels, "HEOG", "VEOG"),
        types=(*seen.types, "eog", "eog"),
        signals=np.hstack((seen.signals, 100 * seen.position)),
        bad=np.pad(seen.bad, ((0, 0), (0, 2))),
    )
    eyes = calibrate(seen, settings).calibration["eyes"]
    assert "clean" not in (eyes["verdict"], *eyes["by_axis"])
    assert "go with the task" in eyes["reason"] or eyes["verdict"] == "suspect"
