"""A long visit at 64 channels and 1 kHz, run faster than real time."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block
from bci.benchmarks.inputs import wide_cap
from bci.benchmarks.measure import Measurement, median_seconds
from bci.errors import BciError
from bci.live.opening import start_session
from bci.recording.recording import Recording
from bci.replay.result import replay_and_check
from bci.report.finishing import finish_recording
from bci.settings import Settings
from bci.settings.loading import load_settings
from bci.simulation.source import SimulatedSource

_CHANNELS, _SFREQ = 64, 1000


class _WideSource(SimulatedSource):
    """The simulated subject with some channels twice. Notes the memory in use as it goes."""

    def __init__(self, settings: Settings) -> None:
        super().__init__("", settings)
        self._process = psutil.Process()
        self.megabytes: list[float] = []

    def open(self) -> StreamInfo:
        self._columns = np.arange(_CHANNELS) % len(super().open().channels)
        return replace(wide_cap(_CHANNELS, _SFREQ), origin="simulated")

    def read(self, timeout: float) -> Block:
        self.megabytes.append(self._process.memory_info().rss / 1e6)
        return Block(super().read(timeout).data[:, self._columns])


def measure(folder: Path, seconds: float) -> list[Measurement]:
    """Twice: for `seconds`, and for half as long."""
    megabytes = _visit(folder / "whole", seconds, runs=10)
    _visit(folder / "half", seconds / 2, runs=5)
    work = {
        f"{name} {length}": partial(job, folder / length)
        for name, job in (("replay", _replay), ("report", _report))
        for length in ("half", "whole")
    }
    taken = median_seconds(work, rounds=3)
    replay, half_replay = taken["replay whole"], taken["replay half"]
    report, half_report = taken["report whole"], taken["report half"]
    # Peaks, since the allocator hands some 35 MB back now and then, and takes them again.
    early, late = (float(each.max()) for each in np.array_split(megabytes, 12)[2::9])
    whole, half = f"{seconds / 60:g} minutes", f"{seconds / 120:g} minutes"
    return [
        Measurement("Peak memory soon after the calibration", early, "MB"),
        Measurement(f"Its growth by the end of {whole}", late - early, "MB", at_most=0.1 * early),
        Measurement(f"Replay of {half}", half_replay, "s", at_most=seconds / 120),
        Measurement(f"Replay of {whole}, as a multiple of that", replay / half_replay, "", 2.3),
        Measurement(f"Results and report of {half}", half_report, "s"),
        Measurement(f"Those of {whole}, as a multiple of that", report / half_report, "", 2.3),
    ]


def _visit(folder: Path, seconds: float, runs: int) -> list[float]:
    """Records it, and gives the memory in use over time."""
    # The same share at any length, since a minute of steering costs more to replay.
    calibration = seconds / 12
    protocol = [
        f"calibration.seconds={calibration}",
        f"targets.seconds={(seconds - calibration) / runs}",
        f"targets.runs={runs}",
        # A report replays as far as the best run. Steering backwards until then makes it the last.
        f"targets.rotations={[*[180] * (runs - 1), 0]}",
    ]
    others = ["practice.seconds=0", "targets.rest_seconds=0", "gains.auto=true", "seed=0"]
    simulation = [f"simulation.sfreq={_SFREQ}", "source.speed=full"]
    settings = load_settings(overrides=[*protocol, *others, *simulation])
    source = _WideSource(settings)
    start_session(settings, folder, headless=True, source=source).run()
    return source.megabytes


def _replay(folder: Path) -> None:
    if replay_and_check(Recording(folder)).comparison.first_difference:
        raise BciError("The long run did not replay as it was recorded.")


def _report(folder: Path) -> None:
    failures: list[str] = []
    finish_recording(folder, failures.append)
    if failures:
        raise BciError(failures[0])
