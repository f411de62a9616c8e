"""The simulated subject as a source."""

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block, Source
from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.errors import InputError
from bci.settings import Settings
from bci.simulation.subject import SimulatedSubject

_BLOCK_SECONDS = 0.02


class SimulatedSource(Source):
    """Makes each block when it is asked for, once the subject has seen what the last one did."""

    on_demand = True
    is_model = True

    def __init__(self, target: str, settings: Settings) -> None:
        if target:
            raise InputError(
                f'There is no source "{settings.source.spec}". Did you mean simulated?'
            )
        self._settings = settings

    def open(self) -> StreamInfo:
        # A resumed run meets the same subject, with other noise.
        variation = self.part if self.part > 1 else 0
        self._subject = SimulatedSubject(self._settings.simulation, self._settings.seed, variation)
        return self._subject.info

    def show(self, screen: Floats, activity: str) -> None:
        self._subject.watch(screen, activity)
        calibrating = activity in ("follow", "imagine")
        self.pace = self._settings.simulation.calibration_speed if calibrating else 1.0

    def read(self, timeout: float) -> Block:
        sfreq = self._subject.info.sfreq
        count = longest_block(self._settings.simulation.reaction_seconds, sfreq)
        if self._settings.source.speed != "full":
            count = min(count, round(_BLOCK_SECONDS * self.pace * sfreq))
        return Block(self._subject.generate(count))

    def close(self) -> None:
        """There is no device."""


def longest_block(reaction_seconds: float, sfreq: float) -> int:
    """In samples: the most that the subject can give without having seen its effect."""
    return int((reaction_seconds - 1 / STEP_RATE) * sfreq)
