"""The memory that a long recording takes to inspect, to calibrate on and to export."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil

from bci.arrays import Floats
from bci.benchmarks.inputs import wide_cap
from bci.benchmarks.measure import Measurement
from bci.clock import STEP_RATE
from bci.errors import BciError
from bci.formats.xdf import writer
from bci.recording import folder as names
from bci.recording.streams import CURSOR, DECODED, EEG, headers_for
from bci.settings.loading import load_settings, settings_text

_CHANNELS, _SFREQ = 64, 1000
_MICROVOLTS_A_COUNT = 0.1
_POLL_SECONDS = 0.01


def measure(folder: Path, seconds: int) -> list[Measurement]:
    """The growth is from a recording a quarter as long."""
    peaks = {}
    for length in (seconds // 4, seconds):
        file, visit = _write(folder / str(length), length)
        peaks[length] = {
            "Inspect of a BrainVision file": peak_megabytes("inspect", file),
            "Inspect of a visit": peak_megabytes("inspect", visit),
            "Export of a visit": peak_megabytes("export", visit, "--bids", visit.parent / "bids"),
        }
    measures = []
    for what, peak in peaks[seconds].items():
        short = peaks[seconds // 4][what]
        measures += [
            Measurement(f"{what} of {seconds / 60:g} minutes", peak, "MB", at_most=400),
            Measurement("Its growth from a quarter of that", peak - short, "MB", 0.1 * short),
        ]
    fit = peak_megabytes("calibrate", file, "--kinematics", "hand_x,hand_y")
    return [*measures, Measurement("Calibrate on that file", fit, "MB", at_most=1200)]


def peak_megabytes(*arguments: object) -> float:
    """Of `bci` in a process of its own."""
    words = [sys.executable, "-m", "bci", *map(str, arguments)]
    process = psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        try:
            peak = max(peak, _peak_so_far(process))
        except (psutil.Error, OSError):  # it has just ended
            break
        time.sleep(_POLL_SECONDS)
    if process.wait():
        raise BciError(f"`bci {arguments[0]}` failed on the long recording.")
    return peak / 1e6


def _peak_so_far(process: psutil.Process) -> int:
    """The system's own high-water mark where it keeps one, and else what is in use now."""
    if (status := Path(f"/proc/{process.pid}/status")).exists():
        lines = status.read_text(encoding="utf-8").splitlines()
        return sum(1024 * int(line.split()[1]) for line in lines if line.startswith("VmHWM"))
    memory = process.memory_info()
    return int(getattr(memory, "peak_wset", memory.rss))


def _write(folder: Path, seconds: int) -> tuple[Path, Path]:
    """The same noise and path twice: in 16 bits with two position channels, and as a visit."""
    info, visit, random = wide_cap(_CHANNELS, _SFREQ), folder / "visit", np.random.default_rng(0)
    visit.mkdir(parents=True)
    (visit / names.CONFIG).write_text(settings_text(load_settings()), encoding="utf-8")
    headers, pattern = headers_for(info, []), random.normal(size=(2, _CHANNELS))
    noise = random.normal(0, 10, (50 * _SFREQ, _CHANNELS))
    with (folder / "long.eeg").open("wb") as file, (visit / names.XDF).open("wb") as xdf:
        xdf.write(writer.file_header())
        xdf.writelines(writer.stream_header(*each) for each in headers.items())
        for second in range(seconds):
            times = second + np.arange(_SFREQ) / _SFREQ
            first, hand = random.integers(len(noise) - _SFREQ), _hand(times)
            eeg = noise[first : first + _SFREQ] + hand @ pattern
            counts = np.hstack([eeg, 10 * hand]) / _MICROVOLTS_A_COUNT
            file.write(counts.round().astype("<i2").tobytes())
            steps = times[:: _SFREQ // int(STEP_RATE)]
            screen = np.hstack([_hand(steps)] * 2)
            for stream, *samples in (
                (EEG, times, eeg),
                (CURSOR, steps, screen),
                (DECODED, steps, screen),
            ):
                xdf.write(writer.numeric_samples(stream, headers[stream], *samples))
            xdf.write(writer.boundary())
    channels = [f"{name},,{_MICROVOLTS_A_COUNT},µV" for name in info.channels]
    channels += [f"hand_{axis},,{_MICROVOLTS_A_COUNT / 10},cm" for axis in "xy"]
    header = [
        "Brain Vision Data Exchange Header File Version 1.0",
        *("[Common Infos]", "Codepage=UTF-8", "DataFile=long.eeg", "DataFormat=BINARY"),
        *("DataOrientation=MULTIPLEXED", f"NumberOfChannels={len(channels)}"),
        *(f"SamplingInterval={1e6 / _SFREQ:g}", "[Binary Infos]", "BinaryFormat=INT_16"),
        "[Channel Infos]",
        *(f"Ch{number}={each}" for number, each in enumerate(channels, 1)),
    ]
    (folder / "long.vhdr").write_text("\n".join(header) + "\n", encoding="utf-8")
    return folder / "long.vhdr", visit


def _hand(times: Floats) -> Floats:
    waves = np.sin(times[:, None, None] * [[1.3, 0.47], [0.9, 0.37]])
    return np.asarray(5 * waves.sum(axis=2))
