"""The recorded person and the measures of `rhythm`, on made-up runs and on real ones."""

import shutil

import mne
import numpy as np
import pytest

from bci.benchmarks import imagery, planted_rhythms
from bci.benchmarks.eegmmidb import cued_files, observation_of, people_in, settings_without
from bci.benchmarks.inputs import simulated_cues
from bci.benchmarks.recorded_visit import person_files, recorded_visit
from bci.cli.person_text import person_text
from bci.errors import InputError
from bci.settings.loading import load_settings
from tests.released.surface import printed

SITES = ["FC3", "FC4", "C3", "CZ", "C4", "CP3", "CP4", "PZ"]
SETTINGS = ["decoder.preset=rhythm", "seed=0", "targets.runs=1", "targets.seconds=100"]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Three runs of two minutes, from a simulated subject."""
    folder, eeg = tmp_path_factory.mktemp("person"), simulated_cues(360)
    signals = 1e-6 * eeg.signals[:, [eeg.channels.index(site) for site in SITES]].T
    raw = mne.io.RawArray(signals, mne.create_info(SITES, 100, "eeg"), verbose="error")
    onsets, stops = np.array([(cue.start, cue.stop) for cue in eeg.cues]).T / 100
    raw.set_annotations(mne.Annotations(onsets, stops - onsets, [cue.name for cue in eeg.cues]))
    for run in range(3):
        part = raw.copy().crop(120 * run, 120 * run + 119.99)
        part.save(folder / f"run{run}_raw.fif", verbose="error")
    return folder


def test_a_recorded_person_beats_their_own_random_movements(runs):
    arguments = ["--person", runs / "run[01]_raw.fif", "--held-out", runs / "run2_raw.fif"]
    overrides = [text for each in SETTINGS[1:] for text in ("--set", each)]
    result = printed("simulate", *arguments, *overrides, "--gains", "1")
    (played,) = result["gains"]
    assert played["hit_rate"] >= 0.8 and played["at_random"]["hit_rate"] <= 0.5
    assert result["n_held_out"] == {"rest": 20, "left": 5, "right": 5, "top": 5, "bottom": 5}
    assert "only the choice of movement is modelled" in person_text(result)


def test_a_run_cannot_be_both_fitted_on_and_played(runs, tmp_path):
    copy = shutil.copy(runs / "run1_raw.fif", tmp_path / "other_raw.fif")
    files = person_files([str(runs / "run[01]_raw.fif")], [str(copy)], [])
    with pytest.raises(InputError, match="hold the same EEG"):
        recorded_visit(*files, load_settings(None, SETTINGS), [1.0])


@pytest.mark.parametrize(
    ("fitted", "held_out", "cues", "message"),
    [
        (["a"], [], [], "needs --person"),
        (["a"], ["b"], ["T1=left"] * 3, "given 3 times"),
        (["nowhere*.edf"], ["b"], [], "--person: no file matches"),
    ],
)
def test_a_person_who_is_wrongly_given_is_refused(fitted, held_out, cues, message):
    with pytest.raises(InputError, match=message):
        person_files(fitted, held_out, cues)


def test_the_time_to_half_an_answer_is_read_off_rightly():
    assert planted_rhythms.seconds_to_half(np.clip(np.arange(300) / 10 - 2, -2, 4)) == 0.3


def test_a_good_subject_is_decoded_without_their_own_prior(data):
    assert settings_without("S002").decoder.options == {"prior_without": ["S002"]}
    runs = people_in(data / "eegmmidb")["S002"]
    ours, csp, chance, *_ = imagery.measure({"S002": runs}, lambda *_: None)
    assert ours.value >= 90 and csp.value > chance.value


def test_a_good_subjects_eeg_does_not_follow_other_cues(data):
    settings, runs = settings_without("S002"), people_in(data / "eegmmidb")["S002"]
    eeg = observation_of(cued_files(runs, (4, 8)), settings)
    assert np.median([planted_rhythms.null_p(eeg, settings, case) for case in range(5)]) > 0.1
