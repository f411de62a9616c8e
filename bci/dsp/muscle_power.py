"""The power of an EMG, which the way to 100 Hz would filter out."""

import numpy as np
from scipy import ndimage, signal

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.dsp.filters import Filter
from bci.dsp.missing import HoldMissing
from bci.dsp.stage import Chain

_LOWEST_HZ = 20.0


def muscle_power(samples: Floats, sfreq: float) -> Floats:
    """(samples, channels) in µV → the mean square above 20 Hz, over a step round each sample."""
    sections = signal.butter(4, min(_LOWEST_HZ, sfreq / 5), "highpass", fs=sfreq, output="sos")
    fast = Chain(HoldMissing(samples.shape[1]), Filter(sections)).process(samples)
    width = max(round(sfreq / STEP_RATE), 1)
    return np.asarray(ndimage.uniform_filter1d(fast**2, width, axis=0))
