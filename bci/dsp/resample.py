"""Causal resampling from the amplifier's rate to the engine's."""

from fractions import Fraction
from functools import cache

import numpy as np
from scipy import signal

from bci.arrays import Floats, Ints
from bci.clock import STEP_RATE
from bci.errors import InputError

MAX_RATE = 50_000
ANTI_ALIAS_HZ = 30.0
ANTI_ALIAS_ORDER = 8
SPAN_SECONDS = 0.3
"""The filter's response has fallen to 1e-5 of its peak by then."""
_MAX_PHASES = 1000


class Resampler:
    """A polyphase filter with the response of an analogue Butterworth low-pass.

    That is what an amplifier set to 100 Hz would apply, and it delays by 27 ms where a
    linear-phase filter as steep would take 90. Output k falls at k / 100 s, and uses no later
    input. Input at 100 Hz passes unchanged.
    """

    def __init__(self, sfreq: float) -> None:
        if not STEP_RATE * 0.999 <= sfreq <= MAX_RATE:
            raise InputError(
                f"The EEG's rate is {sfreq:g} Hz, but it must be from {STEP_RATE} to "
                f"{MAX_RATE} Hz. Set the amplifier to a rate in that range."
            )
        ratio = Fraction(sfreq).limit_denominator(1000) / STEP_RATE
        self._inputs_per_cycle, self._outputs_per_cycle = ratio.numerator, ratio.denominator
        self._taps = _phase_taps(ratio)
        self._history: Floats | None = None
        self._inputs = 0
        self._outputs = 0

    @property
    def delay(self) -> float:
        """Seconds by which slow signals come out late."""
        sfreq = STEP_RATE * self._inputs_per_cycle / self._outputs_per_cycle
        return float(self._taps[0, ::-1] @ np.arange(self._taps.shape[1])) / sfreq

    def upcoming(self, samples: int) -> tuple[Ints, Floats]:
        """Where the outputs of the next block fall: after which of its rows, and by how much."""
        rows, remainders = np.divmod(self._positions(samples), self._outputs_per_cycle)
        return rows - self._inputs, remainders / self._outputs_per_cycle

    def process(self, block: Floats) -> Floats:
        positions = self._positions(len(block))
        first_input = self._inputs
        self._inputs += len(block)
        self._outputs += len(positions)
        phases, span = self._taps.shape
        if span == 1 or not len(block):
            return block
        if self._history is None:
            self._history = np.repeat(block[:1], span - 1, axis=0)
        joined = np.ascontiguousarray(np.concatenate((self._history, block)))
        self._history = joined[len(block) :]
        output = np.empty((len(positions), block.shape[1]))
        for row, position in zip(output, positions.tolist(), strict=True):
            newest, remainder = divmod(position, self._outputs_per_cycle)
            start = newest - first_input
            taps = self._taps[remainder * phases // self._outputs_per_cycle]
            np.dot(taps, joined[start : start + span], out=row)
        return output

    def _positions(self, samples: int) -> Ints:
        """In whole fractions of an input sample, so that no rounding builds up over hours."""
        total = -(-(self._inputs + samples) * self._outputs_per_cycle // self._inputs_per_cycle)
        return np.arange(self._outputs, total, dtype=np.int64) * self._inputs_per_cycle


@cache
def _phase_taps(ratio: Fraction) -> Floats:
    """(phases, span), oldest input first."""
    if ratio == 1:
        return np.ones((1, 1))
    sfreq = float(ratio * STEP_RATE)
    phases = min(ratio.denominator, _MAX_PHASES)
    ages = np.arange(round(SPAN_SECONDS * sfreq))[::-1] + np.arange(phases)[:, None] / phases
    residues, poles, _ = signal.residue(*signal.butter(ANTI_ALIAS_ORDER, 1.0, analog=True))
    radians = 2 * np.pi * ANTI_ALIAS_HZ * ages / sfreq
    taps = sum((r * np.exp(p * radians)).real for r, p in zip(residues, poles, strict=True))
    # Every phase passes a constant exactly, or an offset would become a ripple.
    return np.asarray(taps / np.sum(taps, axis=1, keepdims=True))
