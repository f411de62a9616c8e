import time

import numpy as np
import pytest

from bci.acquisition.feed import Ended, ExtraSamples, Samples, StreamInfo
from bci.live.calibration_path import calibration_path
from bci.live.opening import driver_for, record_new
from bci.live.state import RunState
from bci.recording.recording import Recording
from bci.replay.visit_fit import calibrate_again
from bci.settings.loading import load_settings
from tests.signals import slow_noise


class TwoStreams:
    """EEG at 250 Hz that holds only the gaze, and the EOG at 400 Hz in a stream of its own."""

    info = StreamInfo("cap", ("C3", "Cz", "C4"), ("eeg",) * 3, 250)
    extras = (StreamInfo("eyes", ("HEOG", "VEOG"), ("eog",) * 2, 400),)
    realtime = True

    def __init__(self, path):
        def gaze(times):
            return np.column_stack(
                [np.interp(times, np.arange(len(path)) / 100, x) for x in path.T]
            )

        times, extra_times = np.arange(10_500) / 250, np.arange(16_800) / 400
        eeg = slow_noise(len(times), 3) + gaze(times) @ [[4, 0, -4], [0, 4, 0]]
        self._items = [
            ExtraSamples(
                0, 12 * gaze(extra_times) + slow_noise(16_800, 2, 1) / 10, extra_times + 9
            ),
            Samples(eeg[:9900], times[:9900] + 9, 0),
            *[None] * 15,  # the recorder gets the time that it has in a live run
            Samples(eeg[9900:], times[9900:] + 9, 0),
            Ended(),
        ]

    def take(self, timeout):
        time.sleep(timeout)
        return [item for item in [self._items.pop(0) if self._items else None] if item]

    def show(self, screen, activity):
        pass

    def close(self):
        pass


def test_eog_from_a_second_stream_is_audited_live_and_afterwards(tmp_path):
    lengths = ["calibration.seconds=40", "check.seconds=0", "practice.seconds=0", "targets.runs=0"]
    settings = load_settings(overrides=["seed=0", *lengths])
    path = calibration_path(settings)
    feed = TwoStreams(path)
    state = RunState.fresh(tmp_path / "run", settings, feed.info, path)
    record_new(state, feed, path, driver_for(settings, True), headless=True, publish=False).run()
    recording = Recording(tmp_path / "run")
    for decoder in (recording.decoder_named("decoder.npz"), calibrate_again(recording, settings)):
        eyes = decoder.calibration["eyes"]
        assert (eyes["verdict"], eyes["channels"]) == ("suspect", ["HEOG", "VEOG"])
        assert eyes["eog_alone"]["r"] == pytest.approx([1, 1], abs=0.02)
