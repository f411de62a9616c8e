"""A running decoder, as the cursor's velocity."""

import numpy as np

from bci.arrays import Bools, Floats
from bci.decoding.decoder import Decoder
from bci.errors import InputError, listing


def cursor_axes(decoder: Decoder) -> str:
    """Those that it steers. A lone axis is x, unless it is called y."""
    if len(decoder.axes) > 2:
        raise InputError(
            f"The cursor needs a decoder of one or two axes, but this one has {len(decoder.axes)} "
            f"({listing(decoder.axes)}). Calibrate it with --kinematics X,Y."
        )
    return "xy" if len(decoder.axes) == 2 else "y" if decoder.axes[0].lower() == "y" else "x"


class Steering:
    def __init__(self, decoder: Decoder, inputs: list[int]) -> None:
        """`inputs` are where its channels stand among the conditioned ones."""
        self._running = decoder.start()
        self._inputs = inputs
        self._columns = ["xy".index(axis) for axis in cursor_axes(decoder)]

    def process(self, signals: Floats, bad: Bools) -> Floats:
        """(steps, 2) in cm/s at gain 1. An axis that the decoder lacks gets 0."""
        decoded = self._running.process(signals[:, self._inputs], bad[:, self._inputs])
        if len(self._columns) == 2:
            return decoded
        velocity = np.zeros((len(decoded), 2))
        velocity[:, self._columns] = decoded
        return velocity

    def gap(self) -> None:
        self._running.gap()
