import queue

import numpy as np
import pytest

from bci.acquisition.feed import Ended, Irregularity, Samples, SourceMarker, Stalled, StreamInfo
from bci.acquisition.source import Block, Source
from bci.errors import InputError
from bci.settings.loading import load_settings, shipped_setups
from tests.acquisition.feeds import noise, opened


class Scripted(Source):
    def __init__(self, *script):
        self.script = queue.Queue()
        self.closed = False
        for step in script:
            self.script.put(step)

    def open(self):
        return StreamInfo("script", ("C3", "Cz", "C4"), ("eeg",) * 3, 100.0)

    def read(self, timeout):
        try:
            step = self.script.get(timeout=timeout)
        except queue.Empty:
            return None
        if isinstance(step, Exception):
            raise step
        return step

    def close(self):
        self.closed = True


def test_closing_gives_every_sample_unchanged():
    data = noise(500) * [1, 0, np.nan]
    source = Scripted(*map(Block, np.split(data, 100)))
    with opened(source) as taken:
        pass
    np.testing.assert_array_equal(taken.data, data)
    assert source.closed


def test_an_overrun_is_counted_and_keeps_the_newest_samples_and_all_markers():
    data = noise(500)
    source = Scripted(*(Block(part, markers=[(0, "m")]) for part in np.split(data, 50)))
    with opened(source, "source.buffer_seconds=1") as taken:
        pass
    assert taken.faults == [("overrun", 400, False)]
    np.testing.assert_array_equal(taken.data, data[400:])
    assert len(taken.of(SourceMarker)) == 50
    assert next(i for i in taken.items if not isinstance(i, SourceMarker)) == Irregularity(
        "overrun", 400
    )


def test_a_failure_of_the_thread_ends_the_feed_after_its_data():
    source = Scripted(Block(noise(5)), OSError("driver crashed"))
    with opened(source) as taken:
        assert "driver crashed" in str(taken.until_item(Ended).error)
    assert [type(item) for item in taken.items] == [Samples, Ended]
    assert source.closed


def test_a_stall_is_told_once_and_its_backlog_is_no_loss():
    source = Scripted(Block(noise(5)))
    with opened(source) as taken:
        taken.until_item(Stalled)
        source.script.put(Block(noise(80)))
        taken.until_samples(85)
    assert [type(item) for item in taken.items[:3]] == [Samples, Stalled, Samples]
    assert not taken.faults


def test_a_refused_layout_closes_the_source():
    source = Scripted()
    with (
        pytest.raises(InputError, match=r"channels\.eog needs Fp1"),
        opened(source, "channels.eog=Fp1"),
    ):
        pass
    assert source.closed


@pytest.mark.parametrize(
    ("spec", "fix"), [("usb", "file, lsl"), ("file:", "file:PATH"), ("synthetic:2", "synthetic")]
)
def test_an_unknown_spec_says_what_to_give(spec, fix):
    with pytest.raises(InputError, match=fix), opened(spec):
        pass


@pytest.mark.parametrize(
    ("name", "spec"),
    [
        ("synamps", "neuroscan:localhost"),
        ("lsl", "lsl:"),
        ("cyton", "brainflow:cyton"),
        ("daisy", "brainflow:cyton_daisy"),
        ("synthetic", "synthetic"),
    ],
)
def test_rig_presets_load(name, spec):
    assert name in shipped_setups()
    assert load_settings(name).source.spec == spec
