"""The guided signal check: does the cap see alpha, blinks and a clenched jaw when asked to?

Each answer is held against the same person's first seconds, with the eyes open and at rest.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import signal

from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats
from bci.dsp.missing import HoldMissing
from bci.electrodes import site_directions

LEAD_SECONDS = 3
"""At the start of each step, for saying what to do. They are not measured."""
_ALPHA_HZ, _ABOVE_ALPHA_HZ, _MUSCLE_HZ = (8, 13), (25, 45), (30, 45)
_LEAST_ALPHA_RISE = 2.0
_LEAST_MUSCLE_RISE = 3.0
_LEAST_BLINK_MICROVOLTS = 50
_LEAST_BLINKS = 3
_BACK, _FRONT = -0.5, 0.6
"""Of a site's direction, where 1 is the nose."""


@dataclass(frozen=True)
class GuidedStep:
    name: str
    title: str
    instruction: str
    seconds: float


STEPS = (
    GuidedStep("open", "Eyes open", "Sit still, and look straight ahead.", 10),
    GuidedStep("closed", "Eyes closed", "Close your eyes, and relax.", 10),
    GuidedStep("blink", "Blinks", "Open your eyes. Blink firmly, once a second.", 6),
    GuidedStep("clench", "Jaw", "Clench your teeth, and hold.", 3),
)


@dataclass(frozen=True)
class Finding:
    outcome: Literal["seen", "not seen", "cannot tell"]
    text: str


class GuidedCheck:
    """Clocked by the samples that it is given. `findings` fill up, under their steps' names."""

    def __init__(self, info: StreamInfo) -> None:
        self._sfreq = info.sfreq
        self._picks = info.indices_of("eeg", "eog")
        self._is_eog = np.array([info.types[index] == "eog" for index in self._picks])
        self._forward = site_directions([info.channels[index] for index in self._picks])[:, 1]
        self._held = HoldMissing(len(self._picks))
        self._blocks: list[Floats] = []
        self._count = self._index = 0
        self._rest = np.empty((0, len(self._picks)))
        self.findings: dict[str, Finding] = {}

    @property
    def step(self) -> GuidedStep | None:
        """None once it is over."""
        return STEPS[self._index] if self._index < len(STEPS) else None

    @property
    def seconds_left(self) -> float:
        """Of the present step."""
        return LEAD_SECONDS + self.step.seconds - self._count / self._sfreq if self.step else 0.0

    def add(self, block: Floats) -> None:
        """(samples, every channel of the stream) in µV."""
        block = self._held.process(block[:, self._picks])
        while len(block) and (step := self.step):
            room = round(self.seconds_left * self._sfreq)
            self._blocks.append(block[:room])
            self._count += len(block[:room])
            if len(block) >= room:
                self._measure(step, np.vstack(self._blocks)[round(LEAD_SECONDS * self._sfreq) :])
                self._blocks, self._count, self._index = [], 0, self._index + 1
            block = block[room:]

    def _measure(self, step: GuidedStep, window: Floats) -> None:
        match step.name:
            case "open":
                self._rest = window
            case "closed":
                self.findings[step.name] = self._alpha(window)
            case "blink":
                self.findings[step.name] = self._blinks(window)
            case "clench":
                self.findings[step.name] = self._muscle(window)

    def _alpha(self, window: Floats) -> Finding:
        is_back = self._forward < _BACK
        sites = is_back if is_back.any() else ~self._is_eog
        rise = np.median(self._rise(window, _ALPHA_HZ)[sites])
        # A loose electrode raises every frequency, and that is no alpha.
        others = np.median(self._rise(window, _ABOVE_ALPHA_HZ)[sites])
        is_seen = rise >= _LEAST_ALPHA_RISE * max(others, 1)
        return Finding("seen" if is_seen else "not seen", f"Alpha power × {rise:.1f}")

    def _blinks(self, window: Floats) -> Finding:
        sites = self._is_eog | (self._forward > _FRONT)
        if not sites.any():
            return Finding("cannot tell", "No electrode near the eyes")
        band = signal.butter(2, (1, 8), "bandpass", fs=self._sfreq, output="sos")
        rest, asked = (
            np.abs(signal.sosfiltfilt(band, each[:, sites], axis=0))
            for each in (self._rest, window)
        )
        heights = np.maximum(8 * np.median(rest, axis=0), _LEAST_BLINK_MICROVOLTS)
        count = max(
            len(signal.find_peaks(each, height, distance=0.5 * self._sfreq)[0])
            for each, height in zip(asked.T, heights, strict=True)
        )
        return Finding("seen" if count >= _LEAST_BLINKS else "not seen", f"{count} counted")

    def _muscle(self, window: Floats) -> Finding:
        rise = np.percentile(self._rise(window, _MUSCLE_HZ)[~self._is_eog], 75)
        outcome: Literal["seen", "not seen"] = "seen" if rise >= _LEAST_MUSCLE_RISE else "not seen"
        return Finding(outcome, f"Muscle power × {rise:.1f}")

    def _rise(self, window: Floats, band: tuple[int, int]) -> Floats:
        """Each channel's power, as a multiple of that at rest. A flat channel gives 0."""

        def power(samples: Floats) -> Floats:
            second = round(self._sfreq)
            hz, _, density = signal.spectrogram(
                samples.T, self._sfreq, "hann", second, second // 2, detrend="linear"
            )
            # The median over time, so that one movement counts for little.
            in_band = density[:, (hz >= band[0]) & (hz <= band[1])].sum(axis=1)
            return np.asarray(np.median(in_band, axis=1))

        now, rest = power(window), power(self._rest)
        return np.asarray(np.divide(now, rest, out=np.zeros_like(now), where=rest > 1e-9))


def conclusion(findings: Mapping[str, Finding]) -> tuple[bool, str]:
    """Whether the cap sees a brain, and what to tell the operator."""
    seen = {name for name, each in findings.items() if each.outcome == "seen"}
    if "closed" in seen:
        return True, "The cap sees a brain: alpha rose when the eyes closed."
    if seen:
        return False, (
            "The cap is on a person, but no alpha showed. Gel the electrodes at the back and try "
            "again. Some people have little alpha."
        )
    return False, (
        "Nothing of the subject showed. Check the ground and reference electrodes, and that this "
        "is the right source."
    )
