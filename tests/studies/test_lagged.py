import mne
import numpy as np
import pytest
from scipy import signal

from bci.studies.events import events_in
from bci.studies.fold_segments import fold_spans
from bci.studies.joined_runs import join_runs
from bci.studies.lagged import TRUE_PATH, folded_fit
from bci.studies.runs import StudyRun
from bci.studies.selection import eliminate
from bci.studies.settings import load_study_settings
from tests.studies import small


def fitted(raw, study="reach", **values):
    settings = load_study_settings(study, values={"chance_draws": 20, **values})
    recording = join_runs("s", [StudyRun("s", raw, events_in(raw))], settings)
    return recording, folded_fit(recording, settings)


def in_four_pieces(raw):
    raw = raw.copy().crop(0, 79.99)
    return raw.set_annotations(mne.Annotations([20, 40, 60], 0, "BAD boundary"))


def low_pass(values, hz, ends="even"):
    sections = signal.butter(4, hz, fs=100, output="sos")
    return signal.sosfiltfilt(sections, values, axis=0, padtype=ends, padlen=round(200 / hz))


@pytest.mark.parametrize(
    ("study", "hz", "lags", "smoothing"), [("reach", 1, 11, 1), ("drawing", 15, 21, 0.6)]
)
def test_r_is_that_of_a_plain_fit_by_scipy(study, hz, lags, smoothing):
    raw = in_four_pieces(small.reach())
    recording, model = fitted(raw, study, folds=4)
    eeg = raw.get_data(recording.channels).T
    eeg = (eeg - eeg.mean(axis=0)) / eeg.std(axis=0)
    designs, velocities = [], []
    for signals, path in zip(np.split(eeg, 4), np.split(raw.get_data("misc").T, 4), strict=True):
        signals = low_pass(signals, hz)
        columns = []
        if study == "reach":
            signals, columns = np.diff(signals, axis=0, prepend=0), [np.ones((2000 - lags, 1))]
        designs.append(np.hstack([*columns, *(signals[lags - k : 2000 - k] for k in range(lags))]))
        velocities.append(np.diff(low_pass(path, hz, "odd"), axis=0)[lags - 1 :])
    expected = []
    for fold in range(4):
        x, y = (np.vstack(each[:fold] + each[fold + 1 :]) for each in (designs, velocities))
        decoded = designs[fold] @ np.linalg.lstsq(x, y, rcond=1e-11)[0]
        pair = (low_pass(each, smoothing).T for each in (decoded, velocities[fold]))
        expected.append(np.diag(np.corrcoef(*pair), 3))
    r = model.cross_validated([model.sensors] * 4)[0]
    assert r == pytest.approx(np.mean(expected, axis=0), abs=0.02 if study == "reach" else 1e-6)


def test_nothing_of_a_fold_reaches_the_selection_that_it_tests():
    raw = small.reach().set_annotations(mne.Annotations(np.arange(5, 85, 5), 0, "target"))
    recording, model = fitted(raw)
    span = fold_spans(recording, slice(0, raw.n_times), 8, range(500, 8500, 500))[3]
    assert span.start % 500 == span.stop % 500 == 0
    changed = raw.copy()
    changed[:, span] = raw.get_data()[:, span][:, ::-1] * np.arange(1, 17)[:, None]
    _, other = fitted(changed)
    first, second = (eliminate(each, 3, unseen=[3]) for each in (model, other))
    assert first.r == pytest.approx(second.r, abs=5e-3)
    assert np.abs(eliminate(model, 3).r - eliminate(other, 3).r).max() > 0.05


def test_jumps_at_boundaries_change_nothing():
    raw = in_four_pieces(small.reach())
    jumping = raw.copy().apply_function(
        lambda values: values + 50 * values.std() * (np.arange(8000) // 2000 % 2), picks="all"
    )
    first, second = (fitted(each, folds=3)[1] for each in (raw, jumping))
    r = [each.cross_validated([each.sensors] * 3)[0] for each in (first, second)]
    assert r[0] == pytest.approx(r[1], abs=1e-3)


def test_unknown_positions_are_left_out():
    raw = small.reach()
    raw["hand_y", 1000:1500] = np.nan
    _, model = fitted(raw)
    pieces = [piece for fold in model.pieces for piece in fold]
    rows = {row for each in pieces for row in range(each.start, each.start + len(each.kinematics))}
    assert not rows & set(range(1000, 1502))
    assert len(rows) > raw.n_times - 700
    assert np.isfinite(model.fit([0], model.sensors, TRUE_PATH)).all()
