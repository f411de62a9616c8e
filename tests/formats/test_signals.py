import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from bci.formats.reading import read_recording
from bci.formats.signals import microvolts, segments
from tests.formats.files import make_raw


def test_only_voltages_are_scaled():
    raw = make_raw(np.ones((5, 4)), list("abcd"), ["eeg", "misc", "eog", "stim"])
    assert_allclose(microvolts(raw, [3, 0, 1, 0], 1, 99), [[1, 1e6, 1, 1e6]] * 4)
    assert_allclose(microvolts(raw)[0], [1e6, 1, 1e6, 1])
    assert_allclose(raw.get_data(), 1)
    assert microvolts(raw, start=5).shape == (0, 4)


@pytest.mark.parametrize("first_samp", [0, 12345])
@pytest.mark.parametrize("date", [None, 1e9])
def test_segments_are_cut_at_boundaries_and_leave_out_bad_stretches(first_samp, date):
    raw = make_raw(np.zeros((1000, 1)), ["C3"], first_samp=first_samp)
    raw.set_meas_date(date)
    marks = [
        (0, 0, "New Segment/"),
        (1, 0, "BAD boundary"),
        (1, 0, "EDGE boundary"),
        (1.995, 0.5, "boundary"),
        (3, 0.01, "New Segment/"),
        (4, 1, "BAD_muscle"),
        (4.5, 1, "bad blink"),
        (7, 1, "left hand at the boundary"),
        (9.5, 0.5, "BAD_ACQ_SKIP"),
    ]
    raw.set_annotations(mne.Annotations(*zip(*marks, strict=True)))
    expected = [(0, 100), (100, 200), (200, 300), (300, 400), (550, 950)]
    assert segments(raw) == [slice(*each) for each in expected]


def test_each_real_reach_is_a_segment_that_starts_with_no_position(data):
    raw = read_recording(data / "reach/reach_raw.fif")
    unknown = np.isnan(microvolts(raw, ["hand_x"])[:, 0])
    assert len(segments(raw)) == 240
    assert all(unknown[each.start] for each in segments(raw))
