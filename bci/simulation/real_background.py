"""Real EEG as the background. Steering never meets a sample that the calibration could."""

import glob
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from bci.arrays import Floats, Ints, true_runs
from bci.channels import channel_key, require_channels
from bci.electrodes import site_directions
from bci.errors import InputError, listing
from bci.tasks.task import STEERING

_HELD_OUT_SHARE = 1 / 6
_LEAST_SECONDS = 30
_BRIDGE_SECONDS = 0.3


@dataclass(frozen=True)
class _Eeg:
    channels: tuple[str, ...]
    sfreq: float
    data: Floats


class RealBackground:
    """The files are joined into a ring, which `seed` cuts in two parts. Each plays in a loop."""

    def __init__(self, patterns: tuple[str, ...], seed: int, noise: np.random.SeedSequence) -> None:
        eeg = _read(matching_files(patterns, "simulation.background"))
        self.channels, self.sfreq = eeg.channels, eeg.sfreq
        data = np.roll(eeg.data, np.random.default_rng(seed).integers(len(eeg.data)), axis=0)
        starts = np.random.default_rng(noise)
        self._seen, self._unseen = (
            np.roll(part, starts.integers(len(part)), axis=0)
            for part in (
                _ring([piece], self.sfreq)
                for piece in np.split(data, [round(len(data) * (1 - _HELD_OUT_SHARE))])
            )
        )
        self._steering = False
        self._calibrated: int | None = None
        """Samples since the calibration began, while it lasts."""
        self._played = 0
        self._last = self._seen[0]
        self._jump, self._jumped_at = np.zeros(len(self.channels)), 0

    @property
    def calibration_seconds(self) -> float:
        return len(self._seen) / self.sfreq

    @property
    def held_out_seconds(self) -> float:
        return len(self._unseen) / self.sfreq

    def enter(self, activity: str) -> None:
        if activity == "rest":
            return
        calibrating = activity in ("follow", "imagine")
        self._calibrated = (self._calibrated or 0) if calibrating else None
        steering = activity in STEERING
        if steering != self._steering:
            self._steering = steering
            self._jump, self._jumped_at = self._last - self._upcoming(1)[0], self._played

    def generate(self, samples: int) -> Floats:
        if self._calibrated is not None:
            self._calibrated += samples
            if self._calibrated > len(self._seen):
                raise InputError(
                    f"simulation.background has {self.calibration_seconds:.0f} s of EEG for "
                    "the calibration, which must not repeat itself. Give more files, or shorten "
                    "calibration.seconds."
                )
        ages = self._played - self._jumped_at + np.arange(samples)
        block = self._upcoming(samples) + _fading(ages, self.sfreq) * self._jump
        self._played, self._last = self._played + samples, block[-1]
        return block

    def _upcoming(self, samples: int) -> Floats:
        part = self._unseen if self._steering else self._seen
        return part[(self._played + np.arange(samples)) % len(part)]


def _fading(ages: Ints, sfreq: float) -> Floats:
    return np.asarray(np.exp(-np.minimum(ages / (_BRIDGE_SECONDS * sfreq), 100))[:, None])


def _ring(pieces: list[Floats], sfreq: float) -> Floats:
    """End to end, and the last to the first. The step at each join fades away."""
    return np.vstack(
        [
            piece + _fading(np.arange(len(piece)), sfreq) * (before[-1] - piece[0])
            for before, piece in zip([pieces[-1], *pieces], pieces, strict=False)
        ]
    )


def matching_files(patterns: Sequence[str], setting: str) -> tuple[Path, ...]:
    """Each only once, or the two parts could hold the same EEG."""
    files = []
    for pattern in (str(Path(each).expanduser()) for each in patterns):
        found = [pattern] if Path(pattern).exists() else sorted(glob.glob(pattern))  # noqa: PTH207
        if not found:
            raise InputError(f"{setting}: no file matches {pattern}. Check the path.")
        files += [Path(name).resolve() for name in found]
    return tuple(dict.fromkeys(files))


@lru_cache(maxsize=1)
def _read(files: tuple[Path, ...]) -> _Eeg:
    # These load MNE's readers, which a generated background does not need.
    from bci.formats.reading import read_recording
    from bci.formats.signals import microvolts, segments

    raws = [read_recording(file) for file in files]
    sfreq, names = float(raws[0].info["sfreq"]), raws[0].ch_names
    placed = np.isfinite(site_directions(names)[:, 0])
    usable = zip(names, raws[0].get_channel_types(), placed, strict=True)
    channels = tuple(channel_key(name) for name, kind, known in usable if known and kind == "eeg")
    if not channels:
        raise InputError(
            f"{files[0]} has no EEG channel that is named after a 10-05 site, so a signal cannot "
            f"be placed on it. It has {listing(names)}. Choose another simulation.background."
        )
    pieces = []
    for file, raw in zip(files, raws, strict=True):
        fix = "Give simulation.background files of one cap and one rate."
        if raw.info["sfreq"] != sfreq:
            raise InputError(f"{file} is at {raw.info['sfreq']:g} Hz, not {sfreq:g} Hz. {fix}")
        picks = require_channels(
            channels, raw.ch_names, user="The background", holder=str(file), fix=fix
        )
        for segment in segments(raw):
            data = microvolts(raw, picks, segment.start, segment.stop)
            # Some files are padded with zeros.
            runs = true_runs(np.asarray(np.isfinite(data).all(axis=1) & data.any(axis=1)))
            pieces += [data[r] - data[r].mean(axis=0) for r in runs if r.stop - r.start >= sfreq]
    if (seconds := sum(map(len, pieces)) / sfreq) < _LEAST_SECONDS:
        raise InputError(
            f"simulation.background has {seconds:.0f} s of usable EEG, and needs "
            f"{_LEAST_SECONDS} s at the least. Give more files."
        )
    return _Eeg(channels, sfreq, _ring(pieces, sfreq))
