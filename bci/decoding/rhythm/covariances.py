"""From a calibration to one covariance for each cue and band."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from bci.arrays import Bools, Floats, Ints
from bci.clock import STEP_RATE, steps
from bci.decoding.cues import Cue, CueName, scored_steps
from bci.decoding.observation import TrainingData
from bci.decoding.rhythm.cap import common_average
from bci.decoding.rhythm.tuning import Bands

CLASSES: tuple[CueName, ...] = ("rest", "left", "right", "bottom", "top")
REST, LEFT, RIGHT, BOTTOM, TOP = range(len(CLASSES))

_LEAST_STEPS = steps(0.5)
_LEAST_PAUSE_STEPS = steps(1.0)
_RECOVERY_STEPS = steps(1.0)
_SETTLING_STEPS = steps(0.5)


def band_sections(band: Sequence[float]) -> Floats:
    """A gentle band-pass. A steeper one decodes no better, and answers later."""
    return np.asarray(signal.butter(2, band, "bandpass", fs=STEP_RATE, output="sos"))


def classes_of(names: NDArray[np.str_]) -> Ints:
    """Each name's place in `CLASSES`."""
    return np.asarray((names[..., None] == np.array(CLASSES)).argmax(axis=-1))


@dataclass(frozen=True)
class CueCovariances:
    cues: list[Cue]
    """Those of the data, and after them any pauses that stand in for rests."""
    matrices: Floats
    """(cues, bands, channels, channels), against the common average."""
    usable: Bools
    """False where too little of the cue was free of bad channels to learn from it."""
    signals: list[Floats]
    """For each, the (bands, channels, steps) that it is the covariance of."""

    @classmethod
    def of(cls, data: TrainingData, bands: Bands) -> Self:
        reference = common_average(len(data.channels))
        filters = [band_sections(band) for band in bands]
        cues = data.cues
        if all(cue.name != "rest" for cue in cues):
            cues += _pauses(data)
        edges, signals, usable = data.edges, [], []
        for cue in cues:
            index = bisect_right(edges, cue.start) - 1
            stretch, window = data.stretches[index], _window(cue.moved(-edges[index]))
            first = max(window.start - _SETTLING_STEPS, 0)
            own = reference @ (stretch.signals[first : window.stop] - stretch.signals[first]).T
            own = np.stack(
                [signal.sosfilt(each, own)[:, window.start - first :] for each in filters]
            )
            if stretch.bad is None or not stretch.bad[window].any():
                usable.append(True)
            else:
                good = ~stretch.bad[window].any(axis=1)
                usable.append(bool(good.sum() >= _LEAST_STEPS))
                own = own[..., good] if usable[-1] else own
            signals.append(own)
        matrices = np.array([own @ own.swapaxes(1, 2) / own.shape[2] for own in signals])
        return cls(cues, matrices, np.array(usable), signals)

    @property
    def lengths(self) -> Ints:
        return np.array([own.shape[2] for own in self.signals])

    @property
    def classes(self) -> Ints:
        return classes_of(np.array([cue.name for cue in self.cues]))

    @property
    def runs(self) -> Ints:
        return np.array([cue.run for cue in self.cues])


def _window(cue: Cue) -> slice:
    """A rhythm takes longer to come back than to fall."""
    if cue.name != "rest":
        return scored_steps(cue)
    return slice(cue.start + min(_RECOVERY_STEPS, (cue.stop - cue.start) // 2), cue.stop)


def _pauses(data: TrainingData) -> list[Cue]:
    """Where no rest is marked, the time between two cues is taken for it."""
    return [
        Cue("rest", before.stop, after.start, before.run).moved(start)
        for stretch, start in zip(data.stretches, data.edges, strict=False)
        for before, after in pairwise(stretch.cues)
        if after.start - before.stop >= _LEAST_PAUSE_STEPS
    ]
