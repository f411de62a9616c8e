import mne
import numpy as np
import pytest

from bci.errors import InputError
from bci.settings.simulation import SimulationSettings
from bci.simulation.real_background import RealBackground
from bci.simulation.subject import SimulatedSubject


def write(path, seconds=60, names=("C3", "Cz", "C4", "odd"), sfreq=100, seed=0):
    """White noise on a large offset, and then two seconds of zeros."""
    noise = np.random.default_rng(seed).standard_normal((len(names), seconds * sfreq))
    data = np.pad(1e-6 * (noise + 1000 * (seed + 1)), ((0, 0), (0, 2 * sfreq)))
    raw = mne.io.RawArray(data, mne.create_info(list(names), sfreq, "eeg"), verbose=0)
    raw.save(path, verbose=0)
    return str(path)


def background_of(*patterns, seed=0, variation=0):
    return RealBackground(patterns, seed, np.random.SeedSequence(variation))


def played(background, activity, seconds):
    background.enter(activity)
    return background.generate(100 * seconds)


def moments(eeg):
    """Each change from a sample to the next. At a join there is none."""
    return {tuple(row) for row in np.diff(eeg, axis=0).round(5) if row.any()}


@pytest.fixture
def pattern(tmp_path):
    write(tmp_path / "a_raw.fif")
    write(tmp_path / "b_raw.fif", names=("C4.", "c3", "CZ"), seed=1)
    return str(tmp_path / "*_raw.fif")


@pytest.mark.parametrize("seed", range(3))
def test_steering_never_meets_the_calibrations_eeg(pattern, seed):
    background = background_of(pattern, pattern, seed=seed)
    calibration = played(background, "follow", 100)
    assert len(moments(calibration)) > len(calibration) - 5
    for subject in (background, background_of(pattern, seed=seed, variation=1)):
        steering = played(subject, "aim", 100)
        assert not moments(calibration) & moments(steering)
        assert len(moments(steering)) < len(steering) / 3


def test_runs_are_joined_without_their_offsets_and_zeros(pattern):
    background = background_of(pattern)
    assert background.channels == ("C3", "CZ", "C4")
    assert background.calibration_seconds + background.held_out_seconds == 120
    eeg = np.vstack([played(background, activity, 90) for activity in ("follow", "aim")])
    assert np.abs(eeg).max() < 10 and np.diff(eeg, axis=0).std() == pytest.approx(2**0.5, rel=0.03)


def test_a_calibration_may_not_repeat_itself(pattern):
    with pytest.raises(InputError, match="has 100 s of EEG for the calibration"):
        played(background_of(pattern), "follow", 101)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([], "no file matches"),
        ([{"seconds": 5}], "has 5 s of usable EEG"),
        ([{"names": ("one", "two")}], "no EEG channel that is named after"),
        ([{}, {"sfreq": 200}], "is at 200 Hz, not 100 Hz"),
        ([{}, {"names": ("C3", "Cz")}], "needs C4"),
    ],
)
def test_files_that_will_not_do(tmp_path, files, message):
    for index, options in enumerate(files):
        write(tmp_path / f"{index}_raw.fif", **options)
    with pytest.raises(InputError, match=message):
        background_of(str(tmp_path / "*.fif"))


def test_the_subject_takes_the_cap_and_rate_of_real_eeg(data):
    settings = SimulationSettings(background=[str(data / "eegmmidb/S002R0[34].edf")])
    subject = SimulatedSubject(settings, 0)
    assert subject.info.sfreq == 160 and subject.info.types.count("eeg") == 64
    assert subject.generate(160).shape == (160, 66)
