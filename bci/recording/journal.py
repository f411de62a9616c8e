"""Stamping everything that happens in a run, and passing it to the recorder."""

from typing import Any, Protocol

import numpy as np

from bci.acquisition.feed import ExtraSamples, Samples
from bci.arrays import Floats
from bci.clock import now
from bci.engine.commands import Command
from bci.engine.engine import Engine
from bci.engine.events import Steps, StepsOrEvent
from bci.engine.markers import Marker
from bci.recording.recorder import Batch, Recorder
from bci.recording.streams import CURSOR, DECODED, EEG, FIRST_EXTRA


class Follower(Protocol):
    def add_steps(self, steps: Steps, times: Floats) -> None: ...

    def add_marker(self, marker: Marker, time: float) -> None: ...


class Journal:
    """Steps and events take the time of their EEG sample, so they cannot drift from the EEG."""

    def __init__(self, engine: Engine, recorder: Recorder, follower: Follower) -> None:
        self._engine = engine
        self._recorder = recorder
        self._follower = follower
        self._batch = Batch()
        self._times = np.array([now()])
        self._first_sample = engine.sample - 1

    def samples(self, samples: Samples) -> None:
        """Call before the engine takes them."""
        self._times, self._first_sample = samples.times, self._engine.sample
        self._batch.numbers.append((EEG, samples.times, samples.data))

    def extra_samples(self, samples: ExtraSamples) -> None:
        self._batch.numbers.append((FIRST_EXTRA + samples.stream, samples.times, samples.data))

    def command(self, command: Command) -> Marker:
        engine, details = self._engine, command.model_dump(exclude={"kind"})
        marker = Marker("command", command.kind, engine.sample, engine.step, details)
        self._mark(marker)
        return marker

    def output(self, output: StepsOrEvent) -> None:
        if isinstance(output, Steps):
            times = self.times_of(output)
            decoded = np.empty((len(output), 4))
            decoded[:, :2], decoded[:, 2:] = output.velocity, output.gains
            self._batch.numbers += [(CURSOR, times, output.screen), (DECODED, times, decoded)]
            self._follower.add_steps(output, times)
        else:
            self._mark(output.marker)

    def log(self, kind: str, time: float | None = None, **details: Any) -> None:
        self._mark(Marker("log", kind, self._engine.sample, self._engine.step, details), time)

    def times_of(self, steps: Steps) -> Floats:
        sample_times = self._times[steps.samples - self._first_sample]
        return np.asarray(sample_times + steps.fractions / self._engine.info.sfreq)

    def commit(self) -> None:
        batch, self._batch = self._batch, Batch()
        self._recorder.add(batch)

    def _mark(self, marker: Marker, time: float | None = None) -> None:
        if time is None:
            time = float(self._times[max(marker.sample - 1 - self._first_sample, 0)])
        self._batch.markers.append((time, marker.to_text()))
        self._follower.add_marker(marker, time)
