import numpy as np
import pytest

from bci.acquisition.feed import StreamInfo
from bci.calibration.calibration import calibrate
from bci.engine import commands as c
from bci.engine.collector import Collector
from bci.engine.engine import Engine
from bci.engine.events import Event, Steps
from bci.errors import InputError
from bci.settings.loading import load_settings
from bci.tasks.paths import generate_path
from tests.signals import planted_observation, slow_noise

DECODER = calibrate(planted_observation(20), load_settings())
LOAD = c.SetDecoder(file="decoder.npz", reason="loaded")
PATH = generate_path(1000, 14, 0)
LENGTHS = ["calibration.seconds=10", "practice.seconds=5", "targets.runs=2", "targets.seconds=5"]


class Rig:
    def __init__(self, *overrides, channels=("pz", "C4..", "CZ", "c3")):
        info = StreamInfo("cap", channels, ("eeg",) * len(channels), 250)
        settings = load_settings(overrides=[*LENGTHS, "targets.rest_seconds=1", *overrides])
        self.engine = Engine(settings, info, PATH, lambda file: DECODER)
        self.eeg = slow_noise(15_000, len(channels)) + 60_000
        self.outputs = []

    def do(self, *script):
        """Commands, and seconds to let pass. Gives the phase and its state."""
        for each in script:
            if isinstance(each, int | float):
                block = self.eeg[self.engine.sample :][: round(250 * each)]
                self.outputs += self.engine.process(block)
            else:
                self.outputs += self.engine.apply(each)
        return self.engine.progress.phase.title, self.engine.progress.state

    def events(self, kind):
        return [e.details for e in self.outputs if isinstance(e, Event) and e.kind == kind]

    def stacked(self, name):
        return np.vstack([getattr(each, name) for each in self.outputs if isinstance(each, Steps)])


def test_the_phases_follow_the_protocol_and_wait_for_the_operator():
    rig = Rig()
    assert rig.do(3) == ("Signal check", "running")
    assert rig.do(c.Start(), 9.9) == ("Calibration", "running")
    assert rig.do(5) == ("Fit", "running")
    assert rig.do(c.SetDecoder(file="decoder.npz", reason="calibrated"), 9) == ("Practice", "ready")
    assert rig.do(c.Start(), 6) == ("Run 1", "ready")
    assert rig.do(c.Start(), 5.5) == ("Rest", "running")
    assert rig.do(1) == ("Run 2", "running")
    assert rig.do(5) == ("Done", "running")
    assert [each["outcome"] for each in rig.events("trial_end")][-1] == "unfinished"


def test_a_length_of_zero_skips_the_phase():
    rig = Rig("practice.seconds=0", "targets.rest_seconds=0")
    assert rig.do(LOAD, c.Start(), 5.5) == ("Run 2", "running")


def test_pause_repeat_skip_and_recalibrate():
    rig = Rig()
    assert rig.do(c.Start(), 4, c.Pause(), 20) == ("Calibration", "paused")
    assert rig.engine.progress.steps_left == 600
    assert rig.do(c.Repeat()) == ("Calibration", "ready")
    assert rig.engine.progress.steps_left == 1000
    assert rig.do(c.Skip(), c.Skip(), c.Start()) == ("Practice", "ready")
    assert "no decoder" in rig.events("refused")[0]["reason"]
    assert rig.do(LOAD, c.Skip(), c.Start(), 5.5, c.Repeat()) == ("Run 1", "ready")
    assert rig.do(c.Recalibrate()) == ("Calibration", "ready")


@pytest.mark.parametrize("command", [c.Pause(), c.Gap(cause="stall"), c.Recentre()])
def test_an_interrupted_trial_is_void(command):
    rig = Rig("practice.seconds=0", "gains.x=0", "gains.y=0")
    rig.do(LOAD, c.Start(), 3, command)
    assert [each["outcome"] for each in rig.events("trial_end")] == ["void"]


def test_the_cursor_is_the_integral_of_the_public_stream_times_the_gains():
    rig = Rig("gains.x=0.1", "gains.y=0.3")
    rig.do(LOAD, c.Start(), 4)
    velocity = DECODER.stream(250).process(rig.eeg[:1000, ::-1])
    expected = np.cumsum(velocity * [0.1, 0.3], axis=0) / 100
    assert np.abs(expected).max() > 0.1
    np.testing.assert_allclose(rig.stacked("screen")[:, :2], expected, atol=1e-6)


@pytest.mark.parametrize("fault", [np.nan, np.inf, 187_500.0, 63_000.0, 0.0])
def test_a_failing_electrode_does_not_throw_the_cursor(fault):
    rig = Rig()
    rig.eeg[500:, 3] = fault
    rig.do(LOAD, c.Start(), 4.9)
    cursor = rig.stacked("screen")[:, :2]
    assert np.abs(cursor[100:] - cursor[:-100]).max() < 8
    assert rig.stacked("bad")[260:, 3].all()


def test_a_gap_restarts_the_filters():
    rig = Rig()
    rig.do(LOAD, c.Start(), 2, c.Gap(cause="stall"), 2)
    fresh = DECODER.stream(250).process(rig.eeg[500:1000, ::-1])
    np.testing.assert_allclose(rig.stacked("velocity")[200:], fresh, atol=1e-6)


def test_a_decoder_that_lacks_channels_is_refused_with_their_names():
    with pytest.raises(InputError, match='needs C3 and Pz, which the stream "cap" lacks'):
        Rig(channels=("Cz", "C4")).do(LOAD)


def test_the_eeg_is_paired_with_what_the_screen_showed_when_it_was_measured():
    rig = Rig()
    rig.eeg[:2500, 0] = np.interp(np.arange(2500) / 2.5, np.arange(1000), PATH[:, 0])
    rig.eeg[:, 0] += 1e-4 * np.sin(np.arange(15_000) / 4)  # or it is flat while the path rests
    collector = Collector(rig.engine)
    rig.do(c.Start(), *[0.2] * 50)
    collector.add(rig.outputs)
    observation = collector.calibration().observation
    speed = 100 * np.abs(np.diff(PATH[:, 0])).max()
    assert np.abs(observation.signals[:, 0] - observation.position[:, 0]).max() < 0.001 * speed
