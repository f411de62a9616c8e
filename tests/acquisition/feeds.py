"""Opening feeds, and collecting what they give."""

import time
from contextlib import contextmanager

import mne
import numpy as np

from bci.acquisition.feed import Irregularity, Notice, Samples, SourceMarker
from bci.acquisition.opening import open_feed
from bci.settings.loading import load_settings


class Taken:
    """Everything that came out of a feed or a timeline so far."""

    def __init__(self, feed=None):
        self.feed = feed
        self.items = []

    def of(self, kind):
        return [item for item in self.items if isinstance(item, kind)]

    def until(self, condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, [i for i in self.items if type(i) is not Samples]
            self.items += self.feed.take(0.05)
        return self

    def until_samples(self, count):
        return self.until(lambda: self.count >= count)

    def until_item(self, kind, count=1):
        return self.until(lambda: len(self.of(kind)) >= count).of(kind)[count - 1]

    @property
    def count(self):
        return sum(len(item.data) for item in self.of(Samples))

    @property
    def data(self):
        return np.concatenate([item.data for item in self.of(Samples)])

    @property
    def times(self):
        return np.concatenate([item.times for item in self.of(Samples)])

    @property
    def faults(self):
        return [(item.kind, item.samples, item.estimated) for item in self.of(Irregularity)]

    @property
    def notices(self):
        return " ".join(item.message for item in self.of(Notice))

    @property
    def markers(self):
        """Each marker's nearest sample, and its text."""
        times = self.times
        return [(int(np.abs(times - m.time).argmin()), m.text) for m in self.of(SourceMarker)]


@contextmanager
def opened(source, *overrides, full_speed=False):
    """`source` is a spec or a `Source`."""
    if isinstance(source, str):
        settings = load_settings(None, [f"source.spec={source}", *overrides])
        feed = open_feed(settings, full_speed=full_speed)
    else:
        feed = open_feed(load_settings(None, overrides), full_speed=full_speed, source=source)
    taken = Taken(feed)
    try:
        yield taken
    finally:
        feed.close()
        taken.items += feed.take(0)


def noise(rows, channels=3, seed=0):
    """Like EEG in size, and exact in float32."""
    return np.random.default_rng(seed).normal(0, 20, (rows, channels)).astype("f4").astype("f8")


def save_fif(path, data, names, sfreq=250.0, annotations=()):
    raw = mne.io.RawArray(data.T * 1e-6, mne.create_info(names, sfreq, "eeg"), verbose="error")
    for row, text in annotations:
        raw.annotations.append(row / sfreq, 0, text)
    raw.save(path, fmt="double", verbose="error")
    return path
