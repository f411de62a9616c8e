"""What the speed benchmarks work on."""

import multiprocessing
import threading
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import cycle
from multiprocessing.connection import Connection
from typing import cast

import numpy as np
from scipy import signal

from bci.acquisition.feed import StreamInfo
from bci.acquisition.liblsl import load_pylsl
from bci.acquisition.source import Block
from bci.clock import STEP_RATE, steps
from bci.decoding.cues import Cue, CueName, path_of
from bci.decoding.observation import Observation
from bci.settings.simulation import SimulationSettings
from bci.simulation.artefacts import EOG_CHANNELS
from bci.simulation.emulators.lsl import LslServer
from bci.simulation.emulators.serving import serve
from bci.simulation.head import CAP
from bci.simulation.subject import SimulatedSubject
from bci.tasks.paths import generate_path
from bci.tasks.targets import SIDE_DIRECTIONS
from bci.tasks.task import CENTRE, NO_TARGET
from bci.tasks.trials import shuffled_blocks


def simulated_calibration(seconds: float) -> Observation:
    subject = SimulatedSubject(SimulationSettings(sfreq=STEP_RATE), seed=0)
    path = generate_path(steps(seconds), 14.25, seed=0)
    subject.watch(np.hstack((path, np.full_like(path, np.nan))), "follow")
    signals, info = subject.generate(len(path)), subject.info
    bad, starts = np.zeros(signals.shape, dtype=bool), np.zeros(len(path), dtype=bool)
    return Observation(info.channels, info.types, signals, bad, path, starts)


def simulated_cues(seconds: float, strength: float = 0) -> Observation:
    """Two seconds of rest and four of a cue, in turn. `strength` adds slow potentials."""
    simulation = SimulationSettings(sfreq=STEP_RATE, strength=strength, rhythms=1)
    subject, sides = SimulatedSubject(simulation, seed=0), shuffled_blocks(SIDE_DIRECTIONS, "0")
    screen, cues = np.tile([*CENTRE, *NO_TARGET], (steps(seconds), 1)), []
    for start in range(0, len(screen) - steps(6) + 1, steps(6)):
        cue = Cue(cast(CueName, next(sides)), start + steps(2), start + steps(6))
        cues += [Cue("rest", start, cue.start), cue]
        screen[cue.start : cue.stop, 2:] = 13 * np.array(SIDE_DIRECTIONS[cue.name])
    subject.watch(screen, "imagine")
    signals, info = subject.generate(len(screen)), subject.info
    bad, starts = np.zeros(signals.shape, dtype=bool), np.zeros(len(screen), dtype=bool)
    path = path_of(cues, len(screen), "xy")
    return Observation(info.channels, info.types, signals, bad, path, starts, cues=tuple(cues))


def wide_cap(channels: int, sfreq: float) -> StreamInfo:
    """The simulated subject's channels, and as many more as it takes."""
    names = [*CAP, *EOG_CHANNELS]
    names += [f"E{number}" for number in range(len(names) + 1, channels + 1)]
    types = tuple("eog" if name in EOG_CHANNELS else "eeg" for name in names)
    return StreamInfo("benchmark", tuple(names), types, sfreq, "synthetic")


@dataclass(frozen=True)
class Sender:
    spec: str
    _pipe: Connection

    def stop(self) -> int:
        """Gives the number of samples that it sent."""
        self._pipe.send(None)
        return int(self._pipe.recv())


@contextmanager
def lsl_sender(info: StreamInfo, block_seconds: float) -> Iterator[Sender]:
    """Noise in real time, from another process. It starts with its first client."""
    load_pylsl(network=False)
    name, context = f"bci-bench-{uuid.uuid4().hex[:8]}", multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_send, args=(info, name, block_seconds, theirs), daemon=True)
    process.start()
    theirs.close()
    try:
        yield Sender(ours.recv(), ours)
    finally:
        process.terminate()
        process.join()


def _send(info: StreamInfo, name: str, block_seconds: float, pipe: Connection) -> None:
    rows = round(block_seconds * info.sfreq)
    white = np.random.default_rng(0).standard_normal((round(20 * info.sfreq), len(info.channels)))
    noise = signal.lfilter([2], [1, -0.98], white, axis=0).astype(np.float32)
    blocks = cycle(Block(noise[start : start + rows]) for start in range(0, len(noise), rows))
    stop = threading.Event()

    def stop_when_asked() -> None:
        pipe.poll(None)
        stop.set()

    threading.Thread(target=stop_when_asked, daemon=True).start()
    with closing(LslServer(info, name)) as server:
        pipe.send(server.spec)
        pipe.send(serve(server, blocks, info.sfreq, stop))
        threading.Event().wait(5)  # for the last samples to be collected
